package node_test

import (
	"fmt"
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

const (
	levelOK uint8 = iota
	levelWarning
	levelError
)

// watched is a bench that also keeps the log and the estimates.
type watched struct {
	*bench
	log       []string
	estimates []node.Estimate
}

func watch(t *testing.T, options node.Options, assignments ...string) *watched {
	w := new(watched)
	options.Log = func(level node.Level, text string) {
		name, _ := level.MarshalText()
		w.log = append(w.log, string(name)+": "+text)
	}
	options.OnEstimate = func(e *node.Estimate) { w.estimates = append(w.estimates, *e) }
	w.bench = newBench(t, options, assignments...)
	return w
}

func (w *watched) latest() *node.Estimate { return &w.estimates[len(w.estimates)-1] }

func (w *watched) said(texts ...string) {
	w.t.Helper()
	for _, text := range texts {
		if !slices.ContainsFunc(w.log, func(line string) bool { return strings.Contains(line, text) }) {
			w.t.Errorf("no %q in %q", text, w.log)
		}
	}
}

// verdicts returns those on ~/ready, without the repeats.
func (w *watched) verdicts() string {
	var said []bool
	for _, m := range all[*msgs.Bool](w.bench, "/ct_eskf/ready") {
		said = append(said, m.Data)
	}
	return fmt.Sprint(slices.Compact(said))
}

// diagnoses checks the latest status of a name.
func (w *watched) diagnoses(name string, level uint8, texts ...string) {
	w.t.Helper()
	statuses := last[*msgs.DiagnosticArray](w.bench, "/diagnostics").Status
	at := slices.IndexFunc(statuses, func(s msgs.DiagnosticStatus) bool { return s.Name == "ct_eskf: "+name })
	lacks := func(text string) bool { return !strings.Contains(fmt.Sprint(statuses[at]), text) }
	if at < 0 || statuses[at].Level != level || slices.ContainsFunc(texts, lacks) {
		w.t.Errorf("want %s at level %d with %q, got %v", name, level, texts, statuses)
	}
}

func (w *watched) wait(from, to float64) {
	for t := from; t < to; t += 0.1 {
		w.Tick(sim.At(t))
	}
}

func TestReadyOnceTheHeadingIsKnown(t *testing.T) {
	s, w := tour(60), watch(t, node.Options{})
	w.feed(span(s, 0, 5))
	w.diagnoses("filter", levelWarning, "{ready false}", "the heading is not known")
	w.diagnoses("ready", levelWarning, "the heading is not known")
	w.feed(span(s, 5, 60))
	w.diagnoses("filter", levelOK, "{ready true}", "{resets 0}")
	w.diagnoses("ready", levelOK)
	w.said("info: not ready: the heading is not known", "info: ready")
	if got := w.verdicts(); got != "[false true]" {
		t.Errorf("said %s", got)
	}
	check.Above(t, "verdicts a second", float64(len(w.topics["/ct_eskf/ready"]))/60, 5)
	for i := range w.estimates {
		if e := &w.estimates[i]; e.Ready && math.Sqrt(e.Odometry.Pose.Covariance[35]) > 0.3 {
			t.Fatalf("ready at %+v", e)
		}
	}
}

func TestEverySensorSilentIsAnError(t *testing.T) {
	w := watch(t, node.Options{})
	w.feed(span(tour(30), 0, 30))
	w.wait(30, 30.6)
	if got := w.verdicts(); got != "[false true false]" {
		t.Errorf("said %s", got)
	}
	w.wait(30.6, 90)
	w.diagnoses("filter", levelError, "{state waiting}", "the IMU is silent")
	w.said("not ready: the IMU is silent")
}

func TestNoFixForAMinuteIsAWarningAndNoFix(t *testing.T) {
	s, w := tour(100, sim.Outage(30, 90)), watch(t, node.Options{})
	status := func() float64 { return float64(last[*msgs.NavSatFix](w.bench, "/gnss/filtered").Status) }
	w.feed(span(s, 0, 30))
	withFixes := status()
	check.Above(t, "status with fixes", withFixes, -1)
	w.feed(span(s, 30, 90))
	w.diagnoses("filter", levelWarning)
	w.diagnoses("/gnss/fix", levelWarning, "no position for 5")
	check.Near(t, "status without", status(), -1, 0)
	w.feed(span(s, 90, 100))
	w.diagnoses("/gnss/fix", levelOK)
	check.Near(t, "status with fixes again", status(), withFixes, 0)
}

func TestLosingRTKIsAnEventAndStopsAMower(t *testing.T) {
	check.Slow(t)
	s := tour(150)
	ordinary := sim.Edit(func(m *msgs.NavSatFix) { m.PositionCovariance = [9]float64{0: 1, 4: 1, 8: 4} }).Between(40, 1000)
	s.Faults = []sim.Fault{ordinary}
	for limit, want := range map[string]string{"0.1": "[false true false]", "10": "[false true]"} {
		w := watch(t, node.Options{}, "ready.position_sigma:="+limit)
		w.feed(s.Drive().Events())
		w.said("/gnss/fix: has lost RTK: its fixes state a standard deviation of 1 m")
		if got := w.verdicts(); got != want {
			t.Errorf("with a limit of %s m it said %s", limit, got)
		}
	}
}

func TestSensorsOnOneTopicHaveANameEach(t *testing.T) {
	s := tour(20, sim.Edit(func(m *msgs.Imu) { m.OrientationCovariance[0] = -1 }), sim.Silence().On(sim.IMUTopic).Between(15, 20))
	w := watch(t, node.Options{}, "heading.topic:=imu/data")
	w.feed(s.Drive().Events())
	w.diagnoses("/imu/data", levelError)
	w.diagnoses("/imu/data (heading)", levelWarning)
}

func TestEveryJumpIsCountedWithItsSizeAndCause(t *testing.T) {
	s, w := tour(130, sim.FalseFixes(lie.Vec3{X: 8}).Between(30, 130), sim.Outage(110, 111)), watch(t, node.Options{})
	w.feed(span(s, 0, 80))
	w.diagnoses("filter", levelOK, "{resets 1}", "{last reset 7.", "because GNSS disagreed with the position")
	w.said("GNSS was 8.0 m from the estimate for 9 s, so the position was reset to GNSS")
	datum := earth.FromECEF(s.Origin.Frame().ToECEF(lie.Vec3{X: 50}))
	latitude, longitude := datum.Degrees()
	w.call("/datum", &msgs.GeoPose{Position: msgs.GeoPoint{Latitude: latitude, Longitude: longitude, Altitude: datum.Altitude}}, new(msgs.Empty))
	w.feed(span(s, 80, 90))
	w.diagnoses("filter", levelOK, "{resets 2}", "{last reset 49.", "because the datum has moved")
	w.call("/reset", new(msgs.Empty), new(msgs.Empty))
	w.feed(span(s, 90, 110))
	pose := &msgs.PoseWithCovarianceStamped{Pose: msgs.PoseWithCovariance{Orientation: w.latest().Odometry.Pose.Orientation}}
	w.Receive("/set_pose", pose.Type(), msgs.Append(nil, pose), sim.At(110))
	w.feed(span(s, 110, 130))
	w.said("reset 3 has moved", "because the service reset was called", "because a pose was given", "reset 5 has moved", "because the first fix or pose")
	for i, e := range w.estimates[1:] {
		before := w.estimates[i]
		jump := lie.Vec3(e.Odometry.Pose.Position).Sub(lie.Vec3(before.Odometry.Pose.Position)).Norm()
		if claimed := before.Odometry.Pose.Covariance[0] < 1e4; jump > 1 && claimed && e.Resets == before.Resets {
			t.Errorf("a jump of %.1f m at %v s is not counted", jump, sim.Seconds(e.Odometry.Stamp.SinceEpoch()))
		}
	}
}

func TestASmoothedTrackCountsItsResetsWhereTheyWere(t *testing.T) {
	s := tour(90, sim.FalseFixes(lie.Vec3{X: 8}).Between(30, 130))
	when := func(r *rig.Run) float64 {
		return r.Errors[slices.IndexFunc(r.Estimates, func(e node.Estimate) bool { return e.Resets > 0 })].Time
	}
	smoothed := rig.Smoothed(t, s)
	check.Near(t, "time of the reset", when(smoothed), when(rig.Simulate(t, s)), 0.3)
	if !smoothed.At(sim.At(20)).Ready {
		t.Error("it is not ready")
	}
}

func TestANewMountingInMidRunMovesNothing(t *testing.T) {
	check.Slow(t)
	s := tour(60)
	for name, turn := range map[string]float64{"raised": 0, "turned a little": 0.03, "turned round": math.Pi} {
		w := watch(t, node.Options{})
		w.feed(span(s, 0, 2))
		w.call("/set_pose", &msgs.PoseWithCovarianceStamped{Pose: msgs.PoseWithCovariance{Orientation: msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: s.Heading}).Quat())}}, new(msgs.Empty))
		w.feed(span(s, 2, 30))
		mounting := &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
			Header: msgs.Header{FrameID: "base_link"}, ChildFrameID: "imu_link",
			Translation: msgs.Vector3(s.IMU.Lever.Add(lie.Vec3{Z: 0.02})), Rotation: msgs.Quaternion(lie.Exp(lie.Vec3{Z: turn}).Quat()),
		}}}
		w.Receive("/tf_static", mounting.Type(), msgs.Append(nil, mounting), sim.At(30))
		from := len(w.estimates)
		w.feed(span(s, 30, 30.5)).odomNeverJumps()
		before := w.estimates[from-1]
		for _, e := range w.estimates[from:] {
			if check.NearVec(t, name, lie.Vec3(e.Odometry.Pose.Position), lie.Vec3(before.Odometry.Pose.Position), 3); t.Failed() {
				return
			}
		}
		if known := w.latest().Odometry.Pose.Covariance[35] < 0.01; turn < 1 && !known || w.latest().Resets != before.Resets+1 {
			t.Errorf("%s: it ends with %+v", name, w.latest())
		}
	}
}

