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

func lastError(run *rig.Run) score.Error { return run.Errors[len(run.Errors)-1] }

func TestStopsHoldTheEstimateWithoutGNSS(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, c := range map[string]struct {
		wheelRate, vibration, outage float64
		model                        string
	}{
		"shown by the wheels":      {20, 0, 95, "auto"},
		"shown by the quiet":       {0, 4, 95, "wheeled"},
		"seen by GNSS, then alone": {0, 0, 110, "free"},
	} {
		s := sim.Rover(append(sim.Tour(100, 5), sim.Stand(120))...)
		s.Wheels.Rate, s.IMU.Vibration, s.Faults = c.wheelRate, c.vibration, []sim.Fault{sim.Outage(c.outage, 300)}
		with, without := lastError(rig.Simulate(t, s, "motion_model:="+c.model)), lastError(rig.Simulate(t, s, "motion_model:="+c.model, "disable:=[stops]"))
		check.Below(t, name+": error", with.Horizontal(), 1.5)
		check.Below(t, name+": heading sigma against none", with.HeadingSigma()/without.HeadingSigma(), 0.7)
	}
}

func TestSmoothMotionIsNoStop(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	creep, slowSpin := lie.Vec3{X: 0.3}, sim.Turn(60, 0, 1)
	for name, c := range map[string]struct {
		sim.Leg
		model string
	}{
		"cruising": {sim.Straight(60, 10), "wheeled"}, "creeping": {sim.Straight(60, 0.3), "wheeled"},
		"hovering in a breeze": {sim.Stand(60).InWind(creep), "free"}, "hovering and turning": {slowSpin, "free"},
	} {
		s := sim.Rover(sim.Straight(5, 3), sim.Turn(10, 6, 2), sim.Turn(10, 3, -2), c.Leg)
		s.Wheels.Rate, s.Faults = 0, []sim.Fault{sim.Outage(50, 80)}
		if !slices.Equal(rig.Simulate(t, s, "motion_model:="+c.model).Errors, rig.Simulate(t, s, "motion_model:="+c.model, "disable:=[stops]").Errors) {
			t.Errorf("%s was taken for a stop", name)
		}
	}
}

func TestVeryLateWheelsBeginNoStop(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Repeat(120, sim.Stand(5), sim.Straight(10, 2), sim.Turn(8, 2, 1.5), sim.Stand(4), sim.Straight(8, 0.15), sim.Stand(4), sim.Straight(6, 0.3))...)
	s.Wheels.Latency, s.Faults = 1.8, []sim.Fault{sim.Outage(45, 120)}
	check.Below(t, "speed error", rig.Simulate(t, s).After(45).Of(score.Error.Speed).Max(), 0.1)
}

func TestNoSlipCutsDriftWithoutWheels(t *testing.T) {
	check.Slow(t)
	drift := func(model string) float64 {
		return score.Series(rig.Each(6, func(seed int) float64 {
			s := tour(160, sim.Outage(115, 160))
			s.Seed, s.Wheels.Rate = uint64(seed), 0
			return lastError(rig.Simulate(t, s, "motion_model:="+model)).Horizontal()
		})).RMS()
	}
	check.Below(t, "drift against the free model's", drift("wheeled")/drift("free"), 0.3)
}

func TestSkidSteering(t *testing.T) {
	t.Parallel()
	skid := func(leg sim.Leg) sim.Leg {
		leg.Velocity.Y = -0.25 * leg.YawRate
		return leg
	}
	s := sim.Rover(sim.Repeat(200, sim.Straight(10, 1), skid(sim.Turn(4, 0, 2)), sim.Straight(8, 1.5), skid(sim.Turn(5, 0.7, -2.5)))...)
	s.Faults = []sim.Fault{sim.Outage(170, 200)}
	run := rig.Simulate(t, s)
	check.Near(t, "pivot", run.Quantity(t, "pivot").Value[0], 0.25, 0.03)
	check.Below(t, "drift", lastError(run).Horizontal(), 0.5)
	run.Warned(t)
}

// A turn on the spot this slow could pass for gyro bias, but for the wheels' yaw rate.
func TestWheelYawRateRulesOutAStop(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Turn(20, 0, 0.6))
	s.Wheels.YawRateSigma = 0.002
	gyroBias, _ := s.Drive().Biases()
	q := rig.Simulate(t, s).Quantity(t, "gyro bias")
	check.Near(t, "gyro bias", q.Value[2], gyroBias.Z, 2*q.Sigma[2])
}

