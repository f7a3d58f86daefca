package navigation

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// Sigmas for a pose that states none. The last two are about what RViz states.
const (
	givenTiltSigma  = 0.1  // rad; a gentle slope
	givenYawSigma   = 0.25 // rad
	givenPlaceSigma = 0.5  // m
)

// uselessAngleVariance is in rad², and far more than a whole turn.
const uselessAngleVariance = 100

var badPose = &finding.Problem{
	Code:  "bad-pose",
	Level: finding.Warning,
	Cause: "the pose is ignored, as it is not finite, has no unit quaternion or is not in the frame %q",
	Cure:  "give it in that frame",
	Holds: finding.ForAMinute,
}

// SetPose restarts from a pose in the map, or reports false if it is no such thing. The heading
// holds; the position, until a fix says otherwise. With tiltKnown, a planar pose keeps the present tilt.
func (f *Filter) SetPose(m *msgs.PoseWithCovarianceStamped, mapFrame string, tiltKnown bool, findings *finding.Reporter) bool {
	q := lie.Quat(m.Pose.Orientation)
	position := lie.Vec3(m.Pose.Position)
	frame := frames.ID(m.FrameID)
	inMap := frame == "" || frame == mapFrame
	rigid := frames.IsRotation(q) && position.Norm() < frames.Farthest
	if !inMap || !rigid {
		findings.Report(badPose, mapFrame)
		return false
	}
	c := &m.Pose.Covariance
	variance := lie.Vec3{X: c[21], Y: c[28], Z: c[35]} // of roll, pitch and yaw
	rpy := q.Mat().RPY()
	// RViz knows only x, y and yaw, and says so with variances of zero.
	if tiltKnown && variance.X == 0 && variance.Y == 0 {
		level := f.latest.Attitude.RPY()
		rpy.X = level.X
		rpy.Y = level.Y
	}
	s := start{
		attitude:    &nav.Attitude{RPY: rpy, Sigma: attitudeSigma(variance)},
		calibration: f.navigator.Learned().Calibration,
		position:    position,
		given:       true,
	}
	s.covariance, _ = covariance.Usable(covariance.UpperLeft(c[:], 6), lie.Splat(givenPlaceSigma), covariance.UselessPosition)
	f.recalled.Underway = nil
	f.restart(s, "a pose was given")
	return true
}

func attitudeSigma(stated lie.Vec3) lie.Vec3 {
	fallback := lie.Vec3{X: givenTiltSigma, Y: givenTiltSigma, Z: givenYawSigma}
	angles, measured := covariance.Usable(lie.Diag(stated), fallback, uselessAngleVariance)
	if !measured[2] {
		angles.Z.Z = math.Pi * math.Pi
	}
	return angles.Diagonal().Sqrt()
}
