package reading

import (
	"encoding/binary"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Number is how a little-endian number is stored.
type Number uint8

// The ways to store one. Absent is that of a column that a log lacks.
const (
	Absent Number = iota
	Int8
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Int64
	Uint64
	Float16
	Float32
	Float64
)

// Size is in bytes.
func (n Number) Size() int {
	return [...]int{0, 1, 1, 2, 2, 4, 4, 8, 8, 2, 4, 8}[n]
}

// Column finds a number in the records of one layout.
type Column struct {
	Number Number
	Offset int
	Scale  float64
}

// Present reports whether the layout has the column.
func (c Column) Present() bool { return c.Number != Absent }

// Or returns c, or else the column that other versions have in its place.
func (c Column) Or(other Column) Column {
	if c.Present() {
		return c
	}
	return other
}

// Times returns the column in another unit.
func (c Column) Times(factor float64) Column {
	c.Scale *= factor
	return c
}

// Denies reports whether a record has this flag, and it is not set.
func (c Column) Denies(record []byte) bool { return c.Present() && c.In(record) == 0 }

// In returns the column's value in a record of its layout, or 0 if it is absent.
func (c Column) In(record []byte) float64 {
	b, little := record[c.Offset:], binary.LittleEndian
	var raw float64
	switch c.Number {
	case Int8:
		raw = float64(int8(b[0]))
	case Uint8:
		raw = float64(b[0])
	case Int16:
		raw = float64(int16(little.Uint16(b)))
	case Uint16:
		raw = float64(little.Uint16(b))
	case Int32:
		raw = float64(int32(little.Uint32(b)))
	case Uint32:
		raw = float64(little.Uint32(b))
	case Int64:
		raw = float64(int64(little.Uint64(b)))
	case Uint64:
		raw = float64(little.Uint64(b))
	case Float16:
		raw = halfFloat(little.Uint16(b))
	case Float32:
		raw = float64(math.Float32frombits(little.Uint32(b)))
	case Float64:
		raw = math.Float64frombits(little.Uint64(b))
	}
	return raw * c.Scale
}

func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN() // an infinity is of no more use
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// Triple is the columns of a vector.
type Triple [3]Column

// Present reports whether the layout has all three.
func (t *Triple) Present() bool { return t[0].Present() && t[1].Present() && t[2].Present() }

// In returns the vector in a record.
func (t *Triple) In(record []byte) lie.Vec3 {
	return lie.Vec3{X: t[0].In(record), Y: t[1].In(record), Z: t[2].In(record)}
}
