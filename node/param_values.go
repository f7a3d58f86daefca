package node

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// value is a parameter's field, with its type and range. It goes by a scalar's text and not by
// YAML's idea of its type, so quotes and integers for floats make no difference.
type value interface {
	// set changes the field, or reports false and leaves it.
	set(n *yaml.Node) bool
	// expects completes "give ...".
	expects() string
	// String returns the value in YAML.
	String() string
}

func scalar(n *yaml.Node) (string, bool) {
	return strings.TrimSpace(n.Value), n.Kind == yaml.ScalarNode
}

type number struct {
	field    *float64
	min, max float64
}

func (v number) set(n *yaml.Node) bool {
	text, _ := scalar(n)
	x, err := strconv.ParseFloat(text, 64)
	ok := err == nil && x >= v.min && x <= v.max
	if ok {
		*v.field = x
	}
	return ok
}

func (v number) expects() string { return fmt.Sprintf("a number from %g to %g", v.min, v.max) }

// String always shows a point, without which ROS would read an integer or a string.
func (v number) String() string {
	text := strconv.FormatFloat(*v.field, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

var (
	topicPattern = regexp.MustCompile(`^(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*$`)
	framePattern = regexp.MustCompile(`^/?[\w][\w/.:-]*$`)
)

type topicName struct {
	field    *string
	optional bool
}

func (v topicName) set(n *yaml.Node) bool {
	text, ok := scalar(n)
	if ok = ok && (topicPattern.MatchString(text) || v.optional && text == ""); ok {
		*v.field = text
	}
	return ok
}

func (v topicName) expects() string {
	if v.optional {
		return `a topic name, or "" for none`
	}
	return "a topic name"
}

func (v topicName) String() string { return strconv.Quote(*v.field) }

type frameName struct{ field *string }

func (v frameName) set(n *yaml.Node) bool {
	text, ok := scalar(n)
	if ok = ok && framePattern.MatchString(text); ok {
		*v.field = strings.TrimPrefix(text, "/")
	}
	return ok
}

func (frameName) expects() string  { return "a frame name" }
func (v frameName) String() string { return strconv.Quote(*v.field) }

type integer struct {
	field    *int
	min, max int
}

func (v integer) set(n *yaml.Node) bool {
	var x float64
	ok := number{&x, float64(v.min), float64(v.max)}.set(n) && x == float64(int(x))
	if ok {
		*v.field = int(x)
	}
	return ok
}

func (v integer) expects() string { return fmt.Sprintf("a whole number from %d to %d", v.min, v.max) }
func (v integer) String() string  { return strconv.Itoa(*v.field) }

type flag struct{ field *bool }

func (v flag) set(n *yaml.Node) bool {
	var word string
	ok := choice{&word, []string{"true", "yes", "y", "on", "false", "no", "n", "off"}}.set(n)
	if ok {
		*v.field = word == "true" || word == "on" || word[0] == 'y'
	}
	return ok
}

func (flag) expects() string  { return "true or false" }
func (v flag) String() string { return strconv.FormatBool(*v.field) }

type choice struct {
	field   *string
	allowed []string
}

func (v choice) set(n *yaml.Node) bool {
	text, _ := scalar(n)
	text = strings.ToLower(text)
	ok := slices.Contains(v.allowed, text)
	if ok {
		*v.field = text
	}
	return ok
}

func (v choice) expects() string { return "one of " + strings.Join(v.allowed, ", ") }
func (v choice) String() string  { return *v.field }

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