func TestAParkedAMCLPlacesTheRobot(t *testing.T) {
	for _, c := range []struct{ age, arrival float64 }{{120, 1}, {120, -2}, {1, -2}, {0.2, 1}} {
		s := sim.Rover(sim.Stand(40))
		s.Fix.Rate, s.Doppler.Rate, s.Wheels.Encoders = 0, 0, true
		s.Faults = []sim.Fault{sim.Late(2).On(sim.StaticTFTopic)}
		w := watch(t, node.Options{}, "pose.topic:=amcl_pose")
		pose := &msgs.PoseWithCovarianceStamped{
			Header: msgs.Header{Stamp: msgs.TimeAt(sim.At(c.arrival - c.age)), FrameID: "map"},
			Pose: msgs.PoseWithCovariance{
				Position: msgs.Vector3{X: 12, Y: -7}, Orientation: msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: 2}).Quat()),
				Covariance: [36]float64{0: 0.01, 7: 0.01, 35: 0.001},
			},
		}
		w.feed(span(s, 0, c.arrival))
		w.Receive("/amcl_pose", pose.Type(), msgs.Append(nil, pose), sim.At(c.arrival))
		w.feed(span(s, c.arrival, 40))
		check.NearVec(t, fmt.Sprint("place ", c), lie.Vec3(w.latest().Odometry.Pose.Position), lie.Vec3{X: 12, Y: -7}, 0.3)
		check.Near(t, "yaw", rig.Yaw(w.latest()), 2, 0.05)
		w.diagnoses("filter", levelOK)
		w.diagnoses("/amcl_pose", levelOK, "{received 1} {used 1}")
		if slices.ContainsFunc(w.log, func(line string) bool { return strings.HasPrefix(line, "warning") }) {
			t.Errorf("%v: said %q", c, w.log)
		}
	}
}

