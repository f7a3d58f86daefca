package states

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Motion is what the vehicle is doing, as far as that makes a state observable.
type Motion struct {
	Speed        float64
	Acceleration lie.Vec3 // in the body
	YawRate      float64
}

// Each is several times what a consumer IMU and an ordinary receiver show of a standing vehicle.
const (
	leastSpeed        = 0.5  // m/s
	leastAcceleration = 0.3  // m/s²
	leastYawRate      = 0.05 // rad/s
)

// Moves reports whether the vehicle clearly moves.
func (m Motion) Moves() bool { return m.Speed > leastSpeed }

// Accelerates reports whether its velocity clearly changes.
func (m Motion) Accelerates() bool { return m.Acceleration.Norm() > leastAcceleration }

// ChangesSpeed reports whether it clearly speeds up or brakes.
func (m Motion) ChangesSpeed() bool { return math.Abs(m.Acceleration.X) > leastAcceleration }

// Turns reports whether it clearly turns.
func (m Motion) Turns() bool { return math.Abs(m.YawRate) > leastYawRate }
