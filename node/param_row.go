package node

import (
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"
)

// parameter is a row of the table.
type parameter struct {
	name        string
	value       value
	initial     string
	description string
}

// live parameters are read afresh for each message.
func (row *parameter) live() bool {
	return row.name == "output_rate" || row.name == "heading.offset" || strings.HasSuffix(row.name, ".sigma") || strings.HasSuffix(row.name, ".time_offset")
}

func (row *parameter) setText(text string) error {
	var document yaml.Node
	if len(text) > maxParamBytes || yaml.Unmarshal([]byte(text), &document) != nil {
		return fmt.Errorf("%s cannot be %q; give %s", row.name, excerpt(text), row.value.expects())
	}
	if len(document.Content) == 0 {
		return row.set(&yaml.Node{Kind: yaml.ScalarNode})
	}
	return row.set(document.Content[0])
}

func (row *parameter) set(n *yaml.Node) error {
	if !row.value.set(n) {
		return fmt.Errorf("%s cannot be %q; give %s", row.name, excerpt(spelled(n)), row.value.expects())
	}
	return nil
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
