package node

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// Params holds a value for every parameter. Start from DefaultParams.
type Params struct {
	imuModel                     nav.IMUModel
	imu, fix, velocity, odometry inputParams
	mapFrame, baseFrame          string
	filter, motionModel          string
	iterations                   int
	plain                        bool
	disable                      []string
	initialRPY, initialSigma     []float64
	calibration                  nav.Calibration
}

// inputParams is what the inputs have in common.
type inputParams struct {
	topic  string
	sigma  float64
	filter string
}

// DefaultParams returns the parameters at their defaults.
func DefaultParams() Params {
	var p Params
	for _, row := range p.table() {
		if err := row.setText(row.initial); err != nil {
			panic(err) // the table is wrong, which no input can cause
		}
	}
	return p
}

// Set sets one parameter from its value in YAML, as in ROS's -p name:=value.
func (p *Params) Set(name, value string) error {
	row, err := p.find(name)
	if row == nil {
		return err
	}
	return row.setText(value)
}

// Get returns a parameter's value in YAML, or "" if there is no such parameter.
func (p *Params) Get(name string) string {
	if row, _ := p.find(name); row != nil {
		return row.value.String()
	}
	return ""
}

// find returns neither a row nor an error for the names that ROS itself gives to every node.
func (p *Params) find(name string) (*parameter, error) {
	table := p.table()
	if at := slices.IndexFunc(table, func(row parameter) bool { return row.name == name }); at >= 0 {
		return &table[at], nil
	}
	if name == "use_sim_time" || name == "start_type_description_service" || strings.HasPrefix(name, "qos_overrides.") {
		return nil, nil
	}
	name = excerpt(name)
	nearest := slices.MinFunc(table, func(a, b parameter) int { return distance(name, a.name) - distance(name, b.name) })
	return nil, fmt.Errorf("there is no parameter %q; the nearest is %s, and docs/parameters.md lists them all", name, nearest.name)
}

// distance counts the edits from a mistyped name to a right one, whose group may have been left out.
func distance(typed, name string) int {
	typed = strings.ToLower(typed)
	_, short, _ := strings.Cut(name, ".")
	if typed == short {
		return 0
	}
	return levenshtein.ComputeDistance(typed, name)
}

// excerpt shortens text from outside, for use in a message.
func excerpt(text string) string {
	const longest = 80
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return text
}

// parameter is a row of the table.
type parameter struct {
	name        string
	value       value
	initial     string
	description string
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

// Assign applies a parameter as ROS's -p flag spells it: name:=value, or node:name:=value.
func (p *Params) Assign(assignment, nodeName string) error {
	name, value, found := strings.Cut(assignment, ":=")
	if !found {
		return fmt.Errorf("-p %s has no \":=\"; write -p name:=value", excerpt(assignment))
	}
	if target, rest, scoped := strings.Cut(name, ":"); scoped {
		if own := segments(nodeName); !matches(segments(target), own) && !matches(segments(target), own[max(len(own)-1, 0):]) {
			return fmt.Errorf("-p %s is for the node %s, and this is %s; leave the node's name out", excerpt(assignment), target, nodeName)
		}
		name = rest
	}
	return p.Set(name, value)
}

// Description describes a parameter.
type Description struct {
	Name, Text string
	Expects    string // its type and range, in words
}

// Describe returns every parameter's description.
func (p *Params) Describe() (all []Description) {
	for _, row := range p.table() {
		all = append(all, Description{row.name, row.description, row.value.expects()})
	}
	return all
}
