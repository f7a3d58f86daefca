package sensor

import (
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// The frames in whose axes a twist can be.
const (
	childFrame  = "child"
	parentFrame = "parent"
)

// learnableScale is the factor, either way, up to which the filter learns the wheels' scale in time.
const learnableScale = 1.4

var (
	wrongFrame = &finding.Problem{
		Code:  "wrong-frame",
		Level: finding.Warning,
		Cause: "%s",
		Cure:  "have its driver give the twist in the child frame, or set SETTING",
		Holds: finding.WhileRenewed,
	}
	neverNegative = &finding.Problem{
		Code:  "never-negative",
		Level: finding.Warning,
		Cause: "%s",
		Cure:  "have its driver give the speed a sign, from both channels of the encoder or from the gear",
		Holds: finding.WhileRenewed,
	}
	deadZone = &finding.Problem{
		Code:  "dead-zone",
		Level: finding.Warning,
		Cause: "%s",
		Cure:  "have its driver report low speeds too, or do not crawl",
		Holds: finding.WhileRenewed,
	}
	speedSaturated = &finding.Problem{
		Code:  "speed-saturated",
		Level: finding.Warning,
		Cause: "%s",
		Cure:  "raise the limit in its driver, or drive more slowly",
		Holds: finding.WhileRenewed,
	}
)

// twistMeaning is what the parameters say of an odometry's twist.
type twistMeaning struct {
	axes, frame         string
	scale, yawRateScale float64
	toSensor            lie.Mat3 // the axes and the scale, once resolved
}

// resolved returns a meaning that is ready to apply.
func (m twistMeaning) resolved() twistMeaning {
	m.toSensor = axisParams{m.axes, lie.Splat(m.scale)}.matrix(param.BodyDirections)
	return m
}

// apply puts a twist in its sensor's axes and in SI units. The message is nil unless it is an Odometry,
// and filled says that the twist is its own, and not worked out from its poses.
func (m *twistMeaning) apply(t *twist, odometry *msgs.Odometry, filled bool) {
	t.convert(m.toSensor)
	t.yawRate *= m.yawRateScale
	if m.frame != parentFrame || !filled {
		return
	}
	if pose, posed := poseOf(odometry); posed {
		t.turnBack(pose.Rotation)
	}
}

// turnBack takes a velocity from the parent's axes to the child's. A variance that is stated stays
// with its axis, since drivers give fixed ones.
func (t *twist) turnBack(rotation lie.Mat3) {
	const rounding = 1e-3 // of the speed; what is left sideways of a twist that had only a forward part
	t.linear = rotation.ApplyT(t.linear)
	least := rounding * t.linear.Norm()
	if math.Abs(t.linear.Y) < least {
		t.linear.Y = 0
	}
	if math.Abs(t.linear.Z) < least {
		t.linear.Z = 0
	}
}

func (b *bodyVelocity) diagnose(m crosscheck.Mistake) diagnosis {
	switch m.Kind {
	case crosscheck.WrongScale:
		d := scaleDiagnosis("speed", m.Value, b.assign("scale", number(b.meaning.scale*m.Value)))
		if b.exactZeros && m.Value < learnableScale && m.Value > 1/learnableScale {
			d.harm = gated
		}
		return d
	case crosscheck.WrongAxisScale:
		d := scaleDiagnosis("yaw rate", m.Value, b.assign("yaw_rate_scale", number(b.meaning.yawRateScale*m.Value)))
		d.harm = spoilsYawRate
		return d
	case crosscheck.WrongMounting:
		return b.describeMounting(m)
	case crosscheck.ParentAxes:
		if b.meaning.frame == parentFrame {
			const cause = "its twist is in the vehicle's axes already, and is being rotated as if it were not"
			return diagnosis{wrongFrame.Cured("set SETTING"), cause, []string{b.assign("twist_frame", childFrame)}, misleads}
		}
		const cause = "its twist is in the axes of the parent frame, and not the vehicle's"
		return diagnosis{wrongFrame, cause, []string{b.assign("twist_frame", parentFrame)}, misleads}
	case crosscheck.FixedAxes:
		const cure = "have its driver give the twist in the vehicle's axes; if it is east, north and up, name it as gnss_velocity.topic instead"
		return diagnosis{wrongFrame.Cured(cure), "its twist is in axes that do not turn with the vehicle", nil, misleads}
	case crosscheck.Unsigned:
		return diagnosis{problem: neverNegative, cause: "its speed stays positive while the vehicle reverses"}
	case crosscheck.DeadZone:
		return diagnosis{problem: deadZone, cause: fmt.Sprintf("its speed reads zero below %.2g m/s, while the vehicle moves", m.Value)}
	case crosscheck.Saturated:
		return diagnosis{problem: speedSaturated, cause: fmt.Sprintf("its speed saturates at %.3g m/s, while the vehicle goes faster", m.Value)}
	case crosscheck.Frozen:
		return frozenDiagnosis("speed", "moves")
	}
	if m.Map == lie.Diag(lie.Splat(-1)) {
		return scaleDiagnosis("speed", -1, b.assign("scale", number(-b.meaning.scale)))
	}
	axes := axisParams{axes: b.meaning.axes}.permuted(param.BodyDirections, m.Map)
	return diagnosis{wrongAxes, "the x, y and z of its speed point " + inWords(axes), []string{b.assign("axes", axes)}, misleads}
}

func (b *bodyVelocity) describeMounting(m crosscheck.Mistake) diagnosis {
	d := diagnosis{problem: wrongMounting, harm: misleads}
	d.cause = fmt.Sprintf("its frame is rotated %.0f° in yaw from what TF or the parameters say", degrees(m.Value))
	if b.Group == wheelGroup { // the others share a list, which would override the transforms of them all
		d.settings = []string{b.assign("rpy", list(anglesOf(m.Map.Mul(b.Mounting.Pose.Rotation)), radians))}
	}
	return d
}
