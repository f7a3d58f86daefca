// Package schema decodes a ROS 1 or ROS 2 message of any type, by the text of its definition.
// It knows nothing of what the fields mean.
package schema

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Limits on a definition; docs/limits.md states them.
const (
	MaxText   = 256 << 10 // bytes, with the types within
	MaxFields = 2048      // that have a name
	maxDepth  = 32
	maxTypes  = 1024
)

const headerType = "std_msgs/Header"

// Definition is what a recording says of a type.
type Definition struct {
	// Text is the type's own .msg text, then that of each type within, after a line of "=" and one of "MSG: name".
	// A type that it lacks is looked for in the sourced workspace, and then among those built in.
	Text string
	ROS1 bool
}

type kind uint8

const (
	nested kind = iota
	text
	signed
	unsigned
	float
)

type primitive struct {
	kind kind
	size int
}

var primitives = map[string]primitive{
	"bool": {unsigned, 1}, "byte": {unsigned, 1}, "char": {unsigned, 1}, "string": {text, 4}, "float32": {float, 4}, "float64": {float, 8},
	"int8": {signed, 1}, "int16": {signed, 2}, "int32": {signed, 4}, "int64": {signed, 8},
	"uint8": {unsigned, 1}, "uint16": {unsigned, 2}, "uint32": {unsigned, 4}, "uint64": {unsigned, 8},
}

// ros1Names are the types that ROS 1 names without a package.
var ros1Names = map[string]string{"Header": headerType, "time": "builtin_interfaces/Time", "duration": "builtin_interfaces/Duration"}

// counted marks a list whose length comes before it.
const counted = -1

type field struct {
	name string
	primitive
	inner  *message
	isList bool
	length int // of a list; or counted
}

type message struct {
	name   string
	fields []field
	depth  int // 1 if it has no message within
}

type parser struct {
	ros1   bool
	texts  map[string]string
	parsed map[string]*message
}

// shortName spells pkg/msg/Type as pkg/Type.
func shortName(rosType string) string { return strings.Replace(rosType, "/msg/", "/", 1) }

func parse(rosType string, d Definition) (*message, error) {
	if len(d.Text) > MaxText {
		return nil, fmt.Errorf("its definition is over the limit of %d KiB", MaxText>>10)
	}
	p := parser{d.ROS1, sections(shortName(rosType), d.Text), map[string]*message{}}
	return p.message(shortName(rosType), 1)
}

func sections(name, definition string) map[string]string {
	texts := map[string]string{}
	start, end := 0, 0
	for line := range strings.Lines(definition) {
		end += len(line)
		if next, isHead := strings.CutPrefix(strings.TrimSpace(line), "MSG:"); isHead {
			name, start = shortName(strings.TrimSpace(next)), end
		}
		if !strings.HasPrefix(line, "===") {
			texts[name] = definition[start:end]
		}
	}
	return texts
}

func (p *parser) textOf(name string) (string, bool) {
	if own, given := p.texts[name]; given {
		return own, true
	}
	if !p.ros1 {
		if own, found := installed(name); found {
			return own, true
		}
	}
	return builtIn(name, p.ros1)
}

var errTooDeep = fmt.Errorf("its definition contains itself, or is nested past the limit of %d", maxDepth)

func (p *parser) message(name string, level int) (*message, error) {
	if m := p.parsed[name]; m != nil {
		return m, nil
	}
	if level > maxDepth {
		return nil, errTooDeep
	}
	own, found := p.textOf(name)
	if !found {
		return nil, fmt.Errorf("there is no .msg definition of %.100s; source the workspace that has it", name)
	}
	m := &message{name: name, depth: 1}
	for line := range strings.Lines(own) {
		if err := p.addField(m, line, level); err != nil {
			return nil, err
		}
	}
	if len(m.fields) == 0 && !p.ros1 { // DDS has no empty structures
		m.fields = []field{{name: "placeholder", primitive: primitives["uint8"]}}
	}
	if p.parsed[name] = m; len(p.parsed) > maxTypes {
		return nil, fmt.Errorf("its definition is over the limit of %d types", maxTypes)
	}
	return m, nil
}

func (p *parser) addField(m *message, line string, level int) error {
	line, _, _ = strings.Cut(line, "#")
	words := strings.Fields(line)
	isConstant := len(words) > 1 && strings.Contains(words[1], "=") || len(words) > 2 && words[2][0] == '='
	if len(words) == 0 || isConstant {
		return nil
	}
	f, element, err := parseField(words)
	if err != nil {
		return fmt.Errorf("its definition has the line %.60q, which %w", strings.Join(words, " "), err)
	}
	var isPrimitive bool
	if f.primitive, isPrimitive = primitives[element]; !isPrimitive {
		if f.inner, err = p.message(fullName(element, m.name), level+1); err != nil {
			return err
		}
		if m.depth = max(m.depth, f.inner.depth+1); m.depth > maxDepth {
			return errTooDeep
		}
	}
	if element == "byte" && p.ros1 {
		f.kind = signed
	}
	// What takes no bytes is left out, so that decoding takes a time in proportion to the message.
	takesBytes := f.length == counted || (!f.isList || f.length > 0) && (isPrimitive || len(f.inner.fields) > 0)
	if takesBytes {
		m.fields = append(m.fields, f)
	}
	return nil
}

func parseField(words []string) (f field, element string, err error) {
	if len(words) < 2 {
		return f, "", errors.New("is no field")
	}
	element, length, isList := strings.Cut(strings.TrimSuffix(words[0], "]"), "[")
	element, _, _ = strings.Cut(element, "<=")
	if element == "wstring" {
		return f, "", errors.New("each DDS encodes in its own way")
	}
	f = field{name: words[1], isList: isList}
	switch {
	case !isList:
	case length == "" || strings.HasPrefix(length, "<="):
		f.length = counted
	default:
		count, err := strconv.ParseUint(length, 10, 24)
		if f.length = int(count); err != nil {
			return f, "", errors.New("has no usable length")
		}
	}
	return f, element, nil
}

// fullName gives a bare name the package of the type that it stands in.
func fullName(name, within string) string {
	if full, known := ros1Names[name]; known {
		return full
	}
	if strings.Contains(name, "/") {
		return shortName(name)
	}
	pkg, _, _ := strings.Cut(within, "/")
	return pkg + "/" + name
}
