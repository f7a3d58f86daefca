package vehicle

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
)

// roundedZero is in m/s. Drivers that differentiate a position leave a rounding error at rest.
const roundedZero = 1e-6

// WheelReading is one reading of the wheels that carry the vehicle.
type WheelReading struct {
	Time     time.Duration // when it was made
	Velocity lie.Vec3
	Measured [3]bool
	YawRate  float64
	Lever    lie.Vec3
	Scatter  float64 // m/s from one reading to the next
}

// wheels is what the wheel odometry has shown.
type wheels struct {
	received         bool
	last             time.Duration // when their latest reading was made
	sideways, upward bool          // they measure along these axes too
	mean             lie.Vec3
	encoders         bool // they have read exactly zero
	forward          bool // their latest speed that was not zero was
	oneWay           int  // readings since that changed
	still            bool
	yawRate          float64
	steers           bool // they report a yaw rate
}

// AddWheelReading takes note of a reading. It returns the axes that hold a measurement,
// without the zeros that a driver leaves unfilled.
func (v *Vehicle) AddWheelReading(b *bank.Bank, r *WheelReading) [3]bool {
	w := &v.wheels
	if !w.received && !v.wheeled {
		v.constrain(b)
		v.wheeled = !v.config.Free
	}
	w.received = true
	v.origin = r.Lever
	w.last = r.Time
	w.sideways = w.sideways || r.Measured[1] && math.Abs(r.Velocity.Y) > roundedZero
	w.upward = w.upward || r.Measured[2] && math.Abs(r.Velocity.Z) > roundedZero
	w.yawRate = r.YawRate
	w.steers = w.steers || r.YawRate != 0
	w.judgeStillness(r)
	return [3]bool{r.Measured[0], r.Measured[1] && w.sideways, r.Measured[2] && w.upward}
}

// judgeStillness allows for noise: encoders read exactly zero at rest, but an estimator's or a simulator's wheels may not.
func (w *wheels) judgeStillness(r *WheelReading) {
	const (
		gain       = 0.3  // a mean of about six readings, with 0.42 of their scatter
		meanSigmas = 1.2  // of one reading, so three of the mean
		peakSigmas = 4    // of one reading
		longestRun = 20   // readings for which noise keeps its sign
		leastTurn  = 0.02 // rad/s; the slowest that a base is commanded to turn
	)
	w.mean = w.mean.Add(r.Velocity.Sub(w.mean).Scale(gain))
	zero := r.Velocity.Norm() < roundedZero
	w.encoders = w.encoders || zero
	w.oneWay++
	if forward := r.Velocity.X > 0; !zero && forward != w.forward {
		w.forward = forward
		w.oneWay = 0
	}
	noisy := !w.encoders || w.oneWay < longestRun
	withinNoise := noisy && w.mean.Norm() < meanSigmas*r.Scatter && r.Velocity.Norm() < peakSigmas*r.Scatter
	w.still = (zero || withinNoise) && math.Abs(r.YawRate) < leastTurn
}

// YawRate returns the wheels' yaw rate, if they report one and have done so of late.
func (v *Vehicle) YawRate(now time.Duration) (rate float64, known bool) {
	return v.wheels.yawRate, v.wheels.steers && now-v.wheels.last < freshWheels
}
