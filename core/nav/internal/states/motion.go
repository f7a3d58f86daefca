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

// Turns reports whether it clearly turns.
func (m Motion) Turns() bool { return m.TurnRate != 0 }

// Excitation is a set of kinds of motion.
type Excitation uint16

// The kinds.
const (
	Moving Excitation = 1 << iota
	// Manoeuvring is moving, and otherwise than a moment ago. On a straight line or a steady circle
	// the IMU reads the same throughout, which shows neither a delay nor which way the IMU faces.
	Manoeuvring
	// ChangingTurn is turning, and otherwise than a moment ago.
	ChangingTurn
	ChangingSpeed
	ChangingWheelSpeed
	// Aligned is any motion that is measured, with the heading known. The next three are so too.
	Aligned
	AlignedManoeuvring
	AlignedTurning
	AlignedChangingTurn
)

func (m *Motion) excitation() (e Excitation) {
	add := func(kind Excitation, present bool) {
		if present {
			e |= kind
		}
	}
	moves, turns, aligned := m.Moves(), m.Turns(), !m.Guessed
	add(Moving, moves)
	add(Manoeuvring, moves && m.Changed)
	add(ChangingTurn, turns && m.Changed)
	add(ChangingSpeed, m.Manoeuvre.X != 0)
	add(ChangingWheelSpeed, m.WheelsChange)
	add(Aligned, aligned)
	add(AlignedManoeuvring, aligned && moves && m.Changed)
	add(AlignedTurning, aligned && turns)
	add(AlignedChangingTurn, aligned && turns && m.Changed)
	return e
}
