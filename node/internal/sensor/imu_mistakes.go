package sensor

import (
	"fmt"
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

var (
	wrongMounting = &finding.Problem{
		Code:  "wrong-mounting",
		Level: finding.Warning,
		Cause: "%s",
		Cure:  "correct its transform, or set SETTING",
		Holds: finding.WhileRenewed,
	}
	// foundMounting takes the place of the finding that there is no transform.
	foundMounting = &finding.Problem{
		Code:  "no-transform",
		Level: finding.Warning,
		Cause: "has no static transform, and %s",
		Cure:  "publish that on /tf_static, or set SETTING",
		Holds: func(_ *finding.Finding, now finding.Evidence) bool { return !now.Mounted },
	}
)

// triad is the gyro or the accelerometer.
type triad struct {
	axisParams
	name, quantity string // in its parameters, and in words
}

func (i *imu) triadsOf(s crosscheck.Sensor) []triad {
	gyro, accel := triad{i.params.gyro, "imu.gyro", "rate"}, triad{i.params.accel, "imu.accel", "acceleration"}
	switch s {
	case crosscheck.Gyro:
		return []triad{gyro}
	case crosscheck.Accelerometer:
		return []triad{accel}
	}
	return []triad{gyro, accel}
}

func (i *imu) diagnose(m crosscheck.Mistake) diagnosis {
	d := i.describe(m)
	if m.Sensor != crosscheck.Gyro && m.Kind != crosscheck.WrongScale {
		d.harm = tilts
	}
	// What the units seemed to be at first sight stands only if the motion bears it out.
	for _, guess := range []*finding.Problem{accelerationNegated, ratesInDegrees} {
		if i.Offers(guess, d.settings) {
			d.problem = nil
		} else {
			i.Withdraw(guess)
		}
	}
	return d
}

func (i *imu) describe(m crosscheck.Mistake) diagnosis {
	triads := i.triadsOf(m.Sensor)
	t := triads[0]
	switch m.Kind {
	case crosscheck.WrongMounting:
		return i.describeMounting(m.Map.Mul(i.Mounting.Pose.Rotation))
	case crosscheck.WrongScale:
		d := scaleDiagnosis(t.quantity, m.Value, t.scaled(t.name+"_scale", lie.Splat(m.Value)))
		if m.Sensor == crosscheck.Gyro && m.Fitted() {
			d.settings = append(d.settings, refineGyroScale)
		}
		return d
	case crosscheck.WrongAxisScale:
		own := i.Mounting.Pose.Rotation.ApplyT(m.Axis)
		axis := lie.Vec3{X: math.Round(own.X * own.X), Y: math.Round(own.Y * own.Y), Z: math.Round(own.Z * own.Z)}
		factors := lie.Splat(1).Sub(axis).Add(axis.Scale(m.Value))
		return scaleDiagnosis(t.quantity+" in "+string("xyz"[min(int(axis.Y+2*axis.Z), 2)]), m.Value, t.scaled(t.name+"_scale", factors))
	case crosscheck.Frozen:
		if m.Sensor == crosscheck.Gyro && m.Value == 0 {
			return diagnosis{problem: noRates, cause: "its rates are always zero, though the vehicle moves", harm: misleads}
		}
		return frozenDiagnosis(t.quantity, "moves")
	}
	return describeAxes(triads, m.Map)
}

var noRates = &finding.Problem{
	Code:  "incomplete-imu",
	Level: finding.Warning,
	Cause: "%s",
	Cure:  "if the gyro has a topic of its own, set imu.topic to that, and imu.accel_topic to this one",
	Holds: finding.WhileRenewed,
}

func describeAxes(triads []triad, cure lie.Mat3) diagnosis {
	var quantities, negated, bySign, byAxes []string
	for _, t := range triads {
		quantities = append(quantities, t.quantity)
		byAxes = append(byAxes, t.name+"_axes:="+t.permuted(param.BodyDirections, cure))
		bySign = append(bySign, t.scaled(t.name+"_scale", cure.Diagonal()))
	}
	if cure != lie.Diag(cure.Diagonal()) {
		cause := fmt.Sprintf("the x, y and z of its %s point %s", andList(quantities), inWords(param.BodyDirections.Name(cure)))
		return diagnosis{wrongAxes, cause, byAxes, misleads}
	}
	for axis, sign := range cure.Diagonal().Array() {
		if sign < 0 {
			negated = append(negated, string("xyz"[axis]))
		}
	}
	return diagnosis{wrongSign, fmt.Sprintf("the sign of its %s is wrong in %s", andList(quantities), andList(negated)), bySign, misleads}
}

func (i *imu) describeMounting(rotation lie.Mat3) diagnosis {
	rpy := anglesOf(rotation)
	d := diagnosis{problem: wrongMounting, settings: []string{"imu.rpy:=" + list(rpy, radians)}}
	whole := func(angle float64) string { return decimals(degrees(angle), 0) + "°" }
	d.cause = "it is mounted at a roll, pitch and yaw of " + list(rpy, whole)
	if !i.Mounting.Found {
		d.problem = foundMounting
	}
	return d
}

// anglesOf is RPY, but right also at a pitch of a quarter turn, where roll and yaw are one axis.
func anglesOf(r lie.Mat3) lie.Vec3 {
	const nearlyOne = 1 - 1e-9
	if math.Abs(r.Z.X) < nearlyOne {
		return r.RPY()
	}
	return lie.Vec3{Y: math.Copysign(math.Pi/2, -r.Z.X), Z: math.Atan2(-r.X.Y, r.Y.Y)}
}

// asGuess is for a cure that rights gravity, where the motion has not shown which way is forward.
// A wrong guess would make the heading sure and wrong, so it is left to the user to set.
func (d diagnosis) asGuess(m crosscheck.Mistake) diagnosis {
	if d.problem == nil {
		return d
	}
	d.cause = "gravity does not point up; the likeliest of several causes is that " + d.cause
	cure := "drive forward with turns and stops, to identify the cause, or give its mounting as imu.rpy"
	if rolledOver := m.Kind == crosscheck.WrongMounting && m.Map.X.X > 0.99 && m.Map.Z.Z < -0.99; rolledOver {
		cure += "; if its x axis does point forward, set " + strings.ReplaceAll(d.settings[0], ":=", " to ")
	}
	d.problem, d.settings = d.problem.Cured(cure), nil
	return d
}
