package field

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const withPressure = "barometer.topic:=" + sim.PressureTopic

func climb(faults ...sim.Fault) sim.Scenario {
	s := sim.Rover(sim.Repeat(150, sim.Stand(5), sim.Fly(15, 6, 1.5, 1.5), sim.Fly(15, 5, -2, 0), sim.Fly(10, 6, 1, -1))...)
	s.Wheels.Rate, s.Faults = 0, append([]sim.Fault{sim.Outage(70, 130)}, faults...)
	s.Barometer = sim.Barometer{Timing: sim.Timing{Rate: 20}, Sigma: 0.3, Wander: sim.Wander{Sigma: 0.2, Time: 10}, Weather: 0.002}
	return s
}

func heightInSigmas(e score.Error) float64 { return e.Vertical() / math.Sqrt(e.PositionCov.Z.Z) }

func TestABarometerHoldsTheHeightInAnOutage(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	var with, without score.Series
	for seed := range uint64(4) {
		s := climb()
		s.Seed = seed
		run := rig.Simulate(t, s, withPressure)
		with = append(with, run.Errors.Of(score.Error.Vertical).Max())
		without = append(without, rig.Simulate(t, s).Errors.Of(score.Error.Vertical).Max())
		check.Above(t, "share within 3 sigma", within3(run.Errors.Of(heightInSigmas)), 0.98)
		run.Warned(t)
	}
	t.Logf("with %.2f m, without %.2f m", with, without)
	check.Below(t, "worst height", with.Max(), 2)
	check.Below(t, "over that with no barometer", with.RMS()/without.RMS(), 0.7)
}

func TestAStepOfThePressureIsNoClimb(t *testing.T) {
	t.Parallel()
	for _, at := range []float64{40, 85} {
		door := sim.Edit(func(m *msgs.FluidPressure) { m.Pressure += 100 }).Between(at, 1e3)
		run := rig.Simulate(t, climb(door), withPressure)
		check.Below(t, "height", run.Errors.Of(score.Error.Vertical).Max(), 2)
	}
}

func TestABarometerThatHangsIsSetAside(t *testing.T) {
	t.Parallel()
	hung := sim.Edit(func(m *msgs.FluidPressure) { m.Pressure = 95000 }).Between(30, 1e3)
	run := rig.Simulate(t, climb(hung), withPressure)
	check.Below(t, "height in sigmas", run.Errors.Between(70, 130).Of(heightInSigmas).Max(), 3)
	run.Warned(t, "frozen")
}
