package check

import "encoding/binary"

// Wire spells a ROS message out value by value, independently of any decoder. Each is a string, or a number of fixed size.
func Wire(order binary.ByteOrder, ros1 bool, values ...any) (b []byte) {
	for _, v := range values {
		letters, isText := v.(string)
		if isText && !ros1 {
			letters += "\x00"
		}
		if isText {
			v = uint32(len(letters))
		}
		for !ros1 && len(b)%binary.Size(v) != 0 {
			b = append(b, 0xAA)
		}
		b, _ = binary.Append(b, order, v)
		b = append(b, letters...)
	}
	switch {
	case ros1:
		return b
	case order == binary.BigEndian:
		return append([]byte{0, 0, 0, 0}, b...)
	}
	return append([]byte{0, 1, 0, 0}, b...)
}

// CDR is Wire for ROS 2 on a usual processor.
func CDR(values ...any) []byte { return Wire(binary.LittleEndian, false, values...) }
