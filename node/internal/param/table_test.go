package param

import (
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func exampleTable() Table {
	pivot := Constant{Name: "pivot", Range: 1, In: func(c *nav.Calibration) *nav.Constant { return &c.Pivot }}
	northern := func(latitude, _ float64) bool { return latitude > 0 }
	t := Table{
		Live("rate", Number(new(float64), 0, 10), "1", ""),
		Fixed("count", Integer(new(int), 1, 5), "2", ""),
		Fixed("a.on", Flag(new(bool)), "false", ""),
		Fixed("a.mode", Choice(new(string), "x", "y"), "x", ""),
		Fixed("a.modes", Choices(new([]string), "x", "y"), "[]", ""),
		Fixed("b.topic", Topic(new(string)), "in", ""),
		Fixed("b.topics", Topics(new([]string), 1), "[]", ""),
		Fixed("b.frame", Frame(new(string)), "map", ""),
		Fixed("b.rpy", Triple(new([]float64), -1, 1), "[0, 0, 0]", ""),
		Fixed("b.place", Place(new([]float64), 100, northern), "[]", ""),
		pivot.Row(new(nav.Calibration)),
	}
	t.SetDefaults()
	return t
}

func TestEachKindTakesItsValuesAndKeepsThemAgainstOthers(t *testing.T) {
	for _, c := range []struct{ name, good, want, bad string }{
		{"rate", "'3'", "3.0", "11"},
		{"count", "3.0", "3", "2.5"},
		{"a.on", "Yes", "true", "1"},
		{"a.mode", "Y", "y", "z"},
		{"a.modes", "[y, x]", "[y, x]", "x"},
		{"b.topic", "~/in", `"~/in"`, `""`},
		{"b.topics", "[a]", `["a"]`, "[a, b]"},
		{"b.frame", "/r1/odom", `"r1/odom"`, "a b"},
		{"b.rpy", "[1, 0, -1]", "[1.0, 0.0, -1.0]", "[]"},
		{"b.place", "[1, 2, 3]", "[1.0, 2.0, 3.0]", "[-1, 2, 3]"},
		{"calibration.pivot", "[0.5, 0]", "[0.5, 0.0]", "[2, 0]"},
	} {
		table := exampleTable()
		check.NoError(t, table.Set(c.name, c.good))
		if err := table.Set(c.name, c.bad); err == nil || table.Get(c.name) != c.want {
			t.Errorf("%s is %s after %s gave %v", c.name, table.Get(c.name), c.bad, err)
		}
	}
}

func TestOnlyThisNodesBlocksAreLoaded(t *testing.T) {
	table := exampleTable()
	file := "/*/me: {ros__parameters: {a: {mode: y}}}\nother: {ros__parameters: {count: 5}}\n"
	check.NoError(t, table.Load([]byte(file), "p.yaml", "/robot/me"))
	if table.Get("a.mode") != "y" || table.Get("count") != "2" {
		t.Errorf("got %s and %s", table.Get("a.mode"), table.Get("count"))
	}
}

func TestOnlyLiveRowsChangeWhileRunning(t *testing.T) {
	integer := func(name string, value int64) msgs.Parameter {
		return msgs.Parameter{Name: name, Value: msgs.ParameterValue{Type: msgs.ParameterInteger, Integer: value}}
	}
	table := exampleTable()
	check.NoError(t, table.SetLive(integer("rate", 4), integer("count", 2)))
	values := table.Values(&msgs.ParameterNames{Names: []string{"rate", "unknown"}}).Values
	if values[0].Double != 4 || values[1].Type != 0 {
		t.Errorf("got %+v", values)
	}
	if err := table.SetLive(integer("count", 3)); err == nil || !strings.Contains(err.Error(), "count is read only") {
		t.Errorf("got %v", err)
	}
}

func TestListHonoursPrefixesAndDepth(t *testing.T) {
	table := exampleTable()
	if got := table.List(&msgs.ParameterFilter{Depth: 1}); !slices.Equal(got.Names, []string{"rate", "count"}) {
		t.Errorf("got %+v", got)
	}
	if got := table.List(&msgs.ParameterFilter{Prefixes: []string{"a"}}); len(got.Names) != 3 || !slices.Equal(got.Prefixes, []string{"a"}) {
		t.Errorf("got %+v", got)
	}
}
