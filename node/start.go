package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// start is what is known when navigation begins. Its position stands in until there is a fix.
type start struct {
	attitude    *nav.Attitude
	calibration nav.Calibration
	position    lie.Vec3 // in the map
	covariance  lie.Mat3
	given       bool // the position is, and is not just assumed

	shift   lie.Vec3 // from the navigator's own origin; set at the first estimate
	shifted bool
	resets  int // of the navigator, so far reported
}

func (n *Node) configuredStart() start {
	s := start{calibration: n.params.calibration}
	if p := &n.params; len(p.initialRPY) > 0 {
		s.attitude = &nav.Attitude{RPY: vec(p.initialRPY), Sigma: vec(p.initialSigma)}
	}
	return s
}

// unknownStart begins where the last estimate was, with no idea of the attitude.
func (n *Node) unknownStart() start {
	return start{calibration: n.params.calibration, position: n.out.latest.Position}
}

// restart begins navigation afresh. The datum, the transforms and the pose in odom stay.
func (n *Node) restart(s start) {
	n.endRun()
	n.begin(s)
}

func (n *Node) begin(s start) {
	p := &n.params
	config := nav.Config{
		IMU: p.imuModel, Motion: motionModels[p.motionModel], Origin: n.lever(identity()),
		Calibration: s.calibration, Initial: s.attitude, Iterations: p.iterations, Plain: p.plain, OnOutcome: n.onOutcome, Journal: n.options.Journal,
	}
	for _, part := range p.disable {
		config.Disabled |= parts[part]
	}
	for _, in := range n.sources {
		config.Sources = append(config.Sources, in.model)
	}
	s.shifted, s.resets = false, 0
	n.navigator, n.start = nav.New(config), s
}

// placeInMap moves an estimate that no fix has anchored to where the start is.
func (n *Node) placeInMap(e *nav.Estimate) {
	const anywhere = 1000 // m
	s := &n.start
	if !s.shifted {
		s.shift, s.shifted = s.position.Sub(e.Position), true
	}
	e.Position, e.Pose.Linear = e.Position.Add(s.shift), e.Pose.Linear.Add(s.covariance)
	if n.gnss.hasDatum && !s.given {
		e.Pose.Linear = e.Pose.Linear.Add(lie.Diag(lie.Splat(anywhere * anywhere)))
	}
}

// onPose restarts from a given pose. The heading holds; the position, until a fix says otherwise.
func (n *Node) onPose(in *input, message msgs.Message) reason {
	const tiltSigma, yawSigma, placeSigma = 0.1, 0.25, 0.5 // where the message gives none
	m := message.(*msgs.PoseWithCovarianceStamped)
	q, position, c := lie.Quat(m.Pose.Orientation), lie.Vec3(m.Pose.Position), &m.Pose.Covariance
	if frame := frameID(m.FrameID); frame != "" && frame != n.params.mapFrame || !isRotation(q) || !(position.Norm() < farthest) {
		n.report(in, badPose, n.params.mapFrame)
		return malformed
	}
	rpy := q.Mat().RPY()
	// RViz knows only x, y and yaw, and says so with variances of zero.
	if n.out.published > 0 && c[21] == 0 && c[28] == 0 {
		level := n.out.latest.Attitude.RPY()
		rpy.X, rpy.Y = level.X, level.Y
	}
	angles, _ := usableCovariance(lie.Diag(lie.Vec3{X: c[21], Y: c[28], Z: c[35]}), lie.Vec3{X: tiltSigma, Y: tiltSigma, Z: yawSigma}, 100)
	if c[35] >= 100 {
		angles.Z.Z = math.Pi * math.Pi
	}
	s := start{attitude: &nav.Attitude{RPY: rpy, Sigma: angles.Diagonal().Sqrt()}, calibration: n.navigator.Learned().Calibration, position: position, given: true}
	s.covariance, _ = usableCovariance(upperLeft(c[:], 6), lie.Splat(placeSigma), uselessPositionVariance)
	n.restart(s)
	n.log(Info, "restarted from the given pose")
	return accepted
}

func vec(v []float64) lie.Vec3 { return lie.Vec3{X: v[0], Y: v[1], Z: v[2]} }
