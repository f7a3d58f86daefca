package node

import (
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// setList fills a new list, since copies of a Params share the old one.
func setList[T any](field *[]T, n *yaml.Node, item func(*T) value) bool {
	list := make([]T, len(n.Content))
	for i := range n.Content {
		if !item(&list[i]).set(n.Content[i]) {
			return false
		}
	}
	if n.Kind == yaml.SequenceNode {
		*field = list
	}
	return n.Kind == yaml.SequenceNode
}

func listString[T any](list []T, item func(*T) value) string {
	texts := make([]string, len(list))
	for i := range list {
		texts[i] = item(&list[i]).String()
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

type choices struct {
	field   *[]string
	allowed []string
}

func (v choices) item(field *string) value { return choice{field, v.allowed} }
func (v choices) set(n *yaml.Node) bool    { return setList(v.field, n, v.item) }
func (v choices) expects() string          { return "a list in brackets, from " + strings.Join(v.allowed, ", ") }
func (v choices) String() string           { return listString(*v.field, v.item) }

func (v choices) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterStrings, Strings: *v.field}
}

type triple struct {
	field    *[]float64
	min, max float64
	optional bool
}

func (v triple) item(field *float64) value { return number{field, v.min, v.max} }

func (v triple) set(n *yaml.Node) bool {
	return (len(n.Content) == 3 || v.optional && len(n.Content) == 0) && setList(v.field, n, v.item)
}

func (v triple) expects() string {
	return fmt.Sprintf("three numbers in brackets, from %.4g to %.4g", v.min, v.max)
}
func (v triple) String() string { return listString(*v.field, v.item) }

func (v triple) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterDoubles, Doubles: *v.field}
}

// constant is a calibrated value and its sigma.
type constant struct {
	field    *nav.Constant
	min, max float64
}

func (v constant) set(n *yaml.Node) bool {
	var c nav.Constant
	ok := n.Kind == yaml.SequenceNode && len(n.Content) == 2 &&
		number{&c.Value, v.min, v.max}.set(n.Content[0]) && number{&c.Sigma, 0, v.max - v.min}.set(n.Content[1])
	if ok {
		*v.field = c
	}
	return ok
}

func (v constant) expects() string {
	return fmt.Sprintf("[value, sigma], with the value from %g to %g", v.min, v.max)
}

func (v constant) String() string {
	return listString([]float64{v.field.Value, v.field.Sigma}, triple{}.item)
}

func (v constant) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterDoubles, Doubles: []float64{v.field.Value, v.field.Sigma}}
}

const maxExtraOdometry = 64

type topicNames struct{ field *[]string }

func (topicNames) item(field *string) value { return topicName{field: field} }
func (v topicNames) set(n *yaml.Node) bool {
	return len(n.Content) <= maxExtraOdometry && setList(v.field, n, v.item)
}
func (topicNames) expects() string {
	return fmt.Sprintf("up to %d topic names in brackets", maxExtraOdometry)
}
func (v topicNames) String() string { return listString(*v.field, v.item) }

func (v topicNames) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterStrings, Strings: *v.field}
}

type place struct{ field *[]float64 }

func (v place) set(n *yaml.Node) bool {
	var list []float64
	ok := triple{&list, -highestAltitude, highestAltitude, true}.set(n) && (len(list) == 0 || onEarth(list[0], list[1]))
	if ok {
		*v.field = list
	}
	return ok
}

func (place) expects() string            { return "[latitude, longitude, altitude]" }
func (v place) String() string           { return triple{field: v.field}.String() }
func (v place) ros() msgs.ParameterValue { return triple{field: v.field}.ros() }
