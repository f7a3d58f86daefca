package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Shake is a true vibration of the body on its wheels, along and about every axis.
// It is part of the truth, and every sensor but the wheels sees it. The IMU gives its mean over each period.
type Shake struct {
	Frequency   float64 // Hz, of the fastest axis; the slowest has 0.59 of it
	Accel, Rate float64 // amplitudes on each axis, in m/s² and rad/s
	Idle        float64 // the share of them that is left while it stands
}

// Each axis has its own share of the frequency, so that no two keep in step.
var (
	travelTones = lie.Vec3{X: 0.71, Y: 0.83, Z: 1}
	turnTones   = lie.Vec3{X: 0.93, Y: 0.77, Z: 0.59}
)

// shaken is a path with a shake on top. Its wheels keep to the path.
type shaken struct {
	*path
	Shake
}

// swing is a displacement on three axes, and its rate.
type swing struct{ value, rate lie.Vec3 }

// swings returns the shake's travel in ENU, and its roll, pitch and yaw.
func (s shaken) swings(t float64) (travel, turn swing) {
	level, slope := s.level(t)
	sines := func(w, amplitude lie.Vec3) swing {
		var sin, cos lie.Vec3
		sin.X, cos.X = math.Sincos(w.X * t)
		sin.Y, cos.Y = math.Sincos(w.Y * t)
		sin.Z, cos.Z = math.Sincos(w.Z * t)
		return swing{sin.Times(amplitude).Scale(level), cos.Times(w).Scale(level).Add(sin.Scale(slope)).Times(amplitude)}
	}
	over := func(size float64, v lie.Vec3) lie.Vec3 { return lie.Vec3{X: size / v.X, Y: size / v.Y, Z: size / v.Z} }
	along, about := travelTones.Scale(2*math.Pi*s.Frequency), turnTones.Scale(2*math.Pi*s.Frequency)
	return sines(along, over(s.Accel, along.Times(along))), sines(about, over(s.Rate, about))
}

// level eases between Idle and one as the vehicle sets off and stops.
func (s shaken) level(t float64) (value, slope float64) {
	of := func(l *Leg) float64 {
		if l.Velocity == (lie.Vec3{}) && l.YawRate == 0 {
			return s.Idle
		}
		return 1
	}
	span := s.spanAt(t)
	share, rise, _ := span.ease(t - span.start)
	from, to := of(&span.from), of(&span.to)
	return from + (to-from)*share, (to - from) * rise
}

func (s shaken) motion(t float64) motion {
	smooth := s.path.motion(t)
	travel, turn := s.swings(t)
	turned := lie.FromRPY(turn.value)
	sinRoll, cosRoll := math.Sincos(turn.value.X)
	rate := turned.Z.Scale(turn.rate.Z).Add(lie.Vec3{X: turn.rate.X, Y: turn.rate.Y * cosRoll, Z: -turn.rate.Y * sinRoll})
	return motion{smooth.attitude.Mul(turned), smooth.velocity.Add(travel.rate), turned.ApplyT(smooth.rate).Add(rate)}
}

func (s shaken) position(t float64) lie.Vec3 {
	travel, _ := s.swings(t)
	return s.path.position(t).Add(travel.value)
}

// inertial gives the changes of attitude and velocity over the period, as an IMU does that integrates
// inside and makes up for coning and sculling. Picks at instants would alias.
func (s shaken) inertial(t, period float64, lever lie.Vec3) (rate, acceleration lie.Vec3) {
	from, to := s.motion(t-period/2), s.motion(t+period/2)
	turn := lie.Log(from.attitude.T().Mul(to.attitude))
	push := to.pointVelocity(lever).Sub(from.pointVelocity(lever)).Scale(1 / period).Sub(flatGravity)
	force := from.attitude.Mul(lie.Exp(turn.Scale(0.5))).ApplyT(push)
	return turn.Scale(1 / period), s.motion(t).attitude.Apply(force).Add(flatGravity)
}
