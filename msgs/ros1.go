package msgs

// AppendFromROS1 appends to b the CDR encoding of a message of m's type that ROS 1 has serialized. It overwrites m.
// Data that is too short or too long for the type gives CDR that is so too, which Decode refuses. It panics if m is nil.
func AppendFromROS1(b, data []byte, m Message) []byte {
	if m == nil {
		panic(errNoMessage)
	}
	c := m.fields(codec{data: data, mode: readingLittle, ros1: true})
	payload := len(b) + headerSize
	b = Append(b, m)
	if c.mode == tooShort {
		return b[:min(payload+len(data), len(b)-1)]
	}
	if leftOver := len(data) - c.start; leftOver > 0 {
		// ROS 1 has no padding, so not even a few bytes may pass for it.
		b = append(b, make([]byte, max(leftOver, maxPadding+1))...)
	}
	return b
}
