package replay_test

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// withTruth returns a job whose reference is the true pose of base_link at 10 Hz, after an edit.
func withTruth(t *testing.T, s sim.Scenario, edit func(*score.Point), assignments ...string) replay.Job {
	t.Helper()
	drive := s.Drive()
	truth := &reference.Reference{Name: "truth"}
	for at := 0.013; at < drive.Duration(); at += 0.1 {
		pose := drive.Truth(at)
		p := score.Point{Time: sim.At(at), Position: pose.Position, Attitude: drive.Frame.Axes.T().Mul(pose.Attitude).Quat()}
		edit(&p)
		truth.Track = append(truth.Track, p)
	}
	events := replay.Events(drive.Events())
	return replay.Job{Source: events, Topics: events.Topics(), Params: rig.Params(t, assignments...), Reference: truth}
}

func unedited(*score.Point) {}

func TestComparisonAgreesWithTheSimulatorsOwnScore(t *testing.T) {
	s := sim.Rover(sim.Tour(60, 5)...)
	const noLag = "calibration.gnss_fix_delay:=[0, 0]" // an error in that delay would be part of the clock offset
	c, err := withTruth(t, s, func(p *score.Point) { p.Time -= 300 * time.Millisecond }, noLag, "output_rate:=0.2").Compare(t.Context())
	check.NoError(t, err)
	check.Near(t, "clock offset", c.ClockOffset.Seconds(), 0.3, 0.006)
	want := rig.Simulate(t, s, noLag).Errors
	for name, pair := range map[string][2]score.Series{
		"horizontal": {c.Horizontal.Errors(), want.Of(score.Error.Horizontal)},
		"vertical":   {c.Vertical.Errors(), want.Of(score.Error.Vertical)},
		"heading":    {c.Heading.Errors(), want.Of(score.Error.Heading)},
		"its sigma":  {c.Heading.Sigmas(), want.Of(score.Error.HeadingSigma)},
	} {
		check.Near(t, name+": ratio of the medians", pair[0].Median()/pair[1].Median(), 1, 0.15)
	}
}

func TestErrorsAsStampedShowALag(t *testing.T) {
	s := sim.Rover(sim.Tour(60, 5)...)
	c, err := withTruth(t, s, unedited).Compare(t.Context())
	check.NoError(t, err)
	want := rig.Simulate(t, s).Errors.Of(score.Error.Horizontal).Median()
	check.Near(t, "median error", c.AsStamped.Errors().Median(), want, 0.1*want)
}

func TestAttitudesAloneGiveTheClockOffsetDespiteAHeadingBias(t *testing.T) {
	c, err := withTruth(t, sim.Rover(sim.Tour(60, 5)...), func(p *score.Point) {
		p.Time += 200 * time.Millisecond
		p.Position = lie.Splat(math.NaN())
		p.Attitude = lie.FromRPY(lie.Vec3{Z: 10 * sim.Degree}).Mul(p.Attitude.Mat()).Quat()
	}).Compare(t.Context())
	check.NoError(t, err)
	check.Near(t, "clock offset", c.ClockOffset.Seconds(), -0.2, 0.011)
	check.Near(t, "heading error", c.KnownHeading().Errors().Median(), 10, 1)
	check.Near(t, "horizontal errors", float64(len(c.Horizontal)), 0, 0)
}

func TestAReferenceOnGPSTimeIsRemarkedOn(t *testing.T) {
	c, err := withTruth(t, sim.Rover(sim.Tour(60, 5)...), func(p *score.Point) { p.Time += 18 * time.Second }).Compare(t.Context())
	check.NoError(t, err)
	check.Near(t, "caveats", float64(len(c.Caveats)), 1, 0)
}

func TestOutagesAgainstTheTruthAreItsLargestErrors(t *testing.T) {
	s := sim.Rover(sim.Tour(90, 5)...)
	s.Wheels.Rate = 0
	result, err := withTruth(t, s, unedited).OutagesAt(t.Context(), 3*time.Second, 50*time.Second)
	check.NoError(t, err)
	if len(result.All) != 1 || len(result.Unaligned) != 1 || result.Unaligned[0].Start != 3*time.Second {
		t.Fatalf("the outage that begins while it stands is not the one listed apart:\n%s", result)
	}
	s.Faults = []sim.Fault{sim.Outage(50, 80)}
	want := rig.Simulate(t, s).Errors.Between(50, 80).Of(score.Error.Horizontal).Max()
	check.Near(t, "drift", result.All[0].Drift(), want, 0.03*want)
	check.Near(t, "points", float64(len(result.All[0].Deviations)), 300, 0)
}
