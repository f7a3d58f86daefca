package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

type printedEvent struct {
	Time, End   float64
	Code, Topic string
}

type printedResult struct {
	Estimates, Warnings int
	Smoothed            bool
	Topics              []struct{ Sensor, Topic string }
	Events              []printedEvent
	GNSSTime            struct{ RTK, Ordinary, None float64 } `json:"gnss_time"`
	OtherWarnings       []string                              `json:"other_warnings"`
	Reference           struct{ Horizontal struct{ Median float64 } }
	Outages             struct{ Each []struct{ Drift float64 } }
	Wrote               []string
}

// replayJSON fails unless stdout is one JSON value and nothing else.
func replayJSON(t *testing.T, status int, line string) (r printedResult) {
	t.Helper()
	stdout, _ := cteskf(t, status, "replay --json "+line)
	check.NoError(t, json.Unmarshal([]byte(stdout), &r))
	return r
}

func shortDrive(seconds float64, faults ...sim.Fault) sim.Scenario {
	s := sim.Rover(sim.Tour(seconds, 5)...)
	s.IMU.Rate, s.Faults = 50, faults
	return s
}

func writeTruth(t *testing.T, s sim.Scenario) {
	t.Helper()
	var truth strings.Builder
	check.NoError(t, s.Drive().WriteTruth(&truth))
	check.NoError(t, os.WriteFile("truth.csv", []byte(truth.String()), 0o600))
}

func TestJSONHasWhatTheSummaryHas(t *testing.T) {
	check.Slow(t)
	s := shortDrive(65, sim.Frozen().Between(20, 28))
	inFolderWithBag(t, s)
	writeTruth(t, s)
	const line = "drive.mcap --reference truth.csv --outages --outage-start 32 --output track.csv"
	r := replayJSON(t, 3, "--strict "+line)
	text, _ := cteskf(t, 0, "replay "+line)
	frozen := r.Events[slices.IndexFunc(r.Events, func(e printedEvent) bool { return e.Code == "frozen" && e.Topic == sim.FixTopic })]
	check.Near(t, "the onset", frozen.Time, sim.At(20).Seconds(), 0.5)
	check.Near(t, "seconds without fixes", r.GNSSTime.None, 8, 0.5)
	check.Near(t, "seconds with RTK", r.GNSSTime.RTK, 57, 0.5)
	contains(t, text, r.Topics[0].Topic, "wrote "+r.Wrote[0], "frozen on /gnss/fix",
		fmt.Sprintf("%d estimates; tracking at the end; warnings: %d", r.Estimates, r.Warnings), fmt.Sprintf("%.1f s with RTK", r.GNSSTime.RTK),
		fmt.Sprintf(" %.3f m ", r.Reference.Horizontal.Median), fmt.Sprintf(" %.2f m ", r.Outages.Each[0].Drift))
	if r.Warnings != 1 || len(r.OtherWarnings) != 0 {
		t.Errorf("%d warnings, and %q", r.Warnings, r.OtherWarnings)
	}
}

func TestStrictCountsEveryWarningAndAFailureOutranksIt(t *testing.T) {
	s := shortDrive(25)
	inFolderWithBag(t, s)
	if r := replayJSON(t, 0, "drive.mcap --strict --smooth --output smooth.html"); !r.Smoothed {
		t.Error("it does not say that it was smoothed")
	}
	cteskf(t, 0, "replay drive.mcap --output live.html")
	if note := "This run was smoothed"; !strings.Contains(read(t, "smooth.html"), note) || strings.Contains(read(t, "live.html"), note) {
		t.Error("the reports do not tell which was smoothed")
	}

	writeTruth(t, s)
	check.NoError(t, os.WriteFile("odd.csv", []byte(strings.Replace(read(t, "truth.csv"), "altitude", "depth", 1)), 0o600))
	contains(t, strings.Join(replayJSON(t, 3, "drive.mcap --strict --reference odd.csv").OtherWarnings, "\n"), "depth")

	whole := read(t, "drive.mcap")
	check.NoError(t, os.WriteFile("cut.mcap", []byte(whole[:len(whole)-100]), 0o600))
	if r := replayJSON(t, 3, "cut.mcap --strict"); r.Events[0].Code != "damaged-bag" || r.Warnings != 1 {
		t.Errorf("%d warnings, and the events %+v", r.Warnings, r.Events)
	}
	replayJSON(t, 1, "cut.mcap --strict --outages") // too short for one
}

// The loop runs under a real shell, with a script in the place of cteskf that exits as its bag's name says.
func TestManualLoopChecksEveryBagAndFailsIfOneDoes(t *testing.T) {
	shell, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("there is no sh")
	}
	_, loop, _ := strings.Cut(read(t, inDocs("timeline.md")), "```sh\n")
	loop, _, _ = strings.Cut(loop, "```")
	t.Chdir(t.TempDir())
	for _, step := range []struct {
		bag   string
		fails bool
	}{{"b 0", false}, {"a 3", true}} {
		check.NoError(t, os.MkdirAll("bags/"+step.bag, 0o700))
		out, err := exec.CommandContext(t.Context(), shell, "-ec", `cteskf() { echo "$@"; return "${2##* }"; }`+"\n"+loop).CombinedOutput()
		if (err != nil) != step.fails {
			t.Errorf("with %s it gave %v: %s", step.bag, err, out)
		}
		contains(t, read(t, "results/b 0.json"), "replay bags/b 0", "--json", "--strict")
		check.NoError(t, os.RemoveAll("results"))
	}
}
