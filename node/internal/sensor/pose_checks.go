package sensor

import (
	"fmt"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

var (
	poseJumped = &finding.Problem{
		Code:    "pose-jump",
		Level:   finding.Info,
		Cause:   "its poses jumped by %.2f m, as in a loop closure, which has moved %s",
		Cure:    "nothing is wrong unless this happens often",
		Holds:   finding.ForAMinute,
		Symptom: true,
	}
	keepsJumping = &finding.Problem{
		Code:    "pose-jumps",
		Level:   finding.Warning,
		Cause:   "its poses keep jumping away from the motion that the other sensors show",
		Cure:    "check its scale, its mounting and its stamps, and raise pose.sigma or pose.drift if its source is noisy",
		Holds:   finding.ForAMinute,
		Symptom: true,
	}
)

// poseChecks is what the poses are checked by.
type poseChecks struct {
	odometry int // its number among those that are cross-checked
	last     frames.Transform
	time     time.Duration
	axis     crosscheck.TurnAxis

	jumps  float64 // a count of the recent ones
	jumped time.Duration
}

// crossCheck hands the step from the pose before to the cross-checks, as odometry.
func (p *pose) crossCheck(now frames.Transform) {
	c := &p.checks
	before, dt := c.last, p.time-c.time
	c.last, c.time = now, p.time
	c.axis.Add(p.time, now.Rotation, p.set.gyro.orientation)
	if dt <= 0 || dt > longestPoseStep || c.odometry >= crosscheck.MostOdometry {
		return
	}
	checker := p.set.wiring.checker
	checker.Layout.Odometry[c.odometry] = mountingOf(p.Mounting.Pose)
	checker.AddOdometry(c.odometry, p.time-dt/2, &crosscheck.Twist{Linear: velocityBetween(before, now, dt)})
}

func (p *pose) watchJumps(o *nav.Outcome) {
	const (
		memory = 30 // s
		many   = 5
	)
	if o.Verdict != nav.Used || o.TestRatio <= 1 {
		return
	}
	c, moved := &p.checks, "their frame and not the vehicle"
	if p.frame.inMap != nil {
		moved = "the vehicle in the map"
	}
	c.jumps = 1 + c.jumps*math.Exp(-(o.Time-c.jumped).Abs().Seconds()/memory)
	c.jumped = o.Time
	p.Report(poseJumped, o.Residual.Norm(), moved)
	if c.jumps > many {
		p.Report(keepsJumping)
	}
}

// checkMounting names a frame that turns about another axis than the vehicle. If its steps are wrong too, diagnose does.
func (p *pose) checkMounting(learned *nav.Learned) {
	const upright = 0.7 // a cosine
	p.set.gyro.bias = learned.GyroBias
	mounting, verdict := p.Mounting.Pose.Rotation, &p.set.wiring.verdict
	if up, shown := p.checks.axis.Up(); shown && up.Dot(mounting.Z) < upright && !verdict.Found && !verdict.Suspected {
		d := p.describeMounting(mounting.X)
		p.ReportAll(d.problem, d.settings, d.cause)
	}
}

func (p *pose) diagnose(m crosscheck.Mistake) diagnosis {
	mounting := p.Mounting.Pose.Rotation
	switch m.Kind {
	case crosscheck.WrongScale:
		if m.Value > 0 {
			return scaleDiagnosis("travel", m.Value, "pose.scale:="+number(p.params.scale*m.Value))
		}
		return p.describeMounting(mounting.X.Scale(-1))
	case crosscheck.WrongAxes:
		return p.describeMounting(mounting.Mul(m.Map).X)
	case crosscheck.WrongMounting:
		return p.describeMounting(m.Map.Mul(mounting).X)
	case crosscheck.Frozen:
		return frozenDiagnosis("position", "moves")
	}
	const cure = "have its driver give the vehicle's pose in the frame and not the inverse, in right-handed axes"
	return diagnosis{wrongFrame.Cured(cure), "its positions do not move in the direction that its orientation gives", nil, misleads}
}

// describeMounting is for the frame in which the vehicle's x axis is forward.
func (p *pose) describeMounting(forward lie.Vec3) diagnosis {
	up, shown := p.checks.axis.Up()
	if !shown {
		up = p.Mounting.Pose.Rotation.Z
	}
	left := nearestAxis(up).Cross(forward)
	if left.Norm() < 0.5 {
		return diagnosis{wrongMounting.Cured("publish its mounting on /tf_static, or set pose.rpy"), "its frame is rotated from what TF or the parameters say", nil, misleads}
	}
	left = left.Scale(1 / left.Norm())
	mounting := lie.Mat3{X: forward, Y: left, Z: forward.Cross(left)}
	angle := lie.Log(mounting.Mul(p.Mounting.Pose.Rotation.T())).Norm()
	cause := fmt.Sprintf("its frame is rotated %.0f° from what TF or the parameters say, as a camera's optical frame is", degrees(angle))
	return diagnosis{wrongMounting, cause, []string{"pose.rpy:=" + list(anglesOf(mounting), radians)}, misleads}
}

// nearestAxis rounds a unit vector that is nearly along an axis.
func nearestAxis(v lie.Vec3) lie.Vec3 {
	const near = 0.98 // a cosine, of 11°
	if rounded := (lie.Vec3{X: math.Round(v.X), Y: math.Round(v.Y), Z: math.Round(v.Z)}); rounded.Norm() == 1 && rounded.Dot(v) > near {
		return rounded
	}
	return v
}
