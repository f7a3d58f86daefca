package field

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestBurstsOfARealIMUAreTakenOut(t *testing.T) {
	t.Parallel()
	job := load(t, "field").Job()
	run, err := job.Trace(t.Context(), func(time.Duration) bool { return false })
	check.NoError(t, err)
	below(t, "distance from the fixes", run.Track.Compare(run.Fixes, 0).Horizontal.Errors().Max(), 3)
	(&rig.Run{Status: run.Status}).Warned(t, "imu-bursts", "no-heading") // it drives only 23 m
}

func TestAGyroBurstInAnOutage(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, fullScale := range []float64{250 * sim.Degree, -2000 * sim.Degree} {
		for _, samples := range []float64{2, 3, 5} {
			s := tour(100, sim.Outage(60, 90))
			s.Faults = append(s.Faults, sim.Edit(func(m *msgs.Imu) { m.AngularVelocity.Z = fullScale }).Between(70, 70+samples/s.IMU.Rate))
			run := rig.Simulate(t, s)
			below(t, "heading error", run.After(60).Of(score.Error.Heading).Max(), 3)
			run.WarnedOf(t, "imu-bursts")
		}
	}
}

func TestTheWheelsAndFixesCarryOnFromAFrozenIMU(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "frozen_imu", nil)
	frozen := run.between(80, 180)
	below(t, "heading error", frozen.Heading.Errors().Max(), 15)
	below(t, "position error", frozen.Horizontal.Errors().Max(), 2.5)
	below(t, "share beyond 3σ", 1-frozen.Heading.Within3Sigma(0), 0.01)
	run.Warned(t, "imu-frozen")
}

// hung repeats the first sample that it sees.
func hung() sim.Fault {
	var first *msgs.Imu
	return sim.Edit(func(m *msgs.Imu) {
		if first == nil {
			first = new(*m)
		}
		m.AngularVelocity, m.LinearAcceleration = first.AngularVelocity, first.LinearAcceleration
	})
}

func TestAFrozenIMUMayComeBack(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, tour(200), func(t *testing.T, s sim.Scenario) {
		s.Faults = with(hung().Between(60, 100))
		run := rig.Simulate(t, s)
		below(t, "position error", run.After(60).Of(score.Error.Horizontal).Max(), 1.5)
		honest(t, run.After(1))
		tracks(t, run, 160)
		run.Warned(t, "imu-frozen")
	})
}

// A simulator may put a body to sleep while it stands.
func TestAnIMUThatRepeatsWhileParkedIsNotBlamed(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(slices.Concat(sim.Tour(60, 1.5), []sim.Leg{sim.Stand(40)}, sim.Tour(40, 1.5))...)
	for seed := range uint64(6) {
		s.Seed, s.Wheels.Encoders, s.Faults = seed, seed%2 == 0, with(hung().Between(75, 100))
		if seed >= 4 {
			s.Wheels.Rate = 0
		}
		run := rig.Simulate(t, s)
		below(t, "heading error", run.After(75).Of(score.Error.Heading).Max(), 3)
		run.Warned(t)
	}
}

func TestAnIMUThatFreezesWhileParkedIsFoundOnDrivingOff(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	withEachSensorSet(t, sim.Rover(slices.Concat(sim.Tour(60, 1.5), []sim.Leg{sim.Stand(20)}, sim.Tour(40, 1.5))...), func(t *testing.T, s sim.Scenario) {
		s.Faults = with(hung().Between(70, 200))
		run := rig.Simulate(t, s)
		below(t, "position error", run.After(95).Of(score.Error.Horizontal).Max(), 1.5)
		run.WarnedOf(t, "imu-frozen")
	})
}