func TestOddPlacesAreRefusedOrWarnedOf(t *testing.T) {
	w := watch(t, node.Options{}, "datum:=[39.7, -105, 1600]")
	w.call("/datum", new(msgs.GeoPose), new(msgs.Empty))
	var point msgs.Vector3
	w.call("/fromLL", &msgs.GeoPoint{Latitude: 39.7, Longitude: -105}, &point)
	check.NearVec(t, "the datum in the map", lie.Vec3(point), lie.Vec3{}, 1e-6)
	w.call("/fromLL", &msgs.GeoPoint{Latitude: -105, Longitude: 39.7}, &point)
	w.call("/fromLL", &msgs.GeoPoint{Latitude: 47.4, Longitude: 8.5}, &point)
	w.said("warning: datum: the request is not filled in", "the answer is NaN; the two seem to be swapped", "km from the vehicle; give degrees")
}

func TestFromLLArrayIsFromLLForEach(t *testing.T) {
	b := newBench(t, node.Options{})
	if b.CanAnswer("/fromLL") || b.CanAnswer("/fromLLArray") || !b.CanAnswer("/datum") {
		t.Error("without a datum, just the conversions must wait")
	}
	b.feed(span(tour(1), 0, 1))
	places := msgs.GeoPoints{Points: []msgs.GeoPoint{{Latitude: 47.41, Longitude: 8.5}, {Latitude: 47.4, Longitude: 8.52, Altitude: 500}}}
	var points msgs.Points
	b.call("/fromLLArray", &places, &points)
	for i := range places.Points {
		var point msgs.Vector3
		if b.call("/fromLL", &places.Points[i], &point); point != points.Points[i] || !b.CanAnswer("/fromLL") {
			t.Errorf("got %v and %v", point, points)
		}
	}
}

