package schema

import "encoding/binary"

// AppendPart appends one of the message's Parts as ROS 2 would have sent it on a topic of its own.
func (d *Decoder) AppendPart(b []byte, part int) []byte {
	t := transcoder{from: d.cursor, to: append(b, 0, 1, 0, 0)}
	t.from.at, t.payload = d.parts[part], len(t.to)
	t.message(d.Parts[part].message)
	return t.to
}

// transcoder copies a message that has been found whole into little-endian CDR.
type transcoder struct {
	from    cursor
	to      []byte
	payload int // where that starts
}

func (t *transcoder) message(m *message) {
	for i := range m.fields {
		f := &m.fields[i]
		if m.name == headerType && f.name == "seq" { // which ROS 2 dropped
			t.from.skipField(f)
			continue
		}
		count := t.from.count(f)
		if f.length == counted {
			t.number(uint64(count), 4)
		}
		if f.kind == nested && len(f.inner.fields) == 0 {
			continue
		}
		for range count {
			t.element(f)
		}
	}
}

func (t *transcoder) element(f *field) {
	switch f.kind {
	case nested:
		t.message(f.inner)
	case text:
		letters := t.from.text()
		t.number(uint64(len(letters)+1), 4)
		t.to = append(append(t.to, letters...), 0)
	default:
		t.number(t.from.bits(t.from.skip(f.size, 1), f.size), f.size)
	}
}

func (t *transcoder) number(bits uint64, size int) {
	for (len(t.to)-t.payload)%size != 0 {
		t.to = append(t.to, 0)
	}
	t.to = binary.LittleEndian.AppendUint64(t.to, bits)[:len(t.to)+size]
}
