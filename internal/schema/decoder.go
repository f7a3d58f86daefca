package schema

import (
	"encoding/binary"
	"errors"
	"math"
)

const (
	cdrHeader  = 4
	maxPadding = 7 // DDS vendors round a payload up to their alignment
	absent     = -1
)

// ErrMisfit is the error for bytes that are not of the type.
var ErrMisfit = errors.New("its length does not fit the type's definition")

// cursor moves through a payload.
type cursor struct {
	data                 []byte
	at                   int
	ros1, bigEndian, cut bool
}

// skip passes over some values of one size, and returns where they start.
func (c *cursor) skip(size, count int) (start int) {
	if start = c.at; !c.ros1 && count > 0 {
		start = (start + size - 1) &^ (size - 1)
	}
	if c.cut = c.cut || int64(size)*int64(count) > int64(len(c.data)-start); c.cut {
		return absent
	}
	c.at = start + size*count
	return start
}

func (c *cursor) bits(at, size int) (value uint64) {
	if size == 8 && !c.bigEndian {
		return binary.LittleEndian.Uint64(c.data[at:])
	}
	for i, b := range c.data[at : at+size] {
		if c.bigEndian {
			i = size - 1 - i
		}
		value |= uint64(b) << (8 * i)
	}
	return value
}

// length reads that of a list or a string.
func (c *cursor) length() int {
	at := c.skip(4, 1)
	if c.cut {
		return 0
	}
	return int(min(c.bits(at, 4), math.MaxInt32))
}

func (c *cursor) count(f *field) int {
	switch {
	case !f.isList:
		return 1
	case f.length == counted:
		return c.length()
	}
	return f.length
}

// text returns a string without its terminator.
func (c *cursor) text() []byte {
	length := c.length()
	at := c.skip(1, length)
	if c.cut || length == 0 {
		return nil
	}
	if !c.ros1 {
		length--
	}
	return c.data[at : at+length]
}

func (c *cursor) skipField(f *field) {
	count := c.count(f)
	if f.kind != nested && f.kind != text {
		c.skip(f.size, count)
		return
	}
	if f.kind == nested && len(f.inner.fields) == 0 {
		return
	}
	for ; count > 0 && !c.cut; count-- {
		if f.kind == text {
			c.text()
			continue
		}
		for i := 0; i < len(f.inner.fields) && !c.cut; i++ {
			c.skipField(&f.inner.fields[i])
		}
	}
}

// Decoder finds the fields in one message after another, and allocates nothing for that.
type Decoder struct {
	*Layout
	cursor
	fields, parts []int // where each starts
}

// NewDecoder returns a decoder that holds no message yet.
func (l *Layout) NewDecoder() *Decoder { return &Decoder{Layout: l} }

// Decode takes a message, whose bytes must stay as they are while its fields are read. After an error none may be.
func (d *Decoder) Decode(data []byte) error {
	d.cursor, d.fields, d.parts = cursor{data: data, ros1: d.Layout.ros1}, d.fields[:0], d.parts[:0]
	padding := 0
	if !d.cursor.ros1 {
		if len(data) < cdrHeader || data[0] != 0 || data[1] > 1 {
			return ErrMisfit
		}
		d.data, d.bigEndian, padding = data[cdrHeader:], data[1] == 0, maxPadding
	}
	if d.walk(d.root); d.cut || len(d.data)-d.at > padding {
		return ErrMisfit
	}
	return nil
}

func (d *Decoder) walk(m *message) {
	for i := range m.fields {
		switch f := &m.fields[i]; {
		case f.isList && f.named() == 0:
			d.skipField(f)
		case f.isList:
			d.walkNumbers(f)
		case f.kind == nested:
			d.parts = append(d.parts, d.at)
			d.walk(f.inner)
		case f.kind == text:
			d.fields = append(d.fields, d.at)
			d.text()
		default:
			d.fields = append(d.fields, d.skip(f.size, 1))
		}
	}
}

func (d *Decoder) walkNumbers(f *field) {
	count := d.count(f)
	start := d.skip(f.size, count)
	for i := range f.named() {
		at := absent
		if i < count {
			at = start + i*f.size
		}
		d.fields = append(d.fields, at)
	}
}

// Number returns a field's value, or NaN for a string and beyond the end of a list.
func (d *Decoder) Number(field int) float64 {
	p, at := d.primitives[field], d.fields[field]
	if at == absent || p.kind == text {
		return math.NaN()
	}
	switch bits := d.bits(at, p.size); {
	case p.kind == float && p.size == 8:
		return math.Float64frombits(bits)
	case p.kind == float:
		return float64(math.Float32frombits(uint32(bits)))
	case p.kind == signed:
		unused := 64 - 8*p.size
		return float64(int64(bits) << unused >> unused)
	default:
		return float64(bits)
	}
}

// Text returns a string field's bytes.
func (d *Decoder) Text(field int) []byte {
	c := d.cursor
	c.at = d.fields[field]
	return c.text()
}
