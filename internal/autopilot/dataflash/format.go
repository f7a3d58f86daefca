package dataflash

import (
	"bytes"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

const (
	formatID   = 128
	formatSize = 89
)

// storage is what a format's letter stands for. Text and arrays have a size alone.
type storage struct {
	size   int
	number reading.Number
	scale  float64
}

func scaled(n reading.Number, scale float64) storage { return storage{n.Size(), n, scale} }

// storages has the letters' own scales, so FMTU's multipliers, which say the same, must not be applied too.
var storages = [256]storage{
	'b': scaled(reading.Int8, 1), 'B': scaled(reading.Uint8, 1), 'M': scaled(reading.Uint8, 1),
	'h': scaled(reading.Int16, 1), 'H': scaled(reading.Uint16, 1),
	'i': scaled(reading.Int32, 1), 'I': scaled(reading.Uint32, 1),
	'q': scaled(reading.Int64, 1), 'Q': scaled(reading.Uint64, 1),
	'g': scaled(reading.Float16, 1), 'f': scaled(reading.Float32, 1), 'd': scaled(reading.Float64, 1),
	'c': scaled(reading.Int16, 0.01), 'C': scaled(reading.Uint16, 0.01),
	'e': scaled(reading.Int32, 0.01), 'E': scaled(reading.Uint32, 0.01),
	'L': scaled(reading.Int32, 1e-7),
	'n': {size: 4}, 'N': {size: 16}, 'Z': {size: 64}, 'a': {size: 64},
}

// format is the layout of the records of one id.
type format struct {
	name, letters string
	labels        []string
	size          int            // with the head
	instance      reading.Column // absent where each instance has a name of its own
	contradictory bool           // its letters do not add up to its size, as with ArduPilot 3.4's BAR3
	decode        decoder        // nil for records that are of no use
}

// parseFormat returns nil for what is no FMT record.
func parseFormat(record []byte) (id byte, f *format) {
	id, size, name, letters := record[3], int(record[4]), text(record[5:9]), text(record[9:25])
	if len(name) == 0 || size < headSize || !printable(name) || !printable(letters) {
		return id, nil
	}
	sum, known := headSize, true
	for _, letter := range letters {
		sum += storages[letter].size
		known = known && storages[letter].size > 0
	}
	if sum > size || known && sum != size {
		return id, &format{name: string(name), size: size, contradictory: true}
	}
	f = &format{name: string(name), letters: string(letters), labels: strings.Split(string(text(record[25:formatSize])), ","), size: size}
	f.instance = f.column("I")
	return id, f
}

// text ends at a NUL, or fills its field.
func text(field []byte) []byte {
	before, _, _ := bytes.Cut(field, []byte{0})
	return before
}

func printable(b []byte) bool {
	return !slices.ContainsFunc(b, func(c byte) bool { return c < ' ' || c > '~' })
}

// locate finds the column of an index. Those after a letter of a later version cannot be found.
func (f *format) locate(index int) (offset int, s storage) {
	if index < 0 || index >= len(f.letters) {
		return 0, storage{}
	}
	offset = headSize
	for i := range index {
		size := storages[f.letters[i]].size
		if size == 0 {
			return 0, storage{}
		}
		offset += size
	}
	return offset, storages[f.letters[index]]
}

func (f *format) columnAt(index int) reading.Column {
	offset, s := f.locate(index)
	return reading.Column{Number: s.number, Offset: offset, Scale: s.scale}
}

func (f *format) column(label string) reading.Column {
	return f.columnAt(slices.Index(f.labels, label))
}

func (f *format) triple(x, y, z string) reading.Triple {
	return reading.Triple{f.column(x), f.column(y), f.column(z)}
}

// textColumn returns what finds a text in a record.
func (f *format) textColumn(label string) func(record []byte) []byte {
	offset, s := f.locate(slices.Index(f.labels, label))
	return func(record []byte) []byte { return text(record[offset : offset+s.size]) }
}
