package node_test

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// bench is a node, and all that it has published.
type bench struct {
	*node.Node
	t      *testing.T
	topics map[string][]msgs.Message
}

// newBench hands the node's transforms back to it, as ROS does.
func newBench(t *testing.T, options node.Options, assignments ...string) *bench {
	b := &bench{t: t, topics: map[string][]msgs.Message{}}
	options.Publish = func(to node.Endpoint, data []byte) {
		m := msgs.New(to.Types[0])
		check.NoError(t, msgs.Decode(data, m))
		b.topics[to.Topic] = append(b.topics[to.Topic], m)
	}
	b.Node = node.New(rig.Params(t, assignments...), options)
	return b
}

func (b *bench) feed(events iter.Seq[sim.Event]) *bench {
	for e := range events {
		echoed := len(b.topics["/tf"])
		b.Receive(e.Topic, e.Message.Type(), msgs.Append(nil, e.Message), e.Arrival)
		for _, m := range b.topics["/tf"][echoed:] {
			b.Receive("/tf", m.Type(), msgs.Append(nil, m), e.Arrival)
		}
	}
	return b
}

func (b *bench) call(service string, request, response msgs.Message) {
	b.t.Helper()
	data, err := b.Call(service, msgs.Append(nil, request))
	check.NoError(b.t, err)
	check.NoError(b.t, msgs.Decode(data, response))
}

func all[M msgs.Message](b *bench, topic string) (list []M) {
	for _, m := range b.topics[topic] {
		list = append(list, m.(M))
	}
	return list
}

func last[M msgs.Message](b *bench, topic string) M {
	return b.topics[topic][len(b.topics[topic])-1].(M)
}

func span(s sim.Scenario, from, to float64) iter.Seq[sim.Event] {
	return sim.Inject(s.Drive().Events(), sim.Silence().Between(-1, from), sim.Silence().Between(to, 1e6))
}

func poseOf(m *msgs.Odometry) lie.SE23 {
	return lie.SE23{R: lie.Quat(m.Pose.Orientation).Mat(), P: lie.Vec3(m.Pose.Position)}
}

func linkOf(m msgs.TransformStamped) lie.SE23 {
	return lie.SE23{R: lie.Quat(m.Rotation).Mat(), P: lie.Vec3(m.Translation)}
}

func samePose(t *testing.T, what string, got, want lie.SE23, tolerance float64) {
	t.Helper()
	check.NearVec(t, what, got.P, want.P, tolerance)
	if check.NearMat(t, what, got.R, want.R, tolerance); t.Failed() {
		t.FailNow()
	}
}

func links(m *msgs.TFMessage) string {
	var names []string
	for _, link := range m.Transforms {
		names = append(names, link.FrameID+">"+link.ChildFrameID)
	}
	return strings.Join(names, " ")
}

func (b *bench) odomNeverJumps() {
	local := all[*msgs.Odometry](b, "/odometry/local")
	for i, m := range local[1:] {
		before := local[i]
		dt := (m.Stamp.SinceEpoch() - before.Stamp.SinceEpoch()).Seconds()
		fastest := func(v, w msgs.Vector3) float64 { return max(lie.Vec3(v).Norm(), lie.Vec3(w).Norm()) }
		step := poseOf(before).Inverse().Mul(poseOf(m))
		if step.P.Norm() > fastest(m.Twist.Linear, before.Twist.Linear)*dt+1e-9 || lie.Log(step.R).Norm() > (fastest(m.Twist.Angular, before.Twist.Angular)+0.101)*dt {
			b.t.Fatalf("odom jumps by %v at %v", step, m.Stamp)
		}
	}
}

