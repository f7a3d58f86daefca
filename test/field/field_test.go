// Package field runs whole drives through the node, simulated and real, with the faults that robots have.
package field

import (
	"flag"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

var long = flag.Bool("long", false, "also run the tests that take minutes")

const wheeled = "motion_model:=wheeled"

func tour(seconds float64, faults ...sim.Fault) sim.Scenario {
	s := sim.Rover(sim.Tour(seconds, 5)...)
	s.Faults = faults
	return s
}

// metreLevel swaps RTK for an ordinary receiver.
func metreLevel(s sim.Scenario, horizontal, vertical float64) sim.Scenario {
	s.Fix.Horizontal, s.Fix.Vertical, s.Doppler.Sigma = horizontal, vertical, 0.1
	return s
}

// tracks fails unless an RTK run is on the truth from some seconds on.
func tracks(t testing.TB, run *rig.Run, from float64) {
	t.Helper()
	check.Below(t, "horizontal error", run.After(from).Of(score.Error.Horizontal).Max(), 0.2)
	check.Below(t, "heading error", run.After(from).Of(score.Error.Heading).Max(), 2)
}

func usedShare(run *rig.Run, input string) float64 {
	return float64(run.Input(input).Used) / float64(run.Input(input).Received)
}