func TestTFIsPostDatedAndStillKnownAsOurOwn(t *testing.T) {
	b := newBench(t, node.Options{}, "tf.time_offset:=0.2").feed(span(tour(8), 0, 8))
	b.publishes("map>odom odom>base_link")
	for _, link := range last[*msgs.TFMessage](b, "/tf").Transforms {
		check.Near(t, "offset", (link.Stamp.SinceEpoch() - last[*msgs.Odometry](b, "/odometry/filtered").Stamp.SinceEpoch()).Seconds(), 0.2, 1e-9)
	}
}

func TestUnderANamespaceTFGoesWhereTheRobotHasIt(t *testing.T) {
	s := tour(5)
	inNamespace := func(e *sim.Event) bool {
		e.Topic = "/rover" + e.Topic
		return true
	}
	for static, want := range map[string]string{"/tf_static": "/tf", "/rover/tf_static": "/rover/tf"} {
		options := node.Options{Name: "/rover/ct_eskf", Wanted: func(string) bool { return false }}
		b := newBench(t, options).feed(sim.Inject(s.Drive().Events(), inNamespace, sim.Rename("/rover/tf_static", static)))
		if sent := len(b.topics["/tf"]) + len(b.topics["/rover/tf"]); sent < 400 || sent != len(b.topics[want]) || !b.Status().Inputs[0].HasTransform {
			t.Errorf("with %s, it sent %d transforms, %d of them on %s", static, sent, len(b.topics[want]), want)
		}
	}
}

func TestTheFallbackIMUServesUntilTheFirstSpeaks(t *testing.T) {
	s := tour(10)
	b := newBench(t, node.Options{}, "imu.topic:=imu", "imu.fallback_topic:=imu/data").feed(span(s, 0, 4))
	if in := b.Status().Inputs[0]; in.Topic != "/imu/data" || in.Used != 400 {
		t.Errorf("got %+v", in)
	}
	for e := range span(s, 4, 10) {
		if e.Topic == sim.IMUTopic {
			b.Receive("/imu", e.Message.Type(), msgs.Append(nil, e.Message), e.Arrival)
		}
		b.feed(slices.Values([]sim.Event{e}))
	}
	if in := b.Status().Inputs[0]; in.Topic != "/imu" || in.Received != 1000 {
		t.Errorf("got %+v", in)
	}
}

// crash runs a node up to a time, and another from its state after a gap.
func crash(t *testing.T, s sim.Scenario, at, gap, until float64) (before, after *watched) {
	options := node.Options{ListenFirst: 3 * time.Second}
	before, after = watch(t, options), watch(t, options)
	before.feed(span(s, 0, at))
	check.NoError(t, after.Restore(before.State()))
	after.feed(sim.Inject(s.Drive().Events(), sim.Late(at+gap+0.05).On(sim.StaticTFTopic), func(e *sim.Event) bool {
		now := sim.Seconds(e.Arrival)
		return now >= at+gap && now < until
	}))
	return before, after
}

func TestACrashInMotionKeepsOdomAndTheHeading(t *testing.T) {
	s := sim.Rover(sim.Tour(100, 1.5)...)
	drive := s.Drive()
	truth := func(m *msgs.Odometry) lie.SE23 {
		at := drive.Truth(sim.Seconds(m.Stamp.SinceEpoch()))
		return lie.SE23{R: at.Attitude, P: at.Position}
	}
	for _, at := range []float64{16.7, 22, 24.8, 40, 54.9, 75} {
		const gap = 0.6
		before, after := crash(t, s, at, gap, at+10)
		then, now := last[*msgs.Odometry](before.bench, "/odometry/local"), all[*msgs.Odometry](after.bench, "/odometry/local")[0]
		samePose(t, "the step in odom", poseOf(then).Inverse().Mul(poseOf(now)), truth(then).Inverse().Mul(truth(now)), 0.06)
		first := all[*msgs.TFMessage](after.bench, "/tf")[0]
		check.Below(t, "seconds until TF", sim.Seconds(first.Transforms[0].Stamp.SinceEpoch())-at-gap, 0.1)
		if links(first) != "map>odom odom>base_link" || !after.estimates[40].Ready || after.latest().Resets != 1 || after.verdicts() != "[false true]" {
			t.Errorf("at %v s it sent %s, said %s and %q", at, links(first), after.verdicts(), after.log)
		}
		miss := lie.Log(poseOf(&after.estimates[0].Odometry).R.Mul(drive.Frame.Axes.T().Mul(truth(now).R).T())).Z
		check.Below(t, "heading error", math.Abs(miss), 3*sim.Degree)
		inMap := poseOf(&after.estimates[0].Odometry).P.Sub(poseOf(&before.latest().Odometry).P)
		check.NearVec(t, "the step in the map", inMap, drive.Frame.Axes.ApplyT(truth(now).P.Sub(truth(then).P)), 0.1)
	}
}

