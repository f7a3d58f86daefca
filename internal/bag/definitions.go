package bag

import (
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// maxDefinitions bounds the bytes of all that one file's definitions hold.
const maxDefinitions = 16 << 20

// definitions holds, by type, those of the types that are not standard.
type definitions struct {
	byType map[string]schema.Definition
	bytes  int
}

func (d *definitions) add(rosType string, definition schema.Definition) {
	if _, known := d.byType[rosType]; known || msgs.New(rosType) != nil || d.bytes > maxDefinitions {
		return
	}
	if d.byType == nil {
		d.byType = map[string]schema.Definition{}
	}
	d.byType[rosType] = definition
	d.bytes += len(definition.Text)
}

// definition reads a definition of the given size. Of one that is too long it keeps enough to be refused.
func (s *stream) definition(size int64) string {
	var text []byte
	kept := min(size, schema.MaxText+1)
	for due := kept; due > 0 && !s.failed; due -= streamBuffer {
		text = append(text, s.take(int(min(due, streamBuffer)))...)
	}
	s.skip(size - kept)
	return string(text)
}

// Definition returns what the bag says of a type that is not standard. Its text is empty if it says nothing.
func (b *Bag) Definition(rosType string) schema.Definition {
	for _, file := range b.files {
		if d, found := file.definitionOf(rosType); found {
			return d
		}
	}
	return schema.Definition{ROS1: !strings.Contains(rosType, "/msg/")}
}

func (d *definitions) definitionOf(rosType string) (schema.Definition, bool) {
	definition, found := d.byType[rosType]
	return definition, found
}

func (d *definitions) addAll(others *definitions) {
	for rosType, definition := range others.byType {
		d.add(rosType, definition)
	}
}