func TestATurntableIsNoStepOfTheGyrosBias(t *testing.T) {
	t.Parallel()
	for _, rate := range []float64{1 * sim.Degree, 2.5 * sim.Degree} {
		s := sim.Rover(slices.Concat(sim.Tour(60, 1.5), []sim.Leg{sim.Stand(10), sim.Turn(40, 0, 40*rate), sim.Stand(10)}, sim.Tour(30, 1.5))...)
		s.Wheels.YawRateSigma, s.Wheels.Encoders = 0.005, true
		s.Faults = with(sim.Edit(func(m *msgs.Odometry) { m.Twist.Linear, m.Twist.Angular = msgs.Vector3{}, msgs.Vector3{} }).Between(68, 118))
		run := rig.Simulate(t, s)
		below(t, "heading error", run.After(68).Of(score.Error.Heading).Max(), 2)
		run.Warned(t)
	}
}

func TestAStepOfTheBiasInYawAloneIsFoundOnDrivingOff(t *testing.T) {
	t.Parallel()
	s := sim.Rover(slices.Concat(sim.Tour(60, 1.5), []sim.Leg{sim.Stand(20)}, sim.Tour(60, 1.5))...)
	s.Wheels.YawRateSigma, s.Wheels.Encoders = 0.005, true
	s.Faults = with(sim.Edit(func(m *msgs.Imu) { m.AngularVelocity.Z += 1.3 * sim.Degree }).Between(70, 200))
	run := rig.Simulate(t, s)
	below(t, "heading error", run.After(90).Of(score.Error.Heading).Max(), 5)
	run.WarnedOf(t, "gyro-bias-changed")
}

func TestAnAccelerometerThatClipsIsNotBelieved(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "accel_clipping", nil, "barometer.topic:=/pressure")
	clipping := run.between(70, 130)
	below(t, "height error", clipping.Vertical.Errors().Max(), 3)
	below(t, "position error", clipping.Horizontal.Errors().Max(), 2.5)
	run.Warned(t, "accel-bias-changed")
	rig.Replay(t, rig.Real(t, "racer")).WarnedOf(t, "accel-bias-changed")
}

func TestAnIMUThatWarmsUp(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "warming_imu", nil)
	below(t, "RMS heading error", run.between(underWay, 360).Heading.Errors().RMS(), 8)
	run.Warned(t, "gyro-bias-changed")
}

func TestAGyroThatIsZeroedAnewInAStop(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "gyro_rezeroed", nil)
	below(t, "heading error", run.between(60, 220).Heading.Errors().Max(), 5)
	run.Warned(t, "gyro-bias-changed")
}

func TestSlippingWheelsDoNotMakeFalseFixesTrue(t *testing.T) {
	t.Parallel()
	errs := replayFaultBag(t, "false_fixes_and_slip", nil).between(underWay, 180).Horizontal
	below(t, "position error", errs.Errors().Max(), 10)
	below(t, "share beyond 3σ", 1-errs.Within3Sigma(0), 0.02)
}

func TestAWildFixAfterAFrozenReceiverKeepsTheHeading(t *testing.T) {
	t.Parallel()
	for _, wild := range []float64{20, 100} {
		s := tour(140, sim.Frozen().Between(50, 70), sim.FalseFixes(lie.Vec3{Y: wild}).Between(70, 70.2), sim.FalseFixes(lie.Vec3{X: 5}).Between(70.2, 140))
		run := rig.Simulate(t, s)
		below(t, "heading error", run.After(50).Of(score.Error.Heading).Max(), 5)
		below(t, "heading sigma", run.After(50).Of(score.Error.HeadingSigma).Max(), 15)
	}
}

func TestAGyrosDeadZoneIsNamedAndItsRoundingIsNot(t *testing.T) {
	t.Parallel()
	const width = 0.5 * sim.Degree
	rig.Simulate(t, tour(60, sim.Edit(func(m *msgs.Imu) {
		if math.Abs(m.AngularVelocity.Z) < width {
			m.AngularVelocity.Z = 0
		}
	}))).WarnedOf(t, "dead-zone")
	rig.Simulate(t, tour(60, sim.Edit(func(m *msgs.Imu) {
		m.AngularVelocity.Z = math.Round(m.AngularVelocity.Z/(width/4)) * (width / 4)
	}))).Warned(t)
}
