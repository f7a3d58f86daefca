package field

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// interrupted tours for 100 s, does something else, and tours again.
func interrupted(speed float64, legs ...sim.Leg) sim.Scenario {
	s := sim.Rover(slices.Concat(sim.Tour(100, speed), legs, sim.Tour(100, speed)[1:])...)
	s.IMU.Rate, s.Wheels.Encoders = 50, true
	return s
}

func blames(t *testing.T, run *rig.Run, code, topic string) {
	t.Helper()
	if run.Warned(t, code); run.WarnedOf(t, code).Topic != topic {
		t.Errorf("want %s blamed, got %v", topic, run.Findings)
	}
}

func TestWheelsThatSpinOnTheSpotAreSetAsideAndTakenBack(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := wandering(interrupted(1, sim.Stand(30)))
	s.Doppler.Rate, s.Faults = 0, with(sim.WheelsRead(1).Between(100, 130))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "error from 20 s afterwards", run.After(150).Of(score.Error.Horizontal).Max(), 4)
		check.Above(t, "share of the wheels used", usedShare(run, "odometry"), 0.7)
		blames(t, run, "rejected", sim.WheelsTopic)
	})
}

func TestAFrozenFixIsAsGoodAsNone(t *testing.T) {
	t.Parallel()
	worst := func(fault sim.Fault) (float64, *rig.Run) {
		s := interrupted(2)
		s.Doppler.Rate, s.Faults = 0, with(fault)
		run := rig.Simulate(t, s)
		return run.After(80).Of(score.Error.Horizontal).Max(), run
	}
	without, _ := worst(sim.Outage(80, 125))
	frozen, run := worst(sim.Frozen().Between(80, 125))
	check.Below(t, "error", frozen, 1.2*without+0.05)
	honest(t, run.Errors)
	blames(t, run, "frozen", sim.FixTopic)
}

func TestOneWildFixBeforeTheHeadingIsKnown(t *testing.T) {
	t.Parallel()
	s := wandering(mower(120, 0.5))
	s.Wheels.Rate, s.Faults = 0, with(sim.FalseFixes(lie.Vec3{X: 15}).Between(59.9, 60.1))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "error", run.After(1).Of(score.Error.Horizontal).Max(), 6)
		run.Warned(t)
	})
}

func TestSpikesOfTheAccelerometerAreTakenOut(t *testing.T) {
	t.Parallel()
	overSeeds(t, tour(120, sim.Spikes(2000)), func(t *testing.T, run *rig.Run) {
		tracks(t, run, 20)
		run.WarnedOf(t, "imu-spikes")
	})
}

func TestABiasedVelocityDoesNotPullTheEstimateOffTheFixes(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	hop := func(east float64) sim.Leg { return sim.Stand(10).InWind(lie.Vec3{X: east, Y: 1}) }
	s := wandering(sim.Rover(sim.Repeat(400, sim.Stand(60), hop(3), sim.Stand(40), hop(-3))...))
	s.IMU.Rate, s.Wheels.Rate = 50, 0
	s.Fix.Claim.Absent, s.Doppler.Claim.Absent = true, true
	s.Faults = with(sim.VelocityBias(lie.Vec3{X: 0.05}))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "median error", run.After(60).Of(score.Error.Horizontal).Median(), 2.5)
		honest(t, run.Errors)
	})
}

func TestAParkedVehicleStaysPutAmongReflections(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := interrupted(5, sim.Stand(90))
	s.Faults = with(sim.FalseFixes(lie.Vec3{X: 3}).Between(115, 140), sim.FalseFixes(lie.Vec3{Y: 17}).Between(140, 180))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) { tracks(t, run, 40) })
}

func TestTheTiltIsKeptOverAGapInATurn(t *testing.T) {
	t.Parallel()
	s := interrupted(10, sim.Straight(20, 10), sim.Turn(8, 8, 1.5), sim.Straight(30, 10))
	s.Doppler.Rate, s.Wheels.Rate = 0, 0
	s.Faults = with(sim.Silence().On(sim.IMUTopic).Between(123, 124.6), sim.Outage(123, 153))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "tilt error", run.After(100).Of(score.Error.Tilt).Max(), 2)
		check.Below(t, "drift", run.After(100).Of(score.Error.Horizontal).Max(), 60)
		honest(t, run.After(100))
	}, wheeled)
}

