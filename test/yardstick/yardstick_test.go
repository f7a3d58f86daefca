// Package yardstick holds the node to the score that needs no reference, on every real recording.
package yardstick

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/yardstick"
)

var (
	drives = flag.String("drives", "", "score only the recordings whose names match this")
	params = flag.String("params", "", "name:=value, with spaces between several, to see what they change")
)

// missed lists the limits that are not met, each with a ceiling that keeps the miss from growing. docs/accuracy.md gives their causes.
var missed = map[string]map[yardstick.Check]float64{
	"canyon": {yardstick.FromFixes: 9, yardstick.Rejected: 11, yardstick.OutagesBeyond: 31, yardstick.Heading: 10},
	"field":  {yardstick.NoHeading: 100},
	"hills":  {yardstick.FromFixes: 5.1, yardstick.Halves: 7},
	"husky":  {yardstick.Halves: 4.7, yardstick.Reuse: 2},
	"quad":   {yardstick.Halves: 4.5},
	"ring":   {yardstick.OutageSigma: 6.2, yardstick.NoHeading: 61, yardstick.Reuse: 1.8},
	"rover":  {yardstick.OutageSigma: 5.1},
	"suburb": {yardstick.OutageSigma: 8.6},
	"tokyo":  {yardstick.FromFixes: 3.3, yardstick.OutagesBeyond: 26, yardstick.Heading: 7.4},
	"weave":  {yardstick.OutageSigma: 4.8},
}

// recordings returns the name of each bag in the folder of real drives.
func recordings(t *testing.T, folder string) (names []string) {
	folders, err := filepath.Glob(filepath.Join(folder, "*", "metadata.yaml"))
	check.NoError(t, err)
	for _, path := range folders {
		names = append(names, filepath.Base(filepath.Dir(path)))
	}
	wanted, err := regexp.Compile(*drives)
	check.NoError(t, err)
	return slices.DeleteFunc(names, func(name string) bool { return !wanted.MatchString(name) })
}

func scoreOf(t *testing.T, path string) (yardstick.Score, error) {
	var autopilot score.Track
	if _, err := os.Stat(path + "_onboard.csv"); err == nil {
		onboard, err := reference.ReadFile(path + "_onboard.csv")
		if err != nil {
			return yardstick.Score{}, err
		}
		autopilot = onboard.Track
	}
	recording, err := yardstick.Load(t.Context(), []string{path}, strings.Fields(*params)...)
	if err != nil {
		return yardstick.Score{}, err
	}
	return recording.Score(t.Context(), autopilot)
}

func TestRealRecordings(t *testing.T) {
	folder := check.RealDrive(t, ".")
	names := recordings(t, folder)
	check.Above(t, "recordings", float64(len(names)), 0)
	failures := make([]error, len(names))
	scores := rig.Each(len(names), func(i int) (s yardstick.Score) {
		s, failures[i] = scoreOf(t, filepath.Join(folder, names[i]))
		return s
	})
	check.NoError(t, cmp.Or(failures...))
	fmt.Print(yardstick.Table(names, scores))
	for i, s := range scores {
		for _, c := range []yardstick.Check{yardstick.FromFixes, yardstick.Rejected, yardstick.Warnings, yardstick.Starts} {
			if math.IsNaN(s.Figures[c]) {
				t.Errorf("%s: %s has no figure, though every recording can tell it", names[i], c)
			}
		}
		for c := range yardstick.Checks {
			if limit := max(c.Limit(), missed[names[i]][c]); s.Figures[c] > limit {
				t.Errorf("%s: %s is %.3g, over %g", names[i], c, s.Figures[c], limit)
			}
		}
	}
}

func TestBagsWithTypesOfTheirOwn(t *testing.T) {
	files := []string{check.RealDrive(t, "originals/ring_imu.bag"), check.RealDrive(t, "originals/ring_gps.bag")}
	recording, err := yardstick.Load(t.Context(), files)
	check.NoError(t, err)
	inspection, err := recording.Job().Inspect(t.Context())
	check.NoError(t, err)
	recording.Params = inspection.Params()
	s, err := recording.Score(t.Context(), nil)
	check.NoError(t, err)
	fmt.Print(yardstick.Table([]string{"ring"}, []yardstick.Score{s}))
	for c := range yardstick.Checks {
		if limit := max(c.Limit(), missed["ring"][c]); s.Figures[c] > limit {
			t.Errorf("%s is %.3g, over %g", c, s.Figures[c], limit)
		}
	}
}