func TestFramesComposeOnARealDrive(t *testing.T) {
	b := newBench(t, node.Options{}).feed(rig.Real(t, "tokyo"))
	filtered, local := all[*msgs.Odometry](b, "/odometry/filtered"), all[*msgs.Odometry](b, "/odometry/local")
	check.Near(t, "transforms", float64(len(b.topics["/tf"])), float64(len(filtered)), 0)
	for i, m := range all[*msgs.TFMessage](b, "/tf") {
		if links(m) != "map>odom odom>base_link" || m.Transforms[0].Stamp != filtered[i].Stamp || m.Transforms[1].Stamp != local[i].Stamp {
			t.Fatalf("published %+v", m)
		}
		samePose(t, "map to base", linkOf(m.Transforms[0]).Mul(linkOf(m.Transforms[1])), poseOf(filtered[i]), 1e-8)
		samePose(t, "odom to base", linkOf(m.Transforms[1]), poseOf(local[i]), 1e-12)
	}
	b.odomNeverJumps()
}

func TestOdomRidesOutResetsAndANewDatum(t *testing.T) {
	s := tour(100, sim.Outage(0, 15), sim.FalseFixes(lie.Vec3{X: 8}).Between(30, 40))
	b := newBench(t, node.Options{}).feed(span(s, 0, 45))
	b.call("/datum", &msgs.GeoPose{Position: msgs.GeoPoint{Latitude: 47.5, Longitude: 8.4}}, new(msgs.Empty))
	b.feed(span(s, 45, 50)).call("/reset", new(msgs.Empty), new(msgs.Empty))
	b.feed(span(s, 50, 60)).call("/set_pose", &msgs.PoseWithCovarianceStamped{Pose: msgs.PoseWithCovariance{Orientation: msgs.Quaternion{Z: 1}}}, new(msgs.Empty))
	b.feed(span(s, 60, 100)).odomNeverJumps()
	check.Above(t, "distance from the new datum", lie.Vec3(last[*msgs.Odometry](b, "/odometry/filtered").Pose.Position).Norm(), 1e4)
	check.Below(t, "tilt in odom", poseOf(last[*msgs.Odometry](b, "/odometry/local")).R.Z.Cross(lie.Vec3{Z: 1}).Norm(), 0.03)
}

func TestOdomGoesOnFromTheWheelsWhileTheIMURestarts(t *testing.T) {
	s := sim.Rover(sim.Stand(5), sim.Straight(40, 15))
	s.Faults = []sim.Fault{sim.Silence().On(sim.IMUTopic).Between(30, 33)}
	b := newBench(t, node.Options{}).feed(s.Drive().Events())
	b.odomNeverJumps()
	drive, end := s.Drive(), last[*msgs.Odometry](b, "/odometry/local")
	driven := drive.Truth(sim.Seconds(end.Stamp.SinceEpoch())).Position.Sub(drive.Truth(0).Position).Norm()
	check.Near(t, "distance in odom", poseOf(end).P.Norm(), driven, 2)
}

func TestWorksAgainstTheBaseDriversOdom(t *testing.T) {
	for _, child := range []string{"base_link", "base_footprint"} {
		s, drop := tour(40), lie.SE23{R: lie.Identity()}
		if child == "base_footprint" {
			drop.P.Z = -0.2
			s.Faults = append(s.Faults, sim.Edit(func(m *msgs.TFMessage) {
				m.Transforms = append(m.Transforms, msgs.TransformStamped{
					Header: msgs.Header{FrameID: child}, ChildFrameID: "base_link", Translation: msgs.Vector3{Z: 0.2}, Rotation: msgs.Quaternion{W: 1},
				})
			}))
		}
		if got := links(last[*msgs.TFMessage](newBench(t, node.Options{}).feed(span(s, 0, 1)), "/tf")); got != "map>odom odom>"+child {
			t.Errorf("alone, it published %s", got)
		}
		// The driver's odom is turned and shifted against the world, and its transforms come 80 ms late.
		drive, offset := s.Drive(), lie.SE23{R: lie.Exp(lie.Vec3{Z: 1}), P: lie.Vec3{X: 5}}
		theirs := func(at float64) lie.SE23 {
			truth := drive.Truth(at)
			return offset.Mul(lie.SE23{R: drive.Frame.Axes.T().Mul(truth.Attitude), P: drive.Frame.FromECEF(truth.Position)})
		}
		b := newBench(t, node.Options{ListenFirst: time.Second}).feed(sim.Inject(drive.Events(), func(e *sim.Event) bool {
			if e.Topic == sim.WheelsTopic {
				pose := theirs(sim.Seconds(e.Arrival)).Mul(drop)
				*e = sim.Event{Topic: "/tf", Arrival: e.Arrival + 80*time.Millisecond, Message: &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
					Header: msgs.Header{Stamp: msgs.TimeAt(e.Arrival), FrameID: "odom"}, ChildFrameID: child,
					Translation: msgs.Vector3(pose.P), Rotation: msgs.Quaternion(pose.R.Quat()),
				}}}}
			}
			return true
		}))
		if slices.ContainsFunc(all[*msgs.TFMessage](b, "/tf"), func(m *msgs.TFMessage) bool { return links(m) != "map>odom" }) {
			t.Error("it became a second parent")
		}
		samePose(t, "map to base", linkOf(last[*msgs.TFMessage](b, "/tf").Transforms[0]).Mul(theirs(40)), poseOf(last[*msgs.Odometry](b, "/odometry/filtered")), 0.01)
	}
}

