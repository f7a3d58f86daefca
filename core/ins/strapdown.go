package ins

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Reading is what an IMU senses at one instant, in body axes.
type Reading struct {
	Gyro  lie.Vec3 // rad/s, against inertial space, so with the Earth's rotation
	Accel lie.Vec3 // specific force, m/s²: about +9.8 upward at rest
}

// Step is the interval between two readings, over which they are taken to change linearly.
type Step struct {
	From, To Reading
	Duration float64
}

// Advance moves x over one step. The method is of second order, and runs backwards for a negative duration.
func (x *State) Advance(s Step) { x.advance(&s) }

// advance returns what the specific force has added to the velocity.
func (x *State) advance(s *Step) (pushed lie.Vec3) {
	dt := s.Duration
	gravity := earth.Gravity(x.Position.Add(x.Velocity.Scale(dt / 2)))
	rate0, rate1 := s.From.Gyro.Sub(x.GyroBias), s.To.Gyro.Sub(x.GyroBias)
	coning := rate0.Cross(rate1).Scale(dt * dt / 12)
	turn := lie.Exp(rate0.Add(rate1).Scale(dt / 2).Add(coning))

	force0 := x.force(s.From)
	c := &x.Attitude
	c.X, c.Y, c.Z = productT(&turn, c.X), productT(&turn, c.Y), productT(&turn, c.Z)
	x.followEarth(dt)
	force1 := x.force(s.To)

	pushed = force0.Add(force1).Scale(dt / 2)
	gain := pushed.Add(gravity.Scale(dt))
	gain = gain.Sub(spin(x.Velocity.Add(gain.Scale(0.5))).Scale(2 * dt))

	x.Position = x.Position.Add(x.Velocity.Add(gain.Scale(0.5)).Scale(dt))
	x.Velocity = x.Velocity.Add(gain)
	return pushed
}

// followEarth takes the Earth's turn out of the attitude. The series is exact for steps of up to several seconds.
func (x *State) followEarth(dt float64) {
	angle := earth.Rate * dt
	sin, cos := angle*(1-angle*angle/6), 1-angle*angle/2*(1-angle*angle/12)
	c := &x.Attitude
	c.X, c.Y = c.X.Scale(cos).Add(c.Y.Scale(sin)), c.Y.Scale(cos).Sub(c.X.Scale(sin))
}

// force returns the specific force in ECEF, free of bias.
func (x *State) force(r Reading) lie.Vec3 { return product(&x.Attitude, r.Accel.Sub(x.AccelBias)) }

// spin returns earth.Spin() × v.
func spin(v lie.Vec3) lie.Vec3 { return lie.Vec3{X: -earth.Rate * v.Y, Y: earth.Rate * v.X} }
