package param

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// Value is a parameter's field, with its type and range. It goes by a scalar's text and not by
// YAML's idea of its type, so quotes and integers for floats make no difference.
type Value interface {
	// set changes the field, or reports false and leaves it.
	set(n *yaml.Node) bool
	// Expects completes "give ...".
	Expects() string
	// String returns the value in YAML.
	String() string
	ros() msgs.ParameterValue
}

func scalar(n *yaml.Node) (string, bool) {
	return strings.TrimSpace(n.Value), n.Kind == yaml.ScalarNode
}

// Number is a number within a closed range.
func Number(field *float64, least, most float64) Value { return number{field, least, most} }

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

func (v number) Expects() string { return fmt.Sprintf("a number from %g to %g", v.min, v.max) }

// String always shows a point, without which ROS would read an integer or a string.
func (v number) String() string {
	text := strconv.FormatFloat(*v.field, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func (v number) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterDouble, Double: *v.field}
}

var (
	// A ROS 1 bag can hold names that ROS 2 refuses: with a digit after a slash, or a hyphen.
	topicPattern = regexp.MustCompile(`^(~?/\w|[A-Za-z_])[\w-]*(/\w[\w-]*)*$`)
	framePattern = regexp.MustCompile(`^/?[\w][\w/.:-]*$`)
)

// Topic is a topic's name.
func Topic(field *string) Value { return topicName{field: field} }

// OptionalTopic is a topic's name, or "" for none.
func OptionalTopic(field *string) Value { return topicName{field: field, optional: true} }

type topicName struct {
	field    *string
	optional bool
}

func (v topicName) set(n *yaml.Node) bool {
	text, isScalar := scalar(n)
	none := v.optional && text == ""
	ok := isScalar && (none || topicPattern.MatchString(text))
	if ok {
		*v.field = text
	}
	return ok
}

func (v topicName) Expects() string {
	if v.optional {
		return `a topic name, or "" for none`
	}
	return "a topic name"
}

func (v topicName) String() string { return strconv.Quote(*v.field) }

func (v topicName) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterString, String: *v.field}
}

// Frame is a frame's name.
func Frame(field *string) Value { return frameName{field} }

type frameName struct{ field *string }

func (v frameName) set(n *yaml.Node) bool {
	text, isScalar := scalar(n)
	ok := isScalar && framePattern.MatchString(text)
	if ok {
		*v.field = strings.TrimPrefix(text, "/") // as tf2 does
	}
	return ok
}

func (frameName) Expects() string  { return "a frame name" }
func (v frameName) String() string { return strconv.Quote(*v.field) }

func (v frameName) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterString, String: *v.field}
}

// Integer is a whole number within a closed range.
func Integer(field *int, least, most int) Value { return integer{field, least, most} }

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

func (v integer) Expects() string { return fmt.Sprintf("a whole number from %d to %d", v.min, v.max) }
func (v integer) String() string  { return strconv.Itoa(*v.field) }

func (v integer) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterInteger, Integer: int64(*v.field)}
}

// Flag is true or false, in any of YAML's spellings.
func Flag(field *bool) Value { return flag{field} }

type flag struct{ field *bool }

func (v flag) set(n *yaml.Node) bool {
	var word string
	ok := choice{&word, []string{"true", "yes", "y", "on", "false", "no", "n", "off"}}.set(n)
	if ok {
		*v.field = word == "true" || word == "on" || word[0] == 'y'
	}
	return ok
}

func (flag) Expects() string  { return "true or false" }
func (v flag) String() string { return strconv.FormatBool(*v.field) }

func (v flag) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterBool, Bool: *v.field}
}

// Choice is one of some lower-case words.
func Choice(field *string, allowed ...string) Value { return choice{field, allowed} }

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

func (v choice) Expects() string { return "one of " + strings.Join(v.allowed, ", ") }
func (v choice) String() string  { return *v.field }

func (v choice) ros() msgs.ParameterValue {
	return msgs.ParameterValue{Type: msgs.ParameterString, String: *v.field}
}

// Path is a file's path, or empty for none.
func Path(field *string) Value { return filePath{topicName{field: field}} }

type filePath struct{ topicName }

func (v filePath) set(n *yaml.Node) bool {
	if n.Kind != yaml.ScalarNode {
		return false
	}
	if *v.field = n.Value; n.Tag == "!!null" {
		*v.field = ""
	}
	return true
}

func (filePath) Expects() string { return `a path, or ""` }

// Text is any text, for another part to check.
func Text(field *string) Value { return anyText{filePath{topicName{field: field}}} }

type anyText struct{ filePath }

func (anyText) Expects() string { return "text in quotes" }
