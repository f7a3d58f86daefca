// Package sim simulates a vehicle and its sensors, with known truth. A seed fixes every number.
package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Leg is a stretch of motion. The vehicle eases from the leg before into these values, then holds them.
type Leg struct {
	Duration float64
	Velocity lie.Vec3 // in the vehicle's axes
	Wind     lie.Vec3 // adds to the velocity, in ENU
	YawRate  float64
	Roll     float64
	Pitch    float64 // positive is nose down, as in ROS
}

// Stand comes to rest and stays there.
func Stand(duration float64) Leg { return Leg{Duration: duration} }

// Straight drives straight on.
func Straight(duration, speed float64) Leg { return Turn(duration, speed, 0) }

// Reverse drives straight backwards.
func Reverse(duration, speed float64) Leg { return Straight(duration, -speed) }

// Turn drives an arc, to the left for a positive angle. At a speed of zero it turns on the spot.
func Turn(duration, speed, angle float64) Leg {
	return Leg{Duration: duration, Velocity: lie.Vec3{X: speed}, YawRate: angle / duration}
}

// Fly is a banked turn of a fixed-wing aircraft, climbing at a rate.
func Fly(duration, airspeed, angle, climb float64) Leg {
	leg := Turn(duration, airspeed, angle)
	leg.Roll, leg.Pitch = -math.Atan(airspeed*leg.YawRate/9.81), -math.Asin(climb/airspeed)
	return leg
}

// OnSlope returns the leg with the vehicle tilted by the ground.
func (l Leg) OnSlope(roll, pitch float64) Leg {
	l.Roll, l.Pitch = roll, pitch
	return l
}

// InWind returns the leg in moving air or water.
func (l Leg) InWind(wind lie.Vec3) Leg {
	l.Wind = wind
	return l
}

// Repeat returns the legs, over and over, for exactly a duration.
func Repeat(duration float64, legs ...Leg) (script []Leg) {
	for i := 0; duration > 0; i++ {
		leg := legs[i%len(legs)]
		leg.Duration = min(leg.Duration, duration)
		script, duration = append(script, leg), duration-leg.Duration
	}
	return script
}
