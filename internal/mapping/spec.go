// Package mapping makes the standard messages from those of any other type, by a list of which fields hold what.
// A replay and the live node both use it. It knows nothing of files, nor of the filter.
package mapping

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// longestSpec is in bytes; docs/limits.md states it.
const longestSpec = 4096

// Item says which fields hold one value, as in "gyro=gx -gy -gz in deg/s".
type Item struct {
	Role   Role
	Fields []string // a minus before one negates it
	Unit   string   // a name, a factor, or a factor and then a name; empty for the role's usual one
}

// Spec is the value of a parameter such as imu.fields.
type Spec []Item

// NewItem takes its fields apart at blanks.
func NewItem(role Role, fields, unit string) Item { return Item{role, strings.Fields(fields), unit} }

func (i Item) String() string {
	text := string(i.Role)
	if len(i.Fields) > 0 {
		text += "=" + strings.Join(i.Fields, " ")
	}
	if i.Unit != "" {
		text += " in " + i.Unit
	}
	return text
}

func (s Spec) String() string {
	items := make([]string, len(s))
	for i, item := range s {
		items[i] = item.String()
	}
	return strings.Join(items, ", ")
}

// Item returns the one with a role, which has no fields if there is none.
func (s Spec) Item(role Role) (_ Item, found bool) {
	if at := slices.IndexFunc(s, func(i Item) bool { return i.Role == role }); at >= 0 {
		return s[at], true
	}
	return Item{}, false
}

// Has reports whether it has all of some roles.
func (s Spec) Has(all ...Role) bool {
	return !slices.ContainsFunc(all, func(role Role) bool {
		_, found := s.Item(role)
		return !found
	})
}

// Without returns a copy that lacks a role.
func (s Spec) Without(role Role) Spec {
	return slices.DeleteFunc(slices.Clone(s), func(i Item) bool { return i.Role == role })
}

// Parse reads a sensor's fields parameter. Empty text gives nil.
func Parse(sensor Sensor, text string) (spec Spec, err error) {
	if len(text) > longestSpec {
		return nil, fmt.Errorf("%s is over the limit of %d bytes", sensor.FieldsParameter(), longestSpec)
	}
	for piece := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(piece) == "" {
			continue
		}
		item, err := parseItem(sensor, piece)
		if err == nil && spec.Has(item.Role) {
			err = errors.New("that is given twice; keep one")
		}
		if err != nil {
			return nil, fmt.Errorf("%s has %q: %w", sensor.FieldsParameter(), strings.TrimSpace(piece), err)
		}
		spec = append(spec, item)
	}
	if needs := sensors[sensor].needs; spec != nil && !spec.Has(Message) && !slices.ContainsFunc(needs, func(all []Role) bool { return spec.Has(all...) }) {
		return nil, fmt.Errorf("%s lacks a value; give %s", sensor.FieldsParameter(), inWords(needs))
	}
	return spec, nil
}

func inWords(needs [][]Role) string {
	ways := make([]string, len(needs))
	for i, all := range needs {
		ways[i] = joined(all, " and ")
	}
	return strings.Join(ways, ", or ")
}

func joined[T ~string](all []T, between string) string {
	words := make([]string, len(all))
	for i, word := range all {
		words[i] = string(word)
	}
	return strings.Join(words, between)
}

func parseItem(sensor Sensor, text string) (Item, error) {
	name, rest, _ := strings.Cut(text, "=")
	item := Item{Role: Role(strings.TrimSpace(name)), Fields: strings.Fields(rest)}
	if allowed := sensor.roles(); !slices.Contains(allowed, item.Role) {
		return item, fmt.Errorf("this sensor has no such value; write NAME=FIELD, with a comma before the next, and one of the names %s", joined(allowed, ", "))
	}
	if at := slices.Index(item.Fields, "in"); at > 0 {
		item.Fields, item.Unit = item.Fields[:at], strings.Join(item.Fields[at+1:], " ")
	}
	if r := roles[item.Role]; len(item.Fields) < r.fewest || len(item.Fields) > r.most {
		return item, fmt.Errorf("that takes from %d to %d fields; put blanks between them, and \"in\" before a unit", r.fewest, r.most)
	}
	_, _, err := item.unit()
	return item, err
}

// unit returns the unit's name, and the factor that gives SI units or, of an angle on the Earth, degrees.
func (i Item) unit() (name string, factor float64, err error) {
	r := roles[i.Role]
	first, rest, _ := strings.Cut(i.Unit, " ")
	if factor, err = strconv.ParseFloat(first, 64); err != nil {
		factor, rest = 1, i.Unit
	}
	if name = rest; name == "" {
		name = r.usual
	}
	size, known := r.units[name]
	switch {
	case r.units == nil && i.Unit == "":
		return "", 1, nil
	case r.units == nil:
		return "", 0, errors.New("that has no unit; leave it out")
	case !known || !(factor > 0) || math.IsInf(factor, 0):
		return "", 0, fmt.Errorf("that unit is not known; give one of %s, with a positive factor before it if need be", joined(slices.Sorted(maps.Keys(r.units)), ", "))
	}
	return name, factor * size, nil
}

// Factor returns the size of the item's unit, in SI units or, of an angle on the Earth, in degrees. It is 0 for an unknown one.
func (i Item) Factor() float64 {
	_, factor, _ := i.unit()
	return factor
}

// UnitName returns the unit without any factor before it.
func (i Item) UnitName() string {
	name, _, _ := i.unit()
	return name
}

// PerSample reports whether the values are increments since the sample before, and not rates.
func (i Item) PerSample() bool {
	name := i.UnitName()
	return i.Role == Gyro && !strings.HasSuffix(name, "/s") || i.Role == Accel && name == "m/s"
}
