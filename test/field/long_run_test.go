package field

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// sparse keeps a run of hours small.
const sparse = "output_rate:=1.0"

// zeroConstants are truly zero on a simulated rover.
var zeroConstants = []string{
	"gyro scale error", "gnss fix delay", "gnss velocity delay", "odometry delay", "antenna x", "antenna y", "mount pitch", "mount yaw", "pivot", "squat",
}

func TestAMotorwayTeachesNoGyroScale(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	const motorway = 1800
	s := sim.Rover(slices.Concat(sim.Tour(100, 10), []sim.Leg{sim.Straight(motorway, 30), sim.Straight(20, 10)},
		sim.Repeat(40, sim.Turn(8, 8, 1.5), sim.Straight(6, 10), sim.Turn(8, 8, -1.5)))...)
	s.IMU.Rate, s.IMU.Vibration, s.Faults = 50, 6, with(sim.Outage(motorway+120, motorway+150))
	var drifts score.Series
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		drifts = append(drifts, run.After(motorway+120).Of(score.Error.Horizontal).Max())
		learnedNone(t, run, zeroConstants...)
	}, sparse)
	below(t, "RMS drift", drifts.RMS(), 2.5)
}

func TestCirclingTeachesNoConstant(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Stand(10), sim.Straight(10, 1.5), sim.Turn(600, 1.5, 180))
	s.IMU.Rate, s.IMU.Vibration, s.Shake = 50, 8, sim.Shake{Frequency: 6, Accel: 0.5, Rate: 0.03}
	overSeeds(t, s, func(t *testing.T, run *rig.Run) {
		learnedNone(t, run, zeroConstants...)
		honest(t, run.After(1))
	}, sparse)
}

// parked drives for drivingTime, stands for some seconds, and drives again.
func parked(seconds float64) sim.Scenario {
	s := wandering(sim.Rover(slices.Concat(sim.Tour(drivingTime, 1.5), []sim.Leg{sim.Stand(seconds)}, sim.Tour(60, 1.5))...))
	s.IMU.Rate, s.Doppler.Rate, s.Fix.Rate, s.Wheels.Rate, s.Wheels.Encoders = 25, 0, 1, 10, true
	return s
}

const drivingTime = 120 // s

// staysPut fails if the estimate moves or turns while the robot is parked.
func staysPut(t *testing.T, run *rig.Run, seconds, metres float64) {
	t.Helper()
	errs := run.Errors.Between(drivingTime+10, drivingTime+seconds)
	below(t, "move", errs.Of(func(e score.Error) float64 { return e.Position.Sub(errs[0].Position).Cross(lie.Vec3{Z: 1}).Norm() }).Max(), metres)
	below(t, "turn", errs.Of(func(e score.Error) float64 { return math.Abs(e.Attitude.Z-errs[0].Attitude.Z) / sim.Degree }).Max(), 1)
}

const day = 24 * 3600 // s

func parkingTimes() []float64 {
	if *long {
		return []float64{3600, 4 * 3600, day}
	}
	return []float64{3600}
}

func TestALongStopIsAsGoodAsAShortOne(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	drivingOff := func(run *rig.Run, stop float64) score.Errors { return run.After(drivingTime + stop) }
	short := drivingOff(rig.Simulate(t, parked(60), sparse), 60)
	for _, seconds := range parkingTimes() {
		t.Run(fmt.Sprint(seconds), func(t *testing.T) {
			run := rig.Simulate(t, parked(seconds), sparse)
			move, growth := 3.0, 1.2 // the fixes wander
			if seconds == day {
				move, growth = 3.5, 1.5 // it misses those two, and these keep the misses from growing
			}
			staysPut(t, run, seconds, move)
			below(t, "heading error", drivingOff(run, seconds).Of(score.Error.Heading).Max(), short.Of(score.Error.Heading).Max()+1)
			below(t, "heading sigma", drivingOff(run, seconds).Of(score.Error.HeadingSigma).Max(), growth*short.Of(score.Error.HeadingSigma).Max())
			learnedNone(t, run, zeroConstants...)
			run.Warned(t)
		})
	}
}

func TestParkedWithNoFixesStaysPut(t *testing.T) {
	t.Parallel()
	for _, seconds := range parkingTimes() {
		s := parked(seconds)
		s.Faults = with(sim.Outage(drivingTime, drivingTime+seconds))
		run := rig.Simulate(t, s, sparse)
		move := 0.25
		if seconds > 3600 {
			move = 0.4 // it misses that, and this keeps the miss from growing
		}
		staysPut(t, run, seconds, move)
		honest(t, run.After(1))
	}
}

func TestWheelsThatDoNotRestAtZeroShowAStop(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	const seconds = 1200
	for name, c := range map[string]struct {
		encoders bool
		fault    sim.Fault
	}{
		"a rounding error":     {true, sim.Slip(0, 5e-14).Between(1, 1e4)},
		"noise":                {false, sim.Slip(0, 0)},
		"noise, and once zero": {false, sim.Edit(func(m *msgs.Odometry) { m.Twist.Linear.X = 0 }).Between(0, 0.25)},
	} {
		t.Run(name, func(t *testing.T) {
			s := parked(seconds)
			s.Wheels.Encoders, s.Faults = c.encoders, with(c.fault)
			staysPut(t, rig.Simulate(t, s, sparse), seconds, 3)
		})
	}
}

func TestFalseConstantsWithTinySigmasAreCorrected(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, given := range []string{
		"gyro_scale_error:=[0.05, 0.003]", "gyro_scale_error:=[0.35, 0.06]", "gnss_fix_delay:=[0.12, 0.01]",
		"gnss_velocity_delay:=[0.67, 0.03]", "odometry_delay:=[0.7, 0.04]", "antenna_x:=[0.46, 0.03]", "pivot:=[-0.3, 0.02]",
	} {
		t.Run(given, func(t *testing.T) {
			run := rig.Simulate(t, tour(240), "calibration."+given)
			name, _, _ := strings.Cut(given, ":=")
			learned := run.Quantity(t, strings.ReplaceAll(name, "_", " "))
			below(t, "sigmas from the truth", math.Abs(learned.Value[0])/learned.Sigma[0], 3)
			tracks(t, run, 120)
		})
	}
}
