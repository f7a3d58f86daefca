package node_test

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node"
)

// statedIn reads a file's parameters by their dotted names, without the node's own loader.
func statedIn(t *testing.T, path string) map[string]any {
	t.Helper()
	data, err := os.ReadFile(path)
	check.NoError(t, err)
	var file map[string]map[string]map[string]any
	check.NoError(t, yaml.Unmarshal(data, &file))
	stated := map[string]any{}
	for key, value := range file["/**"]["ros__parameters"] {
		group, nested := value.(map[string]any)
		if !nested {
			stated[key] = value
		}
		for name, value := range group {
			stated[key+"."+name] = value
		}
	}
	return stated
}

func valueOf(t *testing.T, p *node.Params, name string) (value any) {
	t.Helper()
	check.NoError(t, yaml.Unmarshal([]byte(p.Get(name)), &value))
	return value
}

// Users have these files. Never edit them: add a folder for each release.
func TestReleasedFilesLoadWithTheValuesTheyState(t *testing.T) {
	for name, count := range map[string]int{
		"car.yaml": 2, "ct_eskf.yaml": 2, "drone_or_boat.yaml": 2, "wheeled_robot.yaml": 2, "calibration.yaml": 13, "every_parameter.yaml": 66,
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("testdata", "release-1", name)
			p := node.DefaultParams()
			check.NoError(t, p.LoadFile(path, node.DefaultName))
			check.NoError(t, p.Check())
			stated := statedIn(t, path)
			check.Near(t, "parameters", float64(len(stated)), float64(count), 0)
			for name, want := range stated {
				if got := valueOf(t, &p, name); !reflect.DeepEqual(got, want) {
					t.Errorf("%s is %v, want %v", name, got, want)
				}
			}
			node.New(p, node.Options{}).Tick(0)
		})
	}
}

// A value at its default would pass the test above even if it were ignored.
func TestEveryReleasedParameterIsTriedAwayFromItsDefault(t *testing.T) {
	defaults := node.DefaultParams()
	for name, value := range statedIn(t, "testdata/release-1/every_parameter.yaml") {
		if reflect.DeepEqual(valueOf(t, &defaults, name), value) {
			t.Errorf("%s is at its default", name)
		}
	}
}
