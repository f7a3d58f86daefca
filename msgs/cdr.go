// Package msgs holds ROS 2 messages as plain Go values, with their CDR encoding.
// A service's request or response with one field is encoded as that field is.
//
// Fields have the units and frames of their ROS definitions: SI and radians, but degrees for latitude and longitude.
// The zero value of each message encodes and decodes. Its quaternions are all zero, which is not a rotation: set W to 1.
// Calls on different messages may run concurrently.
package msgs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	// Type returns the ROS name, such as "sensor_msgs/msg/Imu".
	Type() string
	// fields passes each field, in wire order, through c.
	fields(c codec) codec
}

// Append appends the little-endian CDR encoding of m to b. It panics if m is nil.
func Append(b []byte, m Message) []byte {
	if m == nil {
		panic(errNoMessage)
	}
	b = append(b, 0, 1, 0, 0)
	return m.fields(codec{data: b, start: len(b), mode: writing}).data
}

// Decode fills m from CDR of either byte order.
// It keeps no reference to data, and allocates only for a string or a list that has changed.
// After an error other than [ErrLeftOver], m may be partly overwritten.
func Decode(data []byte, m Message) error {
	if m == nil {
		return errNoMessage
	}
	if len(data) < headerSize || data[0] != 0 || data[1] > 1 {
		return fmt.Errorf("%s: %w", m.Type(), errHeader)
	}
	c := codec{data: data[headerSize:], mode: readingLittle}
	if data[1] == 0 {
		c.mode = readingBig
	}
	c = m.fields(c)
	switch {
	case c.mode == tooShort:
		return fmt.Errorf("%s: cut short at %d bytes", m.Type(), len(data))
	case c.mode == badString:
		return fmt.Errorf("%s: a string has no terminator", m.Type())
	case len(c.data)-c.start > maxPadding:
		return fmt.Errorf("%s: %d %w", m.Type(), len(c.data)-c.start, ErrLeftOver)
	}
	return nil
}

const (
	headerSize = 4
	maxPadding = 7 // DDS vendors round a payload up to their alignment
)

// ErrLeftOver is the one error of Decode after which the message is filled in.
var ErrLeftOver = errors.New("bytes are left over, so this is another type")

var (
	errHeader    = errors.New("does not start with a CDR header")
	errNoMessage = errors.New("msgs: the message is nil, as New returns for a type that it lacks; pass one such as new(msgs.Imu)")
)

type mode uint8

const (
	writing mode = iota
	readingLittle
	readingBig
	tooShort
	badString
)

// codec reads or writes, so that each message lists its fields once.
// It crosses the Message interface by value, which keeps it off the heap.
type codec struct {
	data  []byte
	start int // when writing, where the payload starts; when reading, what is not yet read
	mode  mode
	ros1  bool // reading ROS 1's encoding: no padding, no terminators, and a sequence number in each header
}

// next returns the next size bytes at an alignment, or nil once reading has failed.
func (c *codec) next(size, alignment int) []byte {
	if c.mode == writing {
		padding := (c.start - len(c.data)) & (alignment - 1)
		c.data = append(c.data, make([]byte, padding+size)...)
		return c.data[len(c.data)-size:]
	}
	if c.ros1 {
		alignment = 1
	}
	from := (c.start + alignment - 1) &^ (alignment - 1)
	if c.mode < tooShort && (size < 0 || size > len(c.data)-from) {
		c.mode = tooShort
	}
	if c.mode >= tooShort {
		return nil
	}
	c.start = from + size
	return c.data[from:c.start]
}

// integer carries a value of size bytes.
func integer[T ~int8 | ~uint8 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64](c *codec, v *T, size int) {
	b := c.next(size, size)
	if c.mode == readingLittle && size == 4 { // three in each header
		*v = T(binary.LittleEndian.Uint32(b))
		return
	}
	var read uint64
	for i := range b {
		shift := 8 * i
		if c.mode == readingBig {
			shift = 8 * (size - 1 - i)
		}
		if c.mode == writing {
			b[i] = byte(uint64(*v) >> shift)
		}
		read |= uint64(b[i]) << shift
	}
	if c.mode != writing {
		*v = T(read)
	}
}

func (c *codec) float(b []byte, v *float64) {
	switch c.mode {
	case writing:
		binary.LittleEndian.PutUint64(b, math.Float64bits(*v))
	case readingBig:
		*v = math.Float64frombits(bits.ReverseBytes64(binary.LittleEndian.Uint64(b)))
	default:
		*v = littleFloat(b)
	}
}

func littleFloat(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }

func (c *codec) floats(values ...*float64) {
	b := c.next(8*len(values), 8)
	if c.mode == readingLittle {
		for i, v := range values {
			*v = littleFloat(b[8*i : 8*i+8])
		}
		return
	}
	for i := range len(b) / 8 {
		c.float(b[8*i:], values[i])
	}
}

func (c *codec) array(values []float64) {
	b := c.next(8*len(values), 8)
	if c.mode == readingLittle { // most of a replay's bytes pass here, so the mode is asked once
		for ; len(values) >= 3 && len(b) >= 24; values, b = values[3:], b[24:] {
			values[0], values[1], values[2] = littleFloat(b[:8]), littleFloat(b[8:16]), littleFloat(b[16:24])
		}
		for i := range values {
			values[i] = littleFloat(b[8*i:])
		}
		return
	}
	for i := range len(b) / 8 {
		c.float(b[8*i:], &values[i])
	}
}

func (c *codec) text(s *string) {
	size := uint32(len(*s) + 1)
	integer(c, &size, 4)
	b := c.next(int(size), 1)
	switch {
	case c.mode == writing:
		copy(b, *s)
	case c.ros1:
		if *s != string(b) {
			*s = string(b)
		}
	case len(b) == 0: // some writers give an empty string no terminator
		*s = ""
	case b[len(b)-1] != 0:
		c.mode = badString
	case *s != string(b[:len(b)-1]):
		*s = string(b[:len(b)-1])
	}
}

func (c *codec) texts(list *[]string) {
	for i := range length(c, list, 4) {
		c.text(&(*list)[i])
	}
}

func (c *codec) flag(v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	if integer(c, &b, 1); c.mode != writing {
		*v = b != 0
	}
}

// length carries and returns the length of a list, and sizes the list when reading.
// A length that the bytes left could not hold is refused before anything is allocated.
func length[T any](c *codec, list *[]T, smallestElement int) int {
	n := uint32(len(*list))
	integer(c, &n, 4)
	if c.mode == writing {
		return len(*list)
	}
	if int64(n) > int64((len(c.data)-c.start)/smallestElement) {
		c.mode, n = tooShort, 0
	}
	if int(n) > cap(*list) {
		*list = make([]T, n)
	}
	*list = (*list)[:n]
	return int(n)
}
