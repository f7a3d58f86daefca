package field

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func TestCovarianceIsHonest(t *testing.T) {
	check.Slow(t)
	flight := sim.Repeat(240, sim.Fly(15, 20, 0, 1), sim.Fly(10, 22, 2, 0), sim.Fly(10, 18, 0, -1), sim.Fly(12, 20, -3, 0))
	for name, change := range map[string]func(*sim.Scenario){
		"RTK and wheels":         func(*sim.Scenario) {},
		"RTK fixes alone":        func(s *sim.Scenario) { s.Doppler.Rate, s.Wheels.Rate = 0, 0 },
		"metre-level and wheels": func(s *sim.Scenario) { *s = metreLevel(*s, 1.5, 3) },
		"vibrating frame":        func(s *sim.Scenario) { s.IMU.Vibration = 5 },
		"industrial IMU":         func(s *sim.Scenario) { s.IMU.Grade = sim.Industrial() },
		"outages":                func(s *sim.Scenario) { s.Faults = []sim.Fault{sim.Outage(100, 130), sim.Outage(190, 220)} },
		"late wheels and outages": func(s *sim.Scenario) {
			s.Faults = []sim.Fault{sim.Late(1.5).On(sim.WheelsTopic), sim.Outage(100, 130), sim.Outage(190, 220)}
		},
		"aircraft": func(s *sim.Scenario) { *s = metreLevel(*s, 1.5, 3); s.Script, s.Wheels.Rate = flight, 0 },
	} {
		var position, attitude score.Series
		for _, nees := range rig.Each(12, func(seed int) [2]float64 {
			s := tour(240)
			s.Seed, s.Heading, s.IMU.Rate = uint64(seed), float64(seed), 50
			change(&s)
			errs := rig.Simulate(t, s).After(40)
			return [2]float64{errs.Of(score.Error.PositionNEES).Mean(), errs.Of(score.Error.AttitudeNEES).Mean()}
		}) {
			position, attitude = append(position, nees[0]), append(attitude, nees[1])
		}
		t.Logf("%s: NEES of position %.2f, of attitude %.2f", name, position.Mean(), attitude.Mean())
		for what, nees := range map[string]float64{"position": position.Mean(), "attitude": attitude.Mean()} {
			check.Above(t, name+": NEES of "+what, nees, 3/1.5)
			check.Below(t, name+": NEES of "+what, nees, 3*1.5)
		}
	}
}

func TestPlantedErrorsAreRecovered(t *testing.T) {
	check.Slow(t)
	rig.Each(8, func(seed int) bool {
		random := rand.New(rand.NewPCG(uint64(seed), 7))
		within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
		s := tour(300)
		s.Seed, s.IMU.Misalignment, s.Wheels.ScaleError = uint64(seed), lie.Vec3{Y: within(0.1), Z: within(0.1)}, within(0.05)
		s.Fix.Delay, s.Doppler.Delay, s.Wheels.Delay = within(0.2), within(0.2), 0.3+within(0.35)
		run := rig.Simulate(t, s)
		for name, planted := range map[string]struct{ value, sigmaBelow float64 }{
			"wheel_scale": {1 + s.Wheels.ScaleError, 0.002}, "mount_pitch": {s.IMU.Misalignment.Y, 0.005}, "mount_yaw": {s.IMU.Misalignment.Z, 0.005},
			"gnss_fix_delay": {s.Fix.Delay, 0.01}, "gnss_velocity_delay": {s.Doppler.Delay, 0.01}, "odometry_delay": {s.Wheels.Delay, 0.01},
		} {
			q := run.Quantity(t, strings.ReplaceAll(name, "_", " "))
			check.Near(t, name, q.Value[0], planted.value, 3*q.Sigma[0])
			check.Below(t, name+"'s sigma", q.Sigma[0], planted.sigmaBelow)
		}
		tracks(t, run, 150)
		run.Warned(t)
		return true
	})
}
