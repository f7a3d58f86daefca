package states

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Motion is what the vehicle is doing, as far as that makes a state observable.
type Motion struct {
	Speed        float64
	Acceleration lie.Vec3 // in the body
	YawRate      float64
	Noise        MotionNoise
	Guessed      bool // the acceleration is, while the heading is sought or the IMU is silent

	// These are levels of a Regressor.
	TurnRate     float64  // about the vertical
	Manoeuvre    lie.Vec3 // the acceleration
	Changed      bool     // one of them has, of late
	WheelsChange bool     // the measurement in hand is of wheels whose own speed is changing
}

// MotionNoise holds the sigmas with which the speed and the yaw are known.
type MotionNoise struct{ Speed, Yaw float64 }

// clearSigmas keeps the noise in a regressor to a twenty-fifth of its power, and so the bias that it gives.
const clearSigmas = 5

// Moves reports whether the vehicle clearly moves.
func (m Motion) Moves() bool { return m.Speed > clearSigmas*m.Noise.Speed }

// Manoeuvres reports whether it moves, and otherwise than a moment ago. On a straight line or a steady circle
// the IMU reads the same throughout, which shows neither a delay nor which way the IMU faces.
func (m Motion) Manoeuvres() bool { return m.Moves() && m.Changed }

// ShowsDelay reports whether it manoeuvres in a known direction.
func (m Motion) ShowsDelay() bool { return !m.Guessed && m.Manoeuvres() }

// ChangesSpeed reports whether it clearly speeds up or brakes.
func (m Motion) ChangesSpeed() bool { return m.Manoeuvre.X != 0 }

// Turns reports whether it clearly turns.
func (m Motion) Turns() bool { return m.TurnRate != 0 }

// BeginsOrEndsTurn reports whether it turns, and otherwise than a moment ago.
func (m Motion) BeginsOrEndsTurn() bool { return m.Turns() && m.Changed }

// Settled reports whether the motion is measured, with the heading known.
func (m Motion) Settled() bool { return !m.Guessed }
