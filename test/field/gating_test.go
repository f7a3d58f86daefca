package field

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// withEachSensorSet runs a test with and without the sensors that GNSS fixes can do without.
func withEachSensorSet(t *testing.T, s sim.Scenario, test func(*testing.T, sim.Scenario)) {
	noVelocity, noWheels := s, s
	noVelocity.Doppler.Rate, noWheels.Wheels.Rate = 0, 0
	fixesAlone := noVelocity
	fixesAlone.Wheels.Rate = 0
	for name, s := range map[string]sim.Scenario{"everything": s, "no velocity": noVelocity, "no wheels": noWheels, "fixes alone": fixesAlone} {
		t.Run(name, func(t *testing.T) { test(t, s) })
	}
}

func claim(sigma float64) sim.Fault {
	return sim.Edit(func(m *msgs.NavSatFix) {
		m.PositionCovariance = [9]float64{0: sigma * sigma, 4: sigma * sigma, 8: sigma * sigma}
	})
}

func TestOverconfidentFixesAreFused(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, tour(120, claim(0.003)), func(t *testing.T, s sim.Scenario) {
		run := rig.Simulate(t, s)
		check.Above(t, "share of fixes used", usedShare(run, "gnss_fix"), 0.98)
		tracks(t, run, 40)
		run.Warned(t)

		run = rig.Simulate(t, metreLevel(s, 0.5, 0.5))
		check.Above(t, "share used of fixes 170 times worse than claimed", usedShare(run, "gnss_fix"), 0.85)
		check.Below(t, "error with those", run.After(60).Of(score.Error.Horizontal).RMS(), 0.5)
	})
}

func TestHonestCoarseFixesAreFused(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, metreLevel(tour(120), 2, 8), func(t *testing.T, s sim.Scenario) {
		run := rig.Simulate(t, s)
		check.Above(t, "share of fixes used", usedShare(run, "gnss_fix"), 0.99)
		check.Below(t, "error", run.After(40).Of(score.Error.Horizontal).RMS(), 1.5)
		run.Warned(t)
	})
}

func TestOneWildFixMovesLittle(t *testing.T) {
	t.Parallel()
	withEachSensorSet(t, metreLevel(tour(80), 3, 3), func(t *testing.T, s sim.Scenario) {
		// At 1 Hz with nothing else, even a true fix moves the estimate by metres.
		if s.Doppler.Rate+s.Wheels.Rate > 0 {
			s.Fix.Rate = 1
		}
		s.Faults = []sim.Fault{sim.FalseFixes(lie.Vec3{X: 15}).Between(69.9, 70.1)}
		run := rig.Simulate(t, s)
		check.Below(t, "move", run.After(70.02)[0].Position.Sub(run.After(69.99)[0].Position).Norm(), 1)
		run.Warned(t)
	})
}

func TestBackOnTheFixesAfterSlippingWheels(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, speed := range []float64{1, 5, 15} {
		for name, script := range map[string][]sim.Leg{"tour": sim.Tour(200, speed), "straight": append(sim.Tour(100, speed), sim.Straight(100, speed))} {
			s := sim.Rover(script...)
			s.Faults = []sim.Fault{sim.Outage(110, 170), sim.Slip(0.1, 0).Between(110, 170)}
			check.Below(t, name+": error from 10 s on", rig.Simulate(t, s).After(180).Of(score.Error.Horizontal).Max(), 0.3)
		}
	}
}

func TestNeverFollowsFalseFixes(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, tour(180, sim.Outage(100, 130), sim.FalseFixes(lie.Vec3{X: 700}).Between(130, 150)), func(t *testing.T, s sim.Scenario) {
		run := rig.Simulate(t, s)
		check.Below(t, "error", run.After(100).Of(score.Error.Horizontal).Max(), 60)
		tracks(t, run, 160)
	})
}

func TestResetsWhenThePositionIsWrong(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, tour(140, sim.FalseFixes(lie.Vec3{Y: 700}).Between(0, 60)), func(t *testing.T, s sim.Scenario) {
		run := rig.Simulate(t, s)
		check.Below(t, "error from 31 s on", run.After(91).Of(score.Error.Horizontal).Max(), 1)
		tracks(t, run, 120)
		run.Warned(t, "position-reset")
	})
}

func TestRealignsWhenTheHeadingIsWrong(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, speed := range []float64{1.5, 5} {
		s := sim.Rover(sim.Repeat(80, sim.Straight(4, speed), sim.Turn(5, 1.5*speed, 2), sim.Turn(5, speed, -1.5))...)
		s.Heading = math.Pi
		withEachSensorSet(t, s, func(t *testing.T, s sim.Scenario) {
			run := rig.Simulate(t, s, "initial.rpy:=[0, 0, 0]", "initial.rpy_sigma:=[0.02, 0.02, 0.02]")
			check.Below(t, "heading error from 30 s on", run.After(30).Of(score.Error.Heading).Max(), 5)
			tracks(t, run, 60)
			run.WarnedOf(t, "realigned")
		})
	}
}

func TestSpinningWheelsAreSetAside(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	ramp := sim.Fault(func(e *sim.Event) bool { return sim.Slip(0, min((sim.Seconds(e.Arrival)-110)/3, 1.5))(e) })
	for name, spin := range map[string]sim.Fault{"at once": sim.Slip(0, 1), "gradually": ramp} {
		s := sim.Rover(append(sim.Tour(100, 3), sim.Stand(50), sim.Straight(20, 3))...)
		noVelocity := metreLevel(s, 1, 2)
		noVelocity.Doppler.Rate = 0
		for receiver, s := range map[string]sim.Scenario{"RTK": s, "metre-level fixes": noVelocity} {
			t.Run(name+" with "+receiver, func(t *testing.T) {
				s.Faults = []sim.Fault{sim.Silence().Between(140, 200)}
				clean := rig.Simulate(t, s)
				s.Faults = append(s.Faults, spin.Between(110, 140))
				run := rig.Simulate(t, s)
				check.Below(t, "error", run.After(110).Of(score.Error.Horizontal).Max(), max(0.2, 1.5*s.Fix.Horizontal))
				for quantity, tolerance := range map[string]float64{"accelerometer bias": 0.02, "gyro bias": 5e-4, "wheel scale": 0.003} {
					for i, want := range clean.Quantity(t, quantity).Value {
						check.Near(t, quantity, run.Quantity(t, quantity).Value[i], want, tolerance)
					}
				}
				run.Warned(t, "rejected")
			})
		}
	}
}
