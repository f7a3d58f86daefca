// Package ins is the CT-ESKF for inertial navigation: strapdown in ECEF, observations, and a
// fixed-size filter that allocates nothing.
//
// The body frame has its origin at the IMU. An error is the estimate less the truth, biases
// included; the attitude error φ is in ECEF axes, with Ĉ = Exp(φ)·C. Units are SI.
//
// This is the bare filter, for trying out a sensor or an error definition. It does not align itself, gate or
// check an IMU's readings: package nav does, and is the one to use on a vehicle.
//
// Set a [Filter]'s Attitude, Position and P first. Its zero value has no attitude and lies at the Earth's centre,
// so propagating it gives NaN, as does a reading that is NaN. Then call [Filter.Propagate] for each pair of readings,
// with the step's duration in seconds, and [Filter.Update] for each [Observation], which refuses one that is not finite.
// A Filter is not safe for concurrent use.
package ins

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Where each part starts in an Error, a Jacobian or a Covariance.
const (
	Attitude    = 0
	Velocity    = 3
	Position    = 6
	GyroBias    = 9
	AccelBias   = 12
	Calibration = 15 // also the number of states in the paper
	MaxStates   = 58 // may grow in a later release
)

// State is a navigation state.
type State struct {
	Attitude  lie.Mat3 // from body to ECEF
	Velocity  lie.Vec3 // over the ground, in ECEF, in m/s
	Position  lie.Vec3 // in ECEF, in m
	GyroBias  lie.Vec3 // in body axes, in rad/s
	AccelBias lie.Vec3 // in body axes, in m/s²
	// Calibration holds constants that get their meaning from the observations that use them.
	Calibration [MaxStates - Calibration]float64
}

// Error is a difference between two states.
type Error [MaxStates]float64

// Part returns the three elements from index at.
func (e *Error) Part(at int) lie.Vec3 { return lie.Vec3{X: e[at], Y: e[at+1], Z: e[at+2]} }

// SetPart sets the three elements from index at.
func (e *Error) SetPart(at int, v lie.Vec3) { e[at], e[at+1], e[at+2] = v.X, v.Y, v.Z }

func (e *Error) addToPart(at int, v lie.Vec3) { e.SetPart(at, e.Part(at).Add(v)) }

// Correct takes the error e out of x.
func (x *State) Correct(e *Error) {
	// Going through a quaternion keeps rounding from building up in the matrix.
	x.Attitude = lie.Exp(e.Part(Attitude).Scale(-1)).Mul(x.Attitude).Quat().Mat()
	x.Velocity = x.Velocity.Sub(e.Part(Velocity))
	x.Position = x.Position.Sub(e.Part(Position))
	x.GyroBias = x.GyroBias.Sub(e.Part(GyroBias))
	x.AccelBias = x.AccelBias.Sub(e.Part(AccelBias))
	for i := range x.Calibration {
		x.Calibration[i] -= e[Calibration+i]
	}
}

// Minus returns the error that Correct must take out of x to reach truth.
func (x *State) Minus(truth *State) (e Error) {
	e.SetPart(Attitude, lie.Log(x.Attitude.Mul(truth.Attitude.T())))
	e.SetPart(Velocity, x.Velocity.Sub(truth.Velocity))
	e.SetPart(Position, x.Position.Sub(truth.Position))
	e.SetPart(GyroBias, x.GyroBias.Sub(truth.GyroBias))
	e.SetPart(AccelBias, x.AccelBias.Sub(truth.AccelBias))
	for i := range x.Calibration {
		e[Calibration+i] = x.Calibration[i] - truth.Calibration[i]
	}
	return e
}

// TurnRate returns the body's angular velocity against the Earth, in body axes, for a gyro reading.
func (x *State) TurnRate(gyro lie.Vec3) lie.Vec3 {
	return gyro.Sub(x.GyroBias).Sub(x.Attitude.Z.Scale(earth.Rate))
}
