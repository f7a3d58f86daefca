package schema

import (
	"fmt"
	"strconv"
	"strings"
)

// namedElements is how many of a list's numbers get a name: enough for a covariance or a row of sensor values.
const namedElements = 16

// Layout is a type with its fields numbered. It does not change, so several decoders may share it.
type Layout struct {
	// Names has the path of each number and string, such as "header.stamp.sec" or "gyro.0". Lists of messages and of strings have none.
	Names []string
	// Parts has each message within, outermost first.
	Parts []Part

	root       *message
	ros1       bool
	primitives []primitive // for each of Names
}

// Part is a message within another.
type Part struct {
	Path string
	Type string // as ROS 2 names it

	message *message
}

// NewLayout reads a definition. Its errors read on from the type's name.
func NewLayout(rosType string, d Definition) (*Layout, error) {
	root, err := parse(rosType, d)
	if err != nil {
		return nil, err
	}
	l := &Layout{root: root, ros1: d.ROS1}
	if !l.name(root, "") {
		return nil, fmt.Errorf("its definition is over the limit of %d fields", MaxFields)
	}
	return l, nil
}

// name numbers the fields in the order in which Decoder.walk meets them.
func (l *Layout) name(m *message, prefix string) (withinLimit bool) {
	for _, f := range m.fields {
		switch {
		case len(l.Names) > MaxFields || len(l.Parts) > MaxFields:
			return false
		case !f.isList && f.kind == nested:
			l.Parts = append(l.Parts, Part{prefix + f.name, strings.Replace(f.inner.name, "/", "/msg/", 1), f.inner})
			if !l.name(f.inner, prefix+f.name+".") {
				return false
			}
		case !f.isList:
			l.Names, l.primitives = append(l.Names, prefix+f.name), append(l.primitives, f.primitive)
		default:
			for i := range f.named() {
				l.Names, l.primitives = append(l.Names, prefix+f.name+"."+strconv.Itoa(i)), append(l.primitives, f.primitive)
			}
		}
	}
	return len(l.Names) <= MaxFields
}

// named returns how many elements of a list have a name.
func (f *field) named() int {
	switch {
	case f.kind == nested || f.kind == text:
		return 0
	case f.length == counted:
		return namedElements
	}
	return min(f.length, namedElements)
}

// Key is a name without its case and punctuation, so that ROS 1's iTOW is ROS 2's i_tow.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("_.[]", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// Find returns the number of a field, or -1. An exact name goes before one with the same Key.
func (l *Layout) Find(name string) int {
	found, key := -1, Key(name)
	for i, other := range l.Names {
		if other == name {
			return i
		}
		if found < 0 && Key(other) == key {
			found = i
		}
	}
	return found
}

// IsText reports whether a field is a string.
func (l *Layout) IsText(field int) bool { return l.primitives[field].kind == text }