func TestWheelsCarryTheEstimateWhileTheIMURestarts(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := interrupted(10, sim.Straight(20, 15), sim.Turn(10, 15, 0.8))
	s.Wheels.YawRateSigma = 0.005
	s.Faults = with(sim.Silence().On(sim.IMUTopic).Between(119, 122), sim.Outage(118, 128))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Above(t, "estimates in the gap", float64(len(run.Errors.Between(119, 122))), 20)
		check.Below(t, "error", run.After(100).Of(score.Error.Horizontal).Max(), 3)
		honest(t, run.After(100))
	})
}

func TestASaturatedGyroIsNamedAndCovered(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := interrupted(2, sim.Stand(5), sim.Turn(4, 0, 4*math.Pi), sim.Stand(2))
	s.Faults = with(sim.Saturate(125 * sim.Degree))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		honest(t, run.Errors)
		tracks(t, run, 140)
		run.Warned(t, "gyro-saturated")
	})
}

func TestARobotOnAFerryGoesWithIt(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := interrupted(2, sim.Stand(10), sim.Stand(40).InWind(lie.Vec3{X: 1.5}), sim.Stand(10))
	s.Faults = with(sim.WheelsRead(0).Between(108, 158))
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		check.Below(t, "error aboard", run.Errors.Between(120, 160).Of(score.Error.Horizontal).Max(), 0.5)
		honest(t, run.Errors)
		tracks(t, run, 180)
		blames(t, run, "rejected", sim.WheelsTopic)
	})
}

func TestAReceiverMayHoldItsFixWhileParked(t *testing.T) {
	t.Parallel()
	knock := sim.Edit(func(m *msgs.Imu) { m.LinearAcceleration.X += 3 }).Between(50, 50.1)
	for _, from := range []float64{0, 33} {
		s := sim.Rover(sim.Stand(90))
		if from > 0 {
			s.Script = []sim.Leg{sim.Stand(3), sim.Straight(15, 2), sim.Turn(10, 2, 1), sim.Stand(60)}
		}
		s.Fix.Rate, s.Doppler.Rate, s.Wheels.Rate = 20, 0, 0
		s.Faults = with(sim.Frozen().Between(from, 90), knock)
		run := rig.Simulate(t, s)
		check.Below(t, "error", run.After(1).Of(score.Error.Horizontal).Max(), 2)
		run.Warned(t)
	}
}

func TestWheelsThatWereSetAsideReturnWithoutFixesOnlyIfTheyFit(t *testing.T) {
	t.Parallel()
	noFixes := sim.Silence().On(sim.FixTopic).Between(50, 160)
	run := rig.Simulate(t, tour(160, sim.Slip(0.5, 0).Between(30, 50), noFixes))
	check.Above(t, "share used of wheels that recover", usedShare(run, "odometry"), 0.75)

	run = rig.Simulate(t, tour(100, sim.WheelsRead(0).Between(25, 100), sim.Outage(40, 55)))
	check.Below(t, "error with dead wheels", run.After(40).Of(score.Error.Horizontal).Max(), 5)
}

func TestWhatFollowsAGapOfTheIMU(t *testing.T) {
	t.Parallel()
	silent := func(to float64) sim.Fault { return sim.Silence().On(sim.IMUTopic).Between(40, to) }
	spike := sim.Edit(func(m *msgs.Imu) { m.LinearAcceleration.X -= 157 }).Between(41.499, 41.505)
	run := rig.Simulate(t, tour(70, silent(41.5), spike))
	check.Below(t, "error after a spike", run.After(40).Of(score.Error.Horizontal).Max(), 0.2)

	run = rig.Simulate(t, tour(130, silent(100)))
	check.Below(t, "tilt error while it coasts", run.Errors.Between(40, 100).Of(score.Error.Tilt).Max(), 5)
	tracks(t, run, 110)
}
