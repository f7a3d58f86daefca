package field

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

const free = "motion_model:=free"

func endsAs(t *testing.T, run *rig.Run, model string) {
	t.Helper()
	if !strings.HasPrefix(run.MotionModel, model) {
		t.Errorf("the motion model is %q, want %s", run.MotionModel, model)
	}
}

func TestRealDrivesShowTheirKindOfVehicle(t *testing.T) {
	t.Parallel()
	for model, names := range map[string][]string{
		"wheeled": {"cart", "weave", "hills", "suburb", "boston", "slam"},
		"free":    {"plane", "quad", "hover", "canberra", "racer"},
	} {
		for _, name := range names {
			t.Run(name, func(t *testing.T) { endsAs(t, &rig.Run{Status: statusOf(t, load(t, name).Job())}, model) })
		}
	}
}

func physical(t *testing.T, file string) sim.Scenario {
	t.Helper()
	motion, err := sim.ReadMotion(check.Physics(t, file))
	check.NoError(t, err)
	return motion.Rover()
}

func TestAVehicleWithoutOdometryIsFoundToBeWheeled(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"mower2.csv.gz", "skid2.csv.gz", "car2.csv.gz", "tractor2.csv.gz"} {
		t.Run(file, func(t *testing.T) {
			s := physical(t, file)
			s.Wheels.Rate, s.Faults = 0, with(sim.Outage(115, 145))
			run := rig.Simulate(t, s)
			endsAs(t, run, "wheeled")
			drift := func(run *rig.Run) float64 { return run.After(115).Of(score.Error.Horizontal).Max() }
			below(t, "drift", drift(run), 1.5*drift(rig.Simulate(t, s, wheeled)))
			honest(t, run.After(1))
		})
	}
}

func TestWhatIsNotOnWheelsComesToNoHarm(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	each := func(legs []sim.Leg, wind lie.Vec3) (moved []sim.Leg) {
		for _, leg := range legs {
			moved = append(moved, leg.InWind(wind))
		}
		return moved
	}
	rounds := sim.Repeat(240, sim.Straight(25, 2), sim.Turn(15, 2, 2), sim.Straight(20, 2), sim.Turn(15, 2, -2.5))
	flight := sim.Repeat(120, sim.Fly(12, 6, 0, 0), sim.Fly(8, 6, 2, 0), sim.Fly(8, 6, -2, 0))
	crab := sim.Repeat(60, sim.Leg{Duration: 15, Velocity: lie.Vec3{Y: 3}}, sim.Leg{Duration: 15, Velocity: lie.Vec3{X: 2, Y: -2}})
	for name, script := range map[string][]sim.Leg{
		"a boat in a current":                    each(rounds, lie.Vec3{X: 0.3, Y: -0.3}),
		"a boat that meets a current":            slices.Concat(rounds, each(rounds, lie.Vec3{X: 0.5})),
		"an aircraft in wind":                    each(flight, lie.Vec3{X: 2, Y: 1}),
		"a multirotor, nose first and then not":  slices.Concat(flight, crab),
		"a level platform, nose first, then not": slices.Concat(rounds, crab),
	} {
		t.Run(name, func(t *testing.T) {
			s := sim.Rover(append([]sim.Leg{sim.Stand(5)}, script...)...)
			s.Wheels.Rate, s.IMU.Rate = 0, 50
			run, told := rig.Simulate(t, s), rig.Simulate(t, s, free)
			endsAs(t, run, "free")
			below(t, "worst error", run.After(30).Of(score.Error.Horizontal).Max(), told.After(30).Of(score.Error.Horizontal).Max()+0.1)
			below(t, "RMS heading error", run.After(30).Of(score.Error.Heading).RMS(), math.Max(2*told.After(30).Of(score.Error.Heading).RMS(), 2))
			below(t, "share outside 3σ", shareOutside(run.After(1)), shareOutside(told.After(1))+0.02)
			run.Warned(t)
		})
	}
}

func TestASwerveDriveWithoutOdometryStaysHonest(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"swerve1.csv.gz", "swerve2.csv.gz"} {
		s := physical(t, file)
		s.Wheels.Rate = 0
		run := rig.Simulate(t, s)
		below(t, "RMS error", run.After(underWay).Of(score.Error.Horizontal).RMS(), 0.05)
		honest(t, run.After(1))
	}
}

func TestALongStopDoesNotLoseTheConstraint(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	rounds := sim.Repeat(160, sim.Straight(15, 2), sim.Turn(10, 2, 2), sim.Straight(15, 2), sim.Turn(10, 2, -2.5))
	s := sim.Rover(slices.Concat([]sim.Leg{sim.Stand(5)}, rounds, []sim.Leg{sim.Stand(3600), sim.Straight(15, 2)})...)
	s.Wheels.Rate, s.IMU.Rate = 0, 25
	endsAs(t, rig.Simulate(t, s), "wheeled")
}
