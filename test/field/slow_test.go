package field

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// mower stands for 10 s, then mows lanes, with RTK fixes and wheels.
func mower(seconds, speed float64) sim.Scenario {
	lane := sim.Straight(30, speed)
	lanes := sim.Repeat(seconds-10, lane, sim.Turn(10, 0.6*speed, math.Pi), lane, sim.Turn(10, 0.6*speed, -math.Pi))
	s := sim.Rover(append([]sim.Leg{sim.Stand(10)}, lanes...)...)
	s.IMU.Rate, s.Doppler.Rate = 50, 0
	s.Wheels.Sigma, s.Wheels.Encoders = 0.01, true
	return s
}

// wandering swaps RTK for fixes that wander by about a metre.
func wandering(s sim.Scenario) sim.Scenario {
	s.Fix.Horizontal, s.Fix.Vertical, s.Fix.Wander = 0.15, 0.3, sim.Wander{Sigma: 0.7, Time: 60}
	return s
}

// overSeeds runs a scenario with three draws of its noise and its starting heading.
func overSeeds(t *testing.T, s sim.Scenario, test func(*testing.T, *rig.Run), params ...string) {
	t.Helper()
	for seed := range uint64(3) {
		s.Seed, s.Heading = seed, 2*float64(seed)
		test(t, rig.Simulate(t, s, params...))
	}
}

// shareOutside returns the share of errors of position or heading that are beyond 3σ, or NaN.
func shareOutside(errs score.Errors) float64 {
	return errs.Of(func(e score.Error) float64 {
		if e.Horizontal() <= 3*e.HorizontalSigma() && e.Heading() <= 3*e.HeadingSigma() {
			return 0
		}
		return 1
	}).Mean()
}

// honest fails unless position and heading are inside 3σ nearly all the time.
func honest(t *testing.T, errs score.Errors) {
	t.Helper()
	check.Below(t, "share outside 3σ", shareOutside(errs), 0.03)
}

func TestASlowRobotFindsItsHeadingFromOrdinaryFixes(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	overSeeds(t, wandering(mower(300, 0.2)), func(t *testing.T, run *rig.Run) {
		after30Metres := run.After(10 + 30/0.2)
		check.Below(t, "heading sigma", after30Metres.Of(score.Error.HeadingSigma).Max(), 15)
		check.Below(t, "heading error", after30Metres.Of(score.Error.Heading).Max(), 15)
		check.Below(t, "RMS error", run.After(1).Of(score.Error.Horizontal).RMS(), 2)
		honest(t, run.Errors)
		run.Warned(t)
	})
}

func TestRTKThatStatesNoCovarianceIsFollowed(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := mower(240, 0.3)
	s.Fix.Claim.Absent = true
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "RMS error", run.After(1).Of(score.Error.Horizontal).RMS(), 0.3)
		run.Warned(t)
	})
}

func TestASlowRobotLearnsItsWheelScale(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := mower(220, 0.35)
	s.Wheels.ScaleError, s.Faults = 0.05, with(sim.Outage(170, 210))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "drift", run.After(170).Of(score.Error.Horizontal).Max(), 0.3)
	})
}

func TestStoppingAndReversingTeachesNoDelay(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Repeat(150, sim.Stand(2), sim.Straight(8, 1), sim.Stand(2), sim.Reverse(6, 0.7), sim.Turn(6, 1, 1.5))...)
	s.Doppler.Rate = 0
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		delay := run.Quantity(t, "gnss fix delay")
		check.Below(t, "delay", math.Abs(delay.Value[0]), 3*delay.Sigma[0])
		honest(t, run.Errors)
	})
}

func TestAnUncalibratedGyroKeepsItsHeading(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := wandering(mower(240, 1))
	s.Faults = with(editIMU(func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3) { return gyro.Add(lie.Vec3{Z: 3.4 * sim.Degree}), accel }))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "RMS heading error", run.After(40).Of(score.Error.Heading).RMS(), 10)
		run.WarnedOf(t, "large-bias")
	})
}

func TestAnIMUGluedOnAskewIsLearned(t *testing.T) {
	t.Parallel()
	s := tour(150)
	s.IMU.Misalignment.Z = 20 * sim.Degree
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Near(t, "mounting", math.Abs(run.Quantity(t, "mount yaw").Value[0]), 20*sim.Degree, sim.Degree)
		tracks(t, run, 60)
		run.WarnedOf(t, "misaligned")
	})
}

func TestACrawlWithoutWheelsIsTakenToBeForward(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for speed, forward := range map[float64]bool{0.2: true, -0.2: false} {
		s := sim.Rover(sim.Straight(120, speed))
		s.Doppler.Rate, s.Wheels.Rate = 0, 0
		overSeeds(t, s, func(t *testing.T, run *rig.Run) {
			if off := run.After(60).Of(score.Error.Heading).Median(); math.IsNaN(off) || off < 20 != forward {
				t.Errorf("at %v m/s the heading is %.0f° off", speed, off)
			}
			honest(t, run.Errors)
		}, wheeled)
	}
}

func TestACrawlOnOrdinaryFixesAloneClaimsNoWrongHeading(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := wandering(mower(240, 0.4))
	s.IMU.Grade, s.Wheels.Rate, s.Fix.Claim.Absent = sim.Industrial(), 0, true
	overSeeds(t, s, func(t *testing.T, run *rig.Run) { honest(t, run.Errors) }, wheeled)
}
