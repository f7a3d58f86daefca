// Package param is the machinery of parameters: the kinds of value, the table of rows, parameter
// files, and the answers to ROS's parameter services.
//
// It defines no parameter. Each part lists its own rows, bound to its own fields, and this package
// touches nothing but those fields. It is the only part that reads a file.
package param

import (
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
)

// Row is one parameter.
type Row struct {
	Name        string
	Value       Value
	Default     string // in YAML
	Description string
	Live        bool // it can be set while the node runs
}

// Fixed returns the row of a parameter that is read only at the start.
func Fixed(name string, value Value, initial, description string) Row {
	return Row{Name: name, Value: value, Default: initial, Description: description}
}

// Live returns the row of a parameter whose field is read again for each message.
func Live(name string, value Value, initial, description string) Row {
	row := Fixed(name, value, initial, description)
	row.Live = true
	return row
}

func (row *Row) setText(text string) error {
	var document yaml.Node
	if len(text) > MaxBytes || yaml.Unmarshal([]byte(text), &document) != nil {
		return row.refuse(text)
	}
	if len(document.Content) == 0 {
		return row.set(&yaml.Node{Kind: yaml.ScalarNode})
	}
	return row.set(document.Content[0])
}

func (row *Row) set(n *yaml.Node) error {
	// ROS cannot carry an empty list, so its users write [''].
	if n.Kind == yaml.SequenceNode && len(n.Content) == 1 && n.Content[0].Tag == "!!str" && n.Content[0].Value == "" {
		n = &yaml.Node{Kind: yaml.SequenceNode}
	}
	if !row.Value.set(n) {
		return row.refuse(spelled(n))
	}
	return nil
}

func (row *Row) refuse(text string) error {
	return fmt.Errorf("%s cannot be %q; give %s", row.Name, excerpt.Of(text), row.Value.Expects())
}

func spelled(n *yaml.Node) string {
	if n.Kind != yaml.SequenceNode {
		return n.Value
	}
	var items []string
	for _, item := range n.Content {
		items = append(items, item.Value)
	}
	return "[" + strings.Join(items, ", ") + "]"
}
