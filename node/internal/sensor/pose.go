package sensor

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	poseGroup = "pose"
	// poseSpacing thins out motion capture, and estimators at the IMU's rate. 10 Hz passes.
	poseSpacing = 80 * time.Millisecond
	// Variances from which an axis of a pose counts as not measured, in m² and rad².
	uselessPlaceVariance, uselessAngleVariance = 1e3, 10
)

var poseDelay = delayConstant(poseGroup,
	func(c *nav.Calibration) *nav.Constant { return &c.PoseDelay }, 0.5, "Time offset of the poses against the IMU, s; positive if they are stamped late.")

// poseParams is a pose from SLAM, a localiser or motion capture. Its checks are in the other pose files.
type poseParams struct {
	commonParams
	Drift             float64
	frame             string
	angleSigma, scale float64
}

func (p *poseParams) rows() []param.Row {
	return append(
		p.aidingRows(poseGroup, aidingDefaults{
			topic: "", topicText: "Topic of poses, as from SLAM, AMCL or motion capture.",
			sigma: "0.05", sigmaText: "Standard deviation of a position whose message has no covariance, m.",
		}),
		param.Live("pose.angle_sigma", param.Number(&p.angleSigma, leastSigma, 1), "0.01", "Standard deviation of an orientation whose message has no covariance, rad."),
		param.Fixed("pose.frame", param.Choice(&p.frame, autoFrame, mapFrame, ownFrame), autoFrame,
			"`map` takes the poses to be in the map frame; `own` estimates the transform from their frame to the map. `auto` goes by the frame's name, and by the fixes."),
		param.Fixed("pose.drift", param.Number(&p.Drift, 0, 0.2), "0.01",
			"Drift of the poses' own frame per distance driven: 0.01 is 1 m in 100 m. Use 0 for localisation in a finished map."),
		param.Fixed("pose.scale", param.Number(&p.scale, 1/float64(mostScale), mostScale), "1", "Factor that converts the positions to metres."),
		p.positionRow(poseGroup, "the sensor that the poses follow"),
		p.rpyRow(poseGroup),
	)
}

func (*poseParams) constants() []param.Constant { return []param.Constant{poseDelay} }

func (p *poseParams) open(set *Set) {
	s := &pose{params: p}
	s.Sensor = set.add(&p.commonParams, Traits{
		Group:           poseGroup,
		Timeout:         usualTimeout,
		SilenceExpected: s.waitsForMotion,
		Anchors:         true,
		Delay:           poseDelay.In,
		CheckLearned:    s.checkMounting,
		need:            input.OptIn,
		measures:        nav.Pose,
		onOutcome:       s.watchJumps,
		diagnose:        s.diagnose,
		Advice: Advice{
			Rejected: "look for places in which its estimator loses track, and check that its frame is the map that the fixes are in",
			Unusable: "fill in the orientation, which poses outside the map frame need",
			Frozen:   "look for places in which its estimator loses track",
		},
	}, s.handle, new(msgs.PoseWithCovarianceStamped), new(msgs.PoseStamped), new(msgs.Odometry))
	s.Latched = true
	set.pose = s
	if p.Topic != "" {
		s.checks.odometry = set.wiring.addOdometry(s.Sensor)
		set.gyro.wanted = true
	}
}

type pose struct {
	*Sensor
	params         *poseParams
	frame          poseFrame
	checks         poseChecks
	turns          bool     // it has given an orientation other than the one that stands for none
	positionAtLast lie.Vec3 // the vehicle's place in the map just after the latest message
	latched        latchedPose
}

// waitsForMotion explains a silence, since AMCL sends a pose only once the vehicle has moved.
func (p *pose) waitsForMotion() bool {
	const longestStep = 3 // m
	return p.filter.Position().Sub(p.positionAtLast).Norm() < longestStep
}

// posesReplaceGNSS explains a receiver's silence, as indoors.
func (set *Set) posesReplaceGNSS() bool {
	p := set.pose
	recent := p.clock.Elapsed()-p.LastArrival < p.Timeout || p.waitsForMotion()
	return p.Used > 0 && p.Fit.Latest.Verdict == nav.Used && recent
}

// poseIn returns what the three types have in common, and the frame that the pose is of, if they name it.
func poseIn(message msgs.Message) (_ msgs.PoseWithCovariance, child string) {
	switch m := message.(type) {
	case *msgs.PoseStamped:
		return msgs.PoseWithCovariance{Position: m.Position, Orientation: m.Orientation}, ""
	case *msgs.Odometry:
		return m.Pose, m.ChildFrameID
	}
	return message.(*msgs.PoseWithCovarianceStamped).Pose, ""
}

func (p *pose) handle(message msgs.Message) input.Reason {
	p.positionAtLast = p.filter.Position()
	p.latched = latchedPose{}
	given, child := poseIn(message)
	q, position := lie.Quat(given.Orientation), lie.Vec3(given.Position).Scale(p.params.scale)
	if !(position.Norm() < frames.Farthest) || !frames.IsRotation(q) && q != (lie.Quat{}) {
		return input.NotFinite
	}
	if p.thins(poseSpacing) {
		return input.Thinned
	}
	mounting := p.mount(cmp.Or(child, p.tree.Base()))
	m := nav.Measurement{Value: position, Lever: p.filter.LeverArm(mounting.Translation), Axes: lie.Identity()}
	stated := covariance.UpperLeft(given.Covariance[:], 6).Scale(p.params.scale * p.params.scale)
	m.Covariance, m.Measured = p.covariance(stated, lie.Splat(1), uselessPlaceVariance)
	m.AngleVariance = p.angleVariance(q, &given.Covariance)
	m.Frame = p.locate(frames.ID(p.stamped.Head().FrameID))
	oriented := m.AngleVariance.Z > 0
	if !m.Measured[0] || !m.Measured[1] || m.Frame == nil && !oriented {
		return input.NoInformation
	}
	if oriented {
		m.Axes = q.Mat().Mul(mounting.Rotation.T())
		p.crossCheck(frames.Transform{Rotation: q.Mat(), Translation: position})
	}
	p.flatten(&m, q)
	p.frame.note(p.time, &m)
	if p.Received == 1 && m.Frame != nil {
		p.latched = latchedPose{waits: true, measurement: m, place: mounting.Translation}
	}
	return p.measure(&m)
}

// angleVariance returns zero for the angles that a pose does not give.
func (p *pose) angleVariance(q lie.Quat, c *[36]float64) lie.Vec3 {
	stated := lie.Diag(lie.Vec3{X: c[21], Y: c[28], Z: c[35]})
	p.turns = p.turns || q != lie.Quat{W: 1} && q != lie.Quat{}
	usable, measured := covariance.Usable(stated, lie.Splat(p.params.angleSigma), uselessAngleVariance)
	switch {
	case q == lie.Quat{} || !measured[2] || !p.turns && !(stated.Z.Z > 0):
		return lie.Vec3{}
	case !measured[0] || !measured[1]:
		return lie.Vec3{Z: usable.Z.Z}
	}
	return usable.Diagonal()
}

// flatten leaves out the exact zeros of a planar estimator, which say nothing of the slope.
func (p *pose) flatten(m *nav.Measurement, q lie.Quat) {
	if q.X != 0 || q.Y != 0 {
		return
	}
	m.AngleVariance.X, m.AngleVariance.Y = 0, 0
	if m.Value.Z == 0 || m.Value.Z == p.frame.position.Z {
		m.Measured[2] = false
	}
}
