package node_test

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
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func tour(seconds float64, faults ...sim.Fault) sim.Scenario {
	s := sim.Rover(sim.Tour(seconds, 5)...)
	s.Faults = faults
	return s
}

// tracks fails unless the run is on the truth from some seconds on.
func tracks(t *testing.T, run *rig.Run, from float64) {
	t.Helper()
	check.Below(t, "horizontal error", run.After(from).Of(score.Error.Horizontal).Max(), 0.15)
	check.Below(t, "heading error", run.After(from).Of(score.Error.Heading).Max(), 2)
}

func TestOneEstimatePerSampleFromTheFirstFix(t *testing.T) {
	s := tour(40, sim.Outage(0, 2))
	s.Wheels.Rate = 0
	run := rig.Simulate(t, s)
	check.Near(t, "estimates", float64(len(run.Estimates)), 3800, 0)
	tracks(t, run, 30)
	run.Warned(t)
	for _, e := range run.Estimates {
		rig.Sound(t, &e)
		if m := e.Odometry; m.FrameID != "map" || m.ChildFrameID != "base_link" {
			t.Fatalf("published %+v", m)
		}
	}
	last := run.Estimates[len(run.Estimates)-1].Odometry
	if slices.Contains(last.Pose.Covariance[:], 0) || slices.Contains(last.Twist.Covariance[:], 0) {
		t.Errorf("cross terms are missing from %+v", last)
	}
}

func TestYawVarianceSaysWhenHeadingIsUnknown(t *testing.T) {
	run := rig.Simulate(t, tour(40))
	check.Above(t, "least sigma while standing", run.Errors.Between(0, 5).Of(score.Error.HeadingSigma).Quantile(0), 90)
	check.Below(t, "sigma after driving", run.After(30).Of(score.Error.HeadingSigma).Max(), 3)
}

// With no turn to tell them apart, tilt and accelerometer bias stay uncertain together, and what
// the wheels leave open lies along the track. Facing north, that is y in the map and x in the body.
func TestCovariancesAreInTheirFrames(t *testing.T) {
	s := sim.Rover(sim.Stand(2), sim.Straight(58, 5))
	s.Heading, s.Faults = math.Pi/2, []sim.Fault{sim.Outage(30, 60), sim.Edit(func(m *msgs.Odometry) { m.Twist.Covariance[0] = 25 })}
	run := rig.Simulate(t, s)
	m := run.Estimates[len(run.Estimates)-1].Odometry
	check.Above(t, "forward over sideways twist variance", m.Twist.Covariance[0]/m.Twist.Covariance[7], 4)
	check.Above(t, "correlation of yaw with westward error", -m.Pose.Covariance[5]/math.Sqrt(m.Pose.Covariance[0]*m.Pose.Covariance[35]), 0.5)
}

func TestIMUAndOneSourceSuffice(t *testing.T) {
	s := tour(60)
	s.Doppler.Rate, s.Wheels.Rate = 0, 0
	tracks(t, rig.Simulate(t, s), 40)

	for name, silent := range map[string][]string{"wheels": {sim.FixTopic, sim.DopplerTopic}, "GNSS velocity": {sim.FixTopic, sim.WheelsTopic}} {
		s := tour(60, sim.Silence().On(silent...))
		run := rig.Simulate(t, s)
		last, truth := run.Estimates[len(run.Estimates)-1], s.Drive()
		travelled := truth.Truth(60).Position.Sub(truth.Truth(0).Position).Norm()
		check.Near(t, "distance by "+name, lie.Vec3(last.Odometry.Pose.Position).Norm(), travelled, 0.05*travelled)
		if !math.IsNaN(last.Latitude) {
			t.Errorf("%s gave the latitude %v", name, last.Latitude)
		}
	}
}

func TestMountingsComeFromAnywhereInTheTree(t *testing.T) {
	s := tour(60)
	s.IMU.Mounting = lie.Vec3{X: math.Pi, Z: math.Pi / 2}
	// base_link and a mast hang from a footprint, and the antenna from the mast.
	s.Faults = []sim.Fault{sim.Edit(func(m *msgs.TFMessage) {
		half := msgs.Quaternion{Z: 1}
		m.Transforms = append(m.Transforms[:1],
			msgs.TransformStamped{Header: msgs.Header{FrameID: "/footprint"}, ChildFrameID: "base_link", Translation: msgs.Vector3{Z: 0.2}, Rotation: msgs.Quaternion{W: 1}},
			msgs.TransformStamped{Header: msgs.Header{FrameID: "footprint"}, ChildFrameID: "mast", Translation: msgs.Vector3{Z: 1}, Rotation: half},
			msgs.TransformStamped{Header: msgs.Header{FrameID: "mast"}, ChildFrameID: "gnss_link", Translation: msgs.Vector3{X: 0.3, Y: -0.1}, Rotation: half})
	}), sim.Late(1).On(sim.StaticTFTopic)}
	run := rig.Simulate(t, s)
	tracks(t, run, 40)
	check.Below(t, "height error", run.After(40).Of(score.Error.Vertical).Max(), 0.15)
	run.Warned(t)
}

func TestBadBytesAreCountedAndSaidOnce(t *testing.T) {
	var log []string
	n := node.New(node.DefaultParams(), node.Options{Name: "/robot/ct_eskf", Log: func(_ node.Level, text string) { log = append(log, text) }})
	for range 3 {
		n.Receive("/robot/imu/data", new(msgs.Imu).Type(), []byte{0, 1, 0, 0, 7}, 0)
	}
	if len(log) != 1 || !strings.Contains(log[0], "/robot/imu/data: a message cannot be decoded") || n.Status().Inputs[0].Rejected["malformed"] != 3 {
		t.Errorf("logged %q with %+v", log, n.Status().Inputs)
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	s := tour(100)
	s.Fix.Latency, s.Wheels.Latency = 0.2, 0.6
	t.Run("usual", func(t *testing.T) { allocatesNothing(t, s) })
	t.Run("further sensors", func(t *testing.T) { allocatesNothing(t, withFurtherSensors(s, "slam"), furtherSensors...) })
}

func allocatesNothing(t *testing.T, s sim.Scenario, assignments ...string) {
	type packet struct {
		sim.Event
		data []byte
	}
	var packets []packet
	for e := range s.Drive().Events() {
		packets = append(packets, packet{e, msgs.Append(nil, e.Message)})
	}
	published := 0
	n := node.New(rig.Params(t, assignments...), node.Options{
		Publish: func(node.Endpoint, []byte) { published++ },
		Wanted:  func(topic string) bool { return topic != "/diagnostics" && topic != "/ct_eskf/events" }, // those are text, and seldom
	})
	half := len(packets) / 2
	// AllocsPerRun warms up with one run, which takes the first half.
	allocations := testing.AllocsPerRun(1, func() {
		for _, p := range packets[:half] {
			n.Receive(p.Topic, p.Message.Type(), p.data, p.Arrival)
		}
		packets = packets[half:]
	})
	check.Near(t, "allocations", allocations, 0, 0)
	check.Above(t, "published", float64(published), 9000)
}
