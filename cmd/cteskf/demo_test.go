package main

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// figure returns a number, counted from zero, on the first indented line that begins with a name.
func figure(t *testing.T, text, name string, index int) float64 {
	t.Helper()
	_, rest, _ := strings.Cut(text, "\n  "+name+" ")
	line, _, _ := strings.Cut(rest, "\n")
	numbers := regexp.MustCompile(`-?[0-9.]+`).FindAllString(line, -1)
	if index >= len(numbers) {
		t.Fatalf("no figure %d for %q in:\n%s", index, name, text)
	}
	value, err := strconv.ParseFloat(numbers[index], 64)
	check.NoError(t, err)
	return value
}

func TestTheMowerCalibratesItselfAndKeepsItsHeadingThroughARestart(t *testing.T) {
	check.Slow(t)
	t.Chdir(t.TempDir())
	stdout, _ := cteskf(t, 0, "demo mower --save mower.mcap --truth truth.csv")
	contains(t, stdout, "warnings: 0")
	check.Near(t, "wheel scale", figure(t, stdout, "wheel scale", 0), 1.04, 0.01)
	check.Near(t, "delay", figure(t, stdout, "odometry delay", 0), 0.3, 0.07)
	check.Near(t, "mount yaw", figure(t, stdout, "mount yaw", 0), 0.035, 0.02)

	const again, rms = "replay mower.mcap --reference truth.csv --state state.yaml", 1
	cold, _ := cteskf(t, 0, again)
	warm, _ := cteskf(t, 0, again)
	// Even the saved heading comes only after the first fix, so that run's RMS is not small.
	check.Below(t, "RMS heading, from the state over from cold", figure(t, warm, "heading", rms)/figure(t, cold, "heading", rms), 0.5)
}

func TestFurtherSensorsEarnTheirPlaceInTheDemos(t *testing.T) {
	check.Slow(t)
	for _, c := range []struct {
		scenario, sensor, row string
		limit                 float64
	}{{"drone", "barometer", "vertical", 1}, {"barn", "pose", "horizontal", 0.3}} {
		t.Chdir(t.TempDir())
		with, _ := cteskf(t, 0, "demo "+c.scenario+" --save drive.mcap --truth truth.csv")
		without, _ := cteskf(t, 0, "demo --scenario "+c.scenario+" -p "+c.sensor+".topic:=")
		contains(t, with, "warnings: 0")
		check.Below(t, c.scenario+": worst in the outage", figure(t, with, c.row, 1), c.limit)
		check.Above(t, c.scenario+": the same without the sensor", figure(t, without, c.row, 1), c.limit)

		_, hint, _ := strings.Cut(with, "Replay it with\n  cteskf ")
		replayed, _ := cteskf(t, 0, hint)
		check.Below(t, c.scenario+": 95 % in the replay", figure(t, replayed, c.row, 2), c.limit)
	}
}

func TestDemoRefusesWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"demo boat":                  `no scenario "boat"; give one of rover, mower`,
		"demo barn drone":            "more than one scenario",
		"demo barn --scenario drone": "more than one scenario",
		"demo barn --truth t.tum":    "end the name with .csv",
	} {
		_, stderr := cteskf(t, 2, line)
		contains(t, stderr, want)
	}
	onlyFiles(t, "")
}
