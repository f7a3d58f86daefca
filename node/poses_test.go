package node_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

var furtherSensors = []string{"pose.topic:=" + sim.PoseTopic, "magnetometer.topic:=" + sim.FieldTopic, "barometer.topic:=" + sim.PressureTopic}

func withFurtherSensors(s sim.Scenario, frame string) sim.Scenario {
	s.Poses = sim.Poses{Timing: sim.Timing{Rate: 10, Latency: 0.1}, Frame: frame, Sigma: 0.02, AngleSigma: 0.005}
	s.Magnetometer = sim.Magnetometer{Timing: sim.Timing{Rate: 5}, Sigma: 0.3 * sim.MicroTesla, Field: sim.EarthField(0)}
	s.Barometer = sim.Barometer{Timing: sim.Timing{Rate: 5}, Sigma: 0.3}
	return s
}

func TestOdomRidesOutEveryHandoverBetweenGNSSAndPoses(t *testing.T) {
	check.Slow(t)
	for _, frame := range []string{"slam", "map"} {
		s := withFurtherSensors(tour(70,
			sim.Outage(0, 12), sim.Outage(30, 50), sim.Silence().On(sim.PoseTopic).Between(20, 25),
			sim.MoveFrame(lie.Vec3{Z: 1}, lie.Vec3{X: 20}).Between(40, 1e3)), frame)
		b := newBench(t, node.Options{}, furtherSensors...).feed(s.Drive().Events())
		b.odomNeverJumps()
		drive, end := s.Drive(), last[*msgs.Odometry](b, "/odometry/local")
		driven := drive.Truth(70).Position.Sub(drive.Truth(0).Position).Norm()
		check.Near(t, frame+": distance in odom", poseOf(end).P.Norm(), driven, 0.03*driven)
	}
}

func TestPosesInAMapWithNoDatumLeaveNoPlaceOnTheEarth(t *testing.T) {
	s := withFurtherSensors(sim.Rover(sim.Straight(5, 1), sim.Stand(5)), "map")
	s.Fix.Rate, s.Doppler.Rate = 0, 0
	b := newBench(t, node.Options{}, furtherSensors...).feed(s.Drive().Events())
	check.Near(t, "fixes published", float64(len(b.topics["/gnss/filtered"])), 0, 0)
	if got := links(last[*msgs.TFMessage](b, "/tf")); got != "map>odom odom>base_link" {
		t.Errorf("published %s", got)
	}
}

func TestFurtherSensorsDropWhatIsNotANumber(t *testing.T) {
	s := withFurtherSensors(tour(10, sim.All(
		sim.Edit(func(m *msgs.PoseWithCovarianceStamped) { m.Pose.Orientation.X = math.NaN() }),
		sim.Edit(func(m *msgs.MagneticField) { m.Field.Y = math.Inf(1) }),
		sim.Edit(func(m *msgs.FluidPressure) { m.Pressure = math.NaN() }),
	).Between(5, 6)), "slam")
	run := rig.Simulate(t, s, furtherSensors...)
	run.Warned(t, slices.Repeat([]string{"not-finite"}, 3)...)
	rig.Sound(t, run.At(sim.At(10)))
}
