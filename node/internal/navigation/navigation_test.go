package navigation

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// bench is the filter of a robot with wheels and no GNSS.
type bench struct {
	Filter
	datum    frames.Datum
	findings finding.Reporter
	now      time.Duration
	estimate nav.Estimate
	placed   bool
	remounts int
}

func newBench() *bench {
	params := &Params{calibration: nav.DefaultCalibration()}
	param.Table(append(params.MethodRows(), params.MotionRow())).SetDefaults()
	b := new(bench)
	b.findings = finding.NewLog(new(clock.Clock), func(finding.Finding) {}).Reporter("imu", "", new(0))
	b.Start(Config{
		Calibration: nav.DefaultCalibration(), Params: params,
		IMU:      nav.IMUModel{GyroBiasSigma: 0.01, AccelBiasSigma: 0.2},
		Sources:  []nav.Source{{Kind: nav.Wheels, Toward: ins.RightInvariant}},
		Datum:    &b.datum,
		Findings: &b.findings,
		OnEstimate: func(e *nav.Estimate, s Standing) {
			b.estimate = *e
			b.placed = s.Placed
		},
		OnReset:   func(nav.Reset) {},
		OnMessage: func(string) {},
		OnRemount: func() { b.remounts++ },
	})
	return b
}

func (b *bench) standForASecond() {
	for range 50 {
		b.now += 20 * time.Millisecond
		b.Add(nav.Measurement{Time: b.now, Covariance: lie.Diag(lie.Splat(0.01)), Measured: [3]bool{true, true, true}, Axes: lie.Identity()})
		b.AddIMU(b.now, ins.Reading{Accel: lie.Vec3{Z: 9.8}})
	}
}

func poseIn(frame string) *msgs.PoseWithCovarianceStamped {
	return &msgs.PoseWithCovarianceStamped{
		Header: msgs.Header{FrameID: frame},
		Pose:   msgs.PoseWithCovariance{Position: msgs.Vector3{X: 100}, Orientation: msgs.Quaternion{W: 1}},
	}
}

func TestGivenPosePlacesTheRobotUntilARestart(t *testing.T) {
	b := newBench()
	b.datum.Set(47, 8, 400)
	b.SetPose(poseIn("map"), "map", false, &b.findings)
	b.standForASecond()
	check.NearVec(t, "position", b.estimate.Position, lie.Vec3{X: 100}, 0.1)
	if !b.placed {
		t.Error("it is not placed")
	}
	b.Restart("asked")
	b.standForASecond()
	check.NearVec(t, "position after a restart", b.estimate.Position, lie.Vec3{X: 100}, 0.1)
	if b.placed || b.estimate.Pose.Linear.X.X < unplacedSigma*unplacedSigma {
		t.Errorf("it claims %+v", b.estimate.Pose.Linear)
	}
}

func TestPoseInAnotherFrameIsRefused(t *testing.T) {
	b := newBench()
	if b.SetPose(poseIn("odom"), "map", false, &b.findings) || !b.findings.Reported(badPose) {
		t.Error("it was taken")
	}
}

func TestStartStaysOnTheEarthWhenTheDatumMoves(t *testing.T) {
	b := newBench()
	b.datum.Set(47, 8, 400)
	b.standForASecond()
	old := b.datum.Frame()
	b.datum.Set(47, 8, 410)
	b.FollowDatum(old)
	b.standForASecond()
	check.NearVec(t, "position", b.estimate.Position, lie.Vec3{Z: -10}, 0.1)
}

func TestOnlyANewMountingRestarts(t *testing.T) {
	b := newBench()
	b.standForASecond()
	if b.MountIMU(frames.Identity()) || b.State() != "dead reckoning" {
		t.Errorf("the same mounting left it %s", b.State())
	}
	raised := frames.Transform{Rotation: lie.Identity(), Translation: lie.Vec3{Z: 1}}
	if !b.MountIMU(raised) || b.State() != "waiting" || b.remounts != 1 {
		t.Errorf("a new mounting left it %s", b.State())
	}
	check.NearVec(t, "lever arm", b.LeverArm(lie.Vec3{X: 2}), lie.Vec3{X: 2, Z: -1}, 0)
}
