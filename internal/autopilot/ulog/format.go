package ulog

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// Limits on a log's formats; docs/limits.md states them. PX4 writes about a hundred.
const (
	maxFormats     = 4096
	maxFormatBytes = 4 << 20
	maxNesting     = 16
	maxMessage     = math.MaxUint16 - idSize // what a record can hold
)

const logFewerTopics = "leave its topic out of the logger's list"

var errUnreadable = errors.New("a format is missing or malformed")

var numbers = map[string]reading.Number{
	"int8_t": reading.Int8, "uint8_t": reading.Uint8, "bool": reading.Uint8, "char": reading.Uint8,
	"int16_t": reading.Int16, "uint16_t": reading.Uint16, "int32_t": reading.Int32, "uint32_t": reading.Uint32,
	"int64_t": reading.Int64, "uint64_t": reading.Uint64, "float": reading.Float32, "double": reading.Float64,
}

// field is a number, or an array of them.
type field struct {
	number        reading.Number
	offset, count int
}

// layout is a format with its sizes worked out.
type layout struct {
	fields         map[string]field // without padding and nested types
	size, unpadded int
	depth          int
}

// fits reports whether a message has the right length, with or without its trailing padding.
func (l *layout) fits(size int) bool { return size == l.size || size == l.unpadded }

func (l *layout) element(name string, i int) reading.Column {
	f := l.fields[name]
	if i >= f.count {
		return reading.Column{}
	}
	return reading.Column{Number: f.number, Offset: f.offset + i*f.number.Size(), Scale: 1}
}

func (l *layout) column(name string) reading.Column { return l.element(name, 0) }

func (l *layout) array(name string) reading.Triple {
	return reading.Triple{l.element(name, 0), l.element(name, 1), l.element(name, 2)}
}

func (l *layout) triple(x, y, z string) reading.Triple {
	return reading.Triple{l.column(x), l.column(y), l.column(z)}
}

// formats keeps each as text until a topic needs it, because it may name a type that is defined later.
type formats struct {
	texts   map[string]string
	layouts map[string]*layout // nil for one that is unreadable
	bytes   int
}

func newFormats() formats {
	return formats{texts: map[string]string{}, layouts: map[string]*layout{}}
}

func (f *formats) define(definition string) error {
	name, text, _ := strings.Cut(definition, ":")
	if _, known := f.texts[name]; known {
		return nil
	}
	f.texts[name] = text
	if f.bytes += len(definition); len(f.texts) > maxFormats || f.bytes > maxFormatBytes {
		return fmt.Errorf("its formats are %w of %d, or of %d MiB; log fewer topics", reading.ErrLimit, maxFormats, maxFormatBytes>>20)
	}
	return nil
}

// resolve works out a format that lies within a number of others.
func (f *formats) resolve(name string, within int) (*layout, error) {
	l, tried := f.layouts[name]
	if within >= maxNesting || l != nil && within+l.depth > maxNesting {
		return nil, fmt.Errorf("the nesting of format %.64q is %w of %d, or has no end; %s", name, reading.ErrLimit, maxNesting, logFewerTopics)
	}
	text, defined := f.texts[name]
	if defined && !tried {
		var err error
		if l, err = f.layOut(name, text, within); errors.Is(err, reading.ErrLimit) {
			return nil, err
		}
		f.layouts[name] = l
	}
	if l == nil {
		return nil, errUnreadable
	}
	return l, nil
}

func (f *formats) layOut(name, text string, within int) (*layout, error) {
	l := &layout{fields: map[string]field{}, depth: 1}
	for declaration := range strings.SplitSeq(strings.TrimSuffix(text, ";"), ";") {
		kind, count, label, ok := parseField(declaration)
		if !ok {
			return nil, errUnreadable
		}
		number := numbers[kind]
		size := number.Size()
		if number == reading.Absent {
			nested, err := f.resolve(kind, within+1)
			if err != nil {
				return nil, err
			}
			size, l.depth = nested.size, max(l.depth, nested.depth+1)
		}
		if size > 0 && count > (maxMessage-l.size)/size {
			return nil, fmt.Errorf("format %.64q is %w of %d bytes; %s", name, reading.ErrLimit, maxMessage, logFewerTopics)
		}
		offset := l.size
		l.size += count * size
		if strings.HasPrefix(label, "_padding") {
			continue
		}
		l.unpadded = l.size
		if number != reading.Absent {
			l.fields[label] = field{number, offset, count}
		}
	}
	return l, nil
}

// parseField splits the likes of "float[3] gyro_rad".
func parseField(declaration string) (kind string, count int, label string, ok bool) {
	kind, label, ok = strings.Cut(declaration, " ")
	kind, length, isArray := strings.Cut(kind, "[")
	if !isArray {
		return kind, 1, label, ok
	}
	count, err := strconv.Atoi(strings.TrimSuffix(length, "]"))
	return kind, count, label, ok && err == nil && count >= 0
}