func TestALongCrashKeepsOdomAndNoHeading(t *testing.T) {
	s := sim.Rover(sim.Tour(100, 1.5)...)
	before, after := crash(t, s, 20, 8, 28.2)
	check.Above(t, "yaw variance", after.estimates[0].Odometry.Pose.Covariance[35], 3)
	then, now := last[*msgs.Odometry](before.bench, "/odometry/local"), last[*msgs.Odometry](after.bench, "/odometry/local")
	check.Above(t, "distance from odom's origin", poseOf(then).P.Norm(), 15)
	check.NearVec(t, "place in odom", poseOf(now).P, poseOf(then).P, 5)
}

func TestACrashBesideTheBaseDriverMakesNoSecondParent(t *testing.T) {
	s, options := tour(30), node.Options{ListenFirst: 3 * time.Second}
	before, after := newBench(t, options), newBench(t, options)
	before.feed(publishing(span(s, 0, 20), "odom", "base_link", unmoved))
	check.NoError(t, after.Restore(before.State()))
	after.feed(span(s, 20.5, 20.8)).feed(publishing(span(s, 20.8, 21), "odom", "base_link", unmoved))
	sent := all[*msgs.TFMessage](after, "/tf")
	if len(sent) == 0 || slices.ContainsFunc(sent, func(m *msgs.TFMessage) bool { return links(m) != "map>odom" }) {
		t.Errorf("it sent %d", len(sent))
	}
}

func TestAStoppedClockIsNotReady(t *testing.T) {
	w := watch(t, node.Options{}, "use_sim_time:=true")
	for e := range span(tour(20), 0, 20) {
		w.feed(slices.Values([]sim.Event{{Topic: "/clock", Arrival: e.Arrival, Message: &msgs.Clock{Clock: msgs.TimeAt(e.Arrival)}}, e}))
	}
	w.wait(20, 24)
	w.diagnoses("ready", levelError, "/clock has stopped")
	if got := w.verdicts(); got != "[false true false]" {
		t.Errorf("said %s", got)
	}
}

func TestTheFallbackIMUWaitsIfTheStateRestsOnTheFirst(t *testing.T) {
	settings := []string{"imu.topic:=imu", "imu.fallback_topic:=imu/data"}
	for topic, want := range map[string]float64{"/imu": 0, sim.IMUTopic: 200} {
		before, after := newBench(t, node.Options{}, settings...), newBench(t, node.Options{}, settings...)
		before.feed(sim.Inject(span(tour(5), 0, 5), sim.Rename(sim.IMUTopic, topic)))
		check.NoError(t, after.Restore(before.State()))
		check.Near(t, "samples after a run on "+topic, float64(after.feed(span(tour(5), 0, 2)).Status().Inputs[0].Received), want, 0)
	}
}

func TestAnotherRobotsMountingIsNotTakenForOurs(t *testing.T) {
	s, b := tour(4), newBench(t, node.Options{Name: "/rover/ct_eskf"})
	inNamespace := func(e *sim.Event) bool {
		e.Topic = "/rover" + e.Topic
		return true
	}
	theirs := &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: msgs.Header{FrameID: "base_link"}, ChildFrameID: "imu_link", Rotation: msgs.Quaternion{X: 1}}}}
	b.feed(sim.Inject(span(s, 0, 2), inNamespace)).Receive("/tf_static", theirs.Type(), msgs.Append(nil, theirs), sim.At(2))
	check.Near(t, "resets", float64(b.feed(sim.Inject(span(s, 2, 4), inNamespace)).Status().Resets), 0, 0)
}