func TestPlanarOutputAtALimitedRateInANamespace(t *testing.T) {
	s := tour(34)
	b := newBench(t, node.Options{Name: "/r1/ct_eskf"}, "planar:=true", "output_rate:=30", "frames.map:=world", "frames.odom:=r1/odom", "tf.earth_to_map:=true")
	b.feed(sim.Inject(s.Drive().Events(), sim.Rename(sim.IMUTopic, "/r1/imu/data"), sim.Rename(sim.FixTopic, "/r1/gnss/fix")))
	check.Near(t, "estimates", float64(len(b.topics["/r1/odometry/filtered"])), 34*30, 2)
	m, tf := last[*msgs.Odometry](b, "/r1/odometry/filtered"), last[*msgs.TFMessage](b, "/tf")
	if q := m.Pose.Orientation; m.Pose.Position.Z != 0 || q.X != 0 || q.Y != 0 || links(tf) != "world>r1/odom r1/odom>base_link" {
		t.Errorf("published %+v and %s", m, links(tf))
	}
	samePose(t, "world to base", linkOf(tf.Transforms[0]).Mul(linkOf(tf.Transforms[1])), poseOf(m), 1e-9)
	check.Near(t, "height in the fix", last[*msgs.NavSatFix](b, "/r1/gnss/filtered").Altitude, earth.FromECEF(s.Drive().Truth(34).Position).Altitude, 0.2)
	check.NearVec(t, "the datum", linkOf(last[*msgs.TFMessage](b, "/tf_static").Transforms[0]).P, s.Origin.ECEF(), 1)
}

func TestFilteredIMUAndFix(t *testing.T) {
	s := sim.Rover(append(sim.Tour(100, 5), sim.Stand(25))...)
	s.IMU.Mounting = lie.Vec3{X: math.Pi / 2, Z: 1}
	b, drive := newBench(t, node.Options{}).feed(s.Drive().Events()), s.Drive()
	var gyro, accel lie.Vec3
	samples := all[*msgs.Imu](b, "/imu/filtered")
	for _, m := range samples[len(samples)-1500:] {
		toENU := lie.Quat(m.Orientation).Mat()
		gyro, accel = gyro.Add(lie.Vec3(m.AngularVelocity).Scale(1.0/1500)), accel.Add(toENU.Apply(lie.Vec3(m.LinearAcceleration)).Scale(1.0/1500))
	}
	check.NearVec(t, "mean rate", gyro, lie.Vec3{}, 5e-4)
	check.NearVec(t, "mean acceleration in ENU", accel, lie.Vec3{Z: 9.807}, 0.01)
	m, fix := last[*msgs.Imu](b, "/imu/filtered"), last[*msgs.NavSatFix](b, "/gnss/filtered")
	check.NearMat(t, "orientation", lie.Quat(m.Orientation).Mat(), drive.Frame.Axes.T().Mul(drive.Truth(125).Attitude).Mul(lie.FromRPY(s.IMU.Mounting)), 0.02)
	check.NearVec(t, "fix", earth.Degrees(fix.Latitude, fix.Longitude, fix.Altitude).ECEF(), drive.Truth(125).Position, 0.05)
	if m.FrameID != "imu_link" || fix.FrameID != "base_link" || fix.PositionCovariance[0] <= 0 {
		t.Errorf("published %+v and %+v", m, fix)
	}
}

