package migrate

import (
	"math"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// Each of these takes nil for a setting that is not there, and fails the migration on one of the wrong type.

func (m *migration) flag(s *setting, otherwise bool) bool {
	if s == nil {
		return otherwise
	}
	value, ok := asFlag(s.value)
	if !ok {
		m.fail(s, "is not true or false; give one of those")
	}
	return value
}

func (m *migration) number(s *setting) float64 {
	if s == nil {
		return 0
	}
	value, ok := asNumber(s.value)
	if !ok {
		m.fail(s, "is not a number; write its value out")
	}
	return value
}

func (m *migration) name(s *setting, otherwise string) string {
	if s == nil {
		return otherwise
	}
	if s.value.Kind != yaml.ScalarNode || s.value.Tag == "!!null" || s.value.Value == "" || strings.ContainsAny(s.value.Value, "$<{ ") {
		m.fail(s, "is not a name; write the name out, with no substitution")
	}
	return s.value.Value
}

func asFlag(n *yaml.Node) (value, ok bool) {
	switch strings.ToLower(n.Value) {
	case "true", "yes", "y", "on", "1":
		return true, true
	case "false", "no", "n", "off", "0":
		return false, true
	}
	return false, false
}

func asNumber(n *yaml.Node) (float64, bool) {
	value, err := strconv.ParseFloat(n.Value, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

// decimal writes a number in full, but for the rounding error of a sum.
func decimal(value float64) string { return strconv.FormatFloat(value, 'g', 12, 64) }

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
