package score

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

// Error is how far one estimate is from a simulated drive's truth, in ENU, and what it claimed.
type Error struct {
	Time                         float64 // into the drive
	Position, Attitude, Velocity lie.Vec3
	PositionCov, AttitudeCov     lie.Mat3
}

// Against compares an estimate with the truth. Without a fix, the position error is NaN.
// The map is taken to have the axes of the drive's origin, as it does when the first fix is near it.
func Against(drive *sim.Drive, e *node.Estimate) Error {
	m := &e.Odometry
	t := sim.Seconds(m.Stamp.SinceEpoch())
	truth, toENU := drive.Truth(t), drive.Frame.Axes.T()
	return Error{
		Time:        t,
		Position:    toENU.Apply(earth.Degrees(e.Latitude, e.Longitude, e.Altitude).ECEF().Sub(truth.Position)),
		Attitude:    lie.Log(lie.Quat(m.Pose.Orientation).Mat().Mul(toENU.Mul(truth.Attitude).T())),
		Velocity:    lie.Vec3(m.Twist.Linear).Sub(truth.Attitude.ApplyT(truth.Velocity)),
		PositionCov: Block(&m.Pose.Covariance, 0),
		AttitudeCov: Block(&m.Pose.Covariance, 3),
	}
}

// Block returns the 3×3 block on the diagonal of a 6×6 covariance, from index at.
func Block(c *[36]float64, at int) lie.Mat3 {
	row := func(i int) lie.Vec3 { return lie.Vec3{X: c[6*i+at], Y: c[6*i+at+1], Z: c[6*i+at+2]} }
	return lie.Mat3{X: row(at), Y: row(at + 1), Z: row(at + 2)}
}

// NEES returns the normalised squared error, whose mean is 3 when the covariance is honest.
func NEES(e lie.Vec3, covariance lie.Mat3) float64 {
	whitener, _ := covariance.Whitener()
	return whitener.Apply(e).Dot(whitener.Apply(e))
}

// Horizontal returns the horizontal position error.
func (e Error) Horizontal() float64 { return math.Hypot(e.Position.X, e.Position.Y) }

// HorizontalSigma returns the root of the sum of the east and north variances.
func (e Error) HorizontalSigma() float64 { return math.Sqrt(e.PositionCov.X.X + e.PositionCov.Y.Y) }

// Vertical returns the size of the height error.
func (e Error) Vertical() float64 { return math.Abs(e.Position.Z) }

// Speed returns the size of the velocity error.
func (e Error) Speed() float64 { return e.Velocity.Norm() }

// Tilt returns the size of the roll and pitch error, in degrees.
func (e Error) Tilt() float64 { return math.Hypot(e.Attitude.X, e.Attitude.Y) / sim.Degree }

// Heading returns the size of the yaw error, in degrees.
func (e Error) Heading() float64 { return math.Abs(e.Attitude.Z) / sim.Degree }

// HeadingSigma returns the sigma claimed for yaw, in degrees.
func (e Error) HeadingSigma() float64 { return math.Sqrt(e.AttitudeCov.Z.Z) / sim.Degree }

// PositionNEES returns the NEES of position.
func (e Error) PositionNEES() float64 { return NEES(e.Position, e.PositionCov) }

// AttitudeNEES returns the NEES of attitude.
func (e Error) AttitudeNEES() float64 { return NEES(e.Attitude, e.AttitudeCov) }

// Errors is the errors of a run, in order.
type Errors []Error

// Between returns the errors in a span of seconds.
func (all Errors) Between(from, to float64) (some Errors) {
	for _, e := range all {
		if e.Time >= from && e.Time < to {
			some = append(some, e)
		}
	}
	return some
}

// Of returns one measure of every error.
func (all Errors) Of(measure func(Error) float64) Series {
	s := make(Series, len(all))
	for i, e := range all {
		s[i] = measure(e)
	}
	return s
}