func TestUnwantedOutputsAreNotMade(t *testing.T) {
	b := newBench(t, node.Options{Wanted: func(string) bool { return false }}).feed(span(tour(5), 0, 5))
	if len(b.topics) != 3 || b.topics["/ct_eskf/ready"] == nil || b.topics["/tf"] == nil || b.topics["/odometry/filtered"] == nil {
		t.Errorf("published on %d topics", len(b.topics))
	}
}

func TestDiagnosticsFollowTheDrive(t *testing.T) {
	check.Slow(t)
	b := newBench(t, node.Options{}).feed(tour(200, sim.Outage(0, 2), sim.Outage(40, 50), sim.Silence().On(sim.WheelsTopic).Between(0, 1.5),
		sim.Silence().On(sim.IMUTopic).Between(60, 60.6), sim.Late(0.3).On(sim.FixTopic), sim.FalseFixes(lie.Vec3{X: 9}).Between(30, 31)).Drive().Events())
	var states []string
	var imuLevels []uint8
	for _, m := range all[*msgs.DiagnosticArray](b, "/diagnostics") {
		states, imuLevels = append(states, m.Status[0].Message), append(imuLevels, m.Status[1].Level)
	}
	if got := strings.Join(slices.Compact(states), ", "); got != "waiting, dead reckoning, aligning, tracking, dead reckoning, tracking" {
		t.Errorf("states: %s", got)
	}
	if got := slices.Compact(imuLevels); !slices.Equal(got, []uint8{0, 1, 0}) {
		t.Errorf("the IMU's levels: %v", got)
	}
	text := fmt.Sprint(last[*msgs.DiagnosticArray](b, "/diagnostics").Status)
	for _, want := range []string{"{gyro bias ", "{wheel scale ", "{rate (Hz) 99.7}", "{delay (s) 0.300}", "{rejected: outlier 5}"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
	afterGap := fmt.Sprint(all[*msgs.DiagnosticArray](b, "/diagnostics")[70].Status)
	if !strings.Contains(afterGap, "{imu-gap ") || strings.Contains(text, "{imu-gap ") {
		t.Errorf("the gap is not shown for just a minute: %s, and then %s", afterGap, text)
	}
}

func TestConversionsWaitForADatum(t *testing.T) {
	b := newBench(t, node.Options{})
	var point msgs.Vector3
	var place msgs.GeoPoint
	if b.call("/fromLL", &place, &point); !math.IsNaN(point.X) {
		t.Errorf("with no datum, answered %v", point)
	}
	b.feed(span(tour(30), 0, 30))
	fix := last[*msgs.NavSatFix](b, "/gnss/filtered")
	b.call("/fromLL", &msgs.GeoPoint{Latitude: fix.Latitude, Longitude: fix.Longitude, Altitude: fix.Altitude}, &point)
	check.NearVec(t, "the vehicle's place", lie.Vec3(point), poseOf(last[*msgs.Odometry](b, "/odometry/filtered")).P, 1e-6)
	b.call("/toLL", &point, &place)
	check.Near(t, "latitude", place.Latitude, fix.Latitude, 1e-11)
}

func TestInitialPosePlacesARobotWithoutGNSS(t *testing.T) {
	s := tour(17, sim.Outage(0, 17))
	b := newBench(t, node.Options{}, "datum:=[47.4, 8.5, 450]").feed(span(s, 0, 2))
	if got := links(last[*msgs.TFMessage](b, "/tf")); got != "odom>base_link" {
		t.Errorf("before its place is known, it published %s", got)
	}
	b.feed(slices.Values([]sim.Event{{Topic: "/initialpose", Arrival: sim.At(2), Message: &msgs.PoseWithCovarianceStamped{
		Header: msgs.Header{FrameID: "map"},
		Pose:   msgs.PoseWithCovariance{Position: msgs.Vector3{X: 100}, Orientation: msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: s.Heading}).Quat())},
	}}})).feed(span(s, 2, 17))
	drive := s.Drive()
	check.NearVec(t, "place", poseOf(last[*msgs.Odometry](b, "/odometry/filtered")).P, drive.Frame.FromECEF(drive.Truth(17).Position).Add(lie.Vec3{X: 100}), 1.5)
}

