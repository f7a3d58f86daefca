package fleet

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// drawShaking gives a body a true vibration, in place of the white noise that stands for one in other families.
func drawShaking(seed uint64) *Robot {
	r, d := newRobot(seed, shakingDice)
	r.drawVehicle(d, slices.Concat(groundVehicles, []vehicle{multirotor}))
	r.drawSensors(d, 50, 100, 100, 200, 400)
	r.IMU.Vibration = 0
	// The IMU can follow it, and it turns the body about a point that is some way off, as a wheel or a rotor does.
	frequency, accel, arm := d.logUniform(3, min(40, r.IMU.Rate/3)), d.logUniform(0.3, 3), d.between(0.3, 1)
	r.Shake = sim.Shake{Frequency: frequency, Accel: accel, Rate: accel / (arm * 2 * math.Pi * frequency), Idle: d.oneOf(0, 0.2)}
	if !r.onGround {
		r.Shake.Idle = 1
	}
	r.describe("shakes by %.2g m/s² at %.0f Hz", accel, frequency)
	r.mayFail(d)
	return r
}