func TestConstantsWaitUntilTheyAreObservable(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Straight(300, 3))
	s.IMU.Vibration = 1
	for _, q := range rig.Simulate(t, metreLevel(s, 1, 2)).Learned {
		if q.Unit == "s" || q.Name == "pivot" || q.Name == "squat" {
			t.Errorf("a straight line at one speed taught the %s: %v", q.Name, q)
		}
	}
}

func TestDeadReckonsUntilTheFirstFix(t *testing.T) {
	t.Parallel()
	s := tour(120, sim.Outage(0, 60))
	run, drive := rig.Simulate(t, s), s.Drive()
	before := run.At(sim.At(59))
	moved := lie.Exp(lie.Vec3{Z: -s.Heading}).Apply(drive.Frame.FromECEF(drive.Truth(59).Position))
	check.NearVec(t, "place against the start", lie.Vec3(before.Odometry.Pose.Position), moved, 0.02*moved.Norm())
	check.Above(t, "heading sigma", run.Errors.Between(0, 60).Of(score.Error.HeadingSigma).Quantile(0), 90)
	if !math.IsNaN(before.Latitude) || run.Errors[0].Time > 0.1 {
		t.Errorf("the first estimate is at %v s, and the latitude before any fix is %v", run.Errors[0].Time, before.Latitude)
	}
	neverClaimsWrongly(t, "after the fix", run.Errors)
	check.Below(t, "error right after the fix", run.Errors.Between(60.1, 62).Of(score.Error.Horizontal).Max(), 1)
	tracks(t, run, 90)
	run.Warned(t)
}

func TestTurningOnTheSpotLeavesTheBasePut(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(append(sim.Tour(40, 2), sim.Stand(5), sim.Turn(30, 0, 15))...)
	s.Antenna = lie.Vec3{X: 0.5, Z: 0.5}
	withEachSensorSet(t, s, func(t *testing.T, s sim.Scenario) {
		check.Below(t, "error", rig.Simulate(t, s).After(45).Of(score.Error.Horizontal).Max(), 0.08)
	})
}

func TestWheelMessagesAsDriversFillThem(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	covariance := func(diagonal ...float64) sim.Fault {
		return sim.Edit(func(m *msgs.Odometry) {
			for i, v := range diagonal {
				m.Twist.Covariance[7*i] = v
			}
		})
	}
	for name, fault := range map[string]sim.Fault{
		"speed alone": covariance(), "Gazebo's": covariance(1e-5, 1e-5, 1e12, 1e12, 1e12, 1e-3),
		"sides disowned": covariance(0.001, 1e12, 1e12), "minus one": covariance(-1, -1, -1),
	} {
		run := rig.Simulate(t, tour(130, fault, sim.Outage(100, 130)))
		check.Below(t, name+": drift", lastError(run).Horizontal(), 1.5)
		check.Above(t, name+": share used", usedShare(run, "odometry"), 0.97)
		run.Warned(t)
	}
	run := rig.Simulate(t, tour(60, covariance(1e12, 1e12, 1e12), sim.Slip(0, 5)))
	check.Near(t, "share used of disowned messages", usedShare(run, "odometry"), 0, 0)
	tracks(t, run, 40)
}

func TestHolonomicSideSpeedIsBelieved(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	crab := sim.Leg{Duration: 30, Velocity: lie.Vec3{X: 0.3, Y: 1}}
	for name, fill := range map[string]func(*msgs.Odometry){
		"with noise": func(m *msgs.Odometry) { m.Twist.Linear.Z = 0 },
		"exactly zero until it crabs": func(m *msgs.Odometry) {
			if m.Twist.Linear.Z = 0; m.Stamp.SinceEpoch() < sim.At(100) {
				m.Twist.Linear.Y = 0
			}
		},
	} {
		s := sim.Rover(append(sim.Tour(100, 2), crab)...)
		s.Wheels.ThreeAxis, s.Faults = true, []sim.Fault{sim.Edit(fill), sim.Outage(100, 130)}
		check.Below(t, name+": drift", lastError(rig.Simulate(t, s)).Horizontal(), 1)
	}
}