func TestSimulatedTimeReplacesArrival(t *testing.T) {
	b := newBench(t, node.Options{}, "use_sim_time:=true", "imu.stamps:=arrival")
	for e := range span(tour(5), 0, 5) {
		wall := e.Arrival/3 + time.Hour
		b.feed(slices.Values([]sim.Event{{Topic: "/clock", Arrival: wall, Message: &msgs.Clock{Clock: msgs.TimeAt(e.Arrival)}}, {Topic: e.Topic, Arrival: wall, Message: e.Message}}))
	}
	check.Near(t, "last stamp", sim.Seconds(last[*msgs.Odometry](b, "/odometry/filtered").Stamp.SinceEpoch()), 4.99, 1e-6)
	check.Near(t, "last diagnostics", sim.Seconds(last[*msgs.DiagnosticArray](b, "/diagnostics").Stamp.SinceEpoch()), 4, 0.1)
}

func TestParametersAreSetAllOrNone(t *testing.T) {
	b := newBench(t, node.Options{})
	rate := msgs.Parameter{Name: "output_rate", Value: msgs.ParameterValue{Type: msgs.ParameterInteger, Integer: 10}}
	var result msgs.ParameterResult
	b.call("/ct_eskf/set_parameters_atomically", &msgs.Parameters{Parameters: []msgs.Parameter{rate, {Name: "plain", Value: msgs.ParameterValue{Type: msgs.ParameterBool, Bool: true}}}}, &result)
	b.feed(span(tour(4), 0, 2))
	b.call("/ct_eskf/set_parameters_atomically", &msgs.Parameters{Parameters: []msgs.Parameter{rate}}, new(msgs.ParameterResult))
	b.feed(span(tour(4), 2, 4))
	check.Near(t, "estimates", float64(len(b.topics["/odometry/filtered"])), 200+20, 1)
	if result.Successful || !strings.Contains(result.Reason, "plain is read only") {
		t.Errorf("got %+v", result)
	}
}

func TestSameMessagesGiveIdenticalNumbers(t *testing.T) {
	s := tour(40, sim.Late(0.3).On(sim.FixTopic))
	offline, published := rig.Simulate(t, s), all[*msgs.Odometry](newBench(t, node.Options{}).feed(s.Drive().Events()), "/odometry/filtered")
	if !slices.EqualFunc(offline.Estimates, published, func(e node.Estimate, m *msgs.Odometry) bool { return e.Odometry == *m }) {
		t.Error("what is published differs from what is replayed")
	}
}

func TestLateIMUTransformLeavesOdomUpright(t *testing.T) {
	s := tour(2, sim.Late(0.5).On(sim.StaticTFTopic))
	s.IMU.Mounting.X = math.Pi
	b := newBench(t, node.Options{}).feed(s.Drive().Events())
	check.NearVec(t, "up in odom", poseOf(last[*msgs.Odometry](b, "/odometry/local")).R.Z, lie.Vec3{Z: 1}, 0.05)
}

func TestFaultsThatPassLeaveTheInputsOK(t *testing.T) {
	b := newBench(t, node.Options{}).feed(tour(15, sim.Outage(0, 15), sim.Silence().On(sim.WheelsTopic).Between(0, 5),
		sim.Edit(func(m *msgs.Imu) { m.LinearAcceleration = msgs.Vector3{} }).Between(0, 0.1)).Drive().Events())
	warned := func(m *msgs.DiagnosticArray) bool {
		inputs := m.Status[1 : len(m.Status)-1] // the first and the last follow readiness, which takes a fix
		return slices.ContainsFunc(inputs, func(s msgs.DiagnosticStatus) bool { return s.Level != 0 })
	}
	if reports := all[*msgs.DiagnosticArray](b, "/diagnostics"); !warned(reports[4]) || warned(reports[len(reports)-1]) {
		t.Errorf("ends with %v", reports[len(reports)-1].Status)
	}
}
