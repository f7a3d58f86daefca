package crosscheck

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// These relations hold the accelerometer to gravity, as the gyro turns it, plus an acceleration.

var forceTolerance = tolerance{noise: 0.03, model: 0.03} // m/s²

// axisCount weighs these relations, which hold on two axes and at many instants of a window.
const axisCount = 2

func axesOf(z complex128) lie.Vec3 { return lie.Vec3{X: real(z), Y: imag(z)} }

// odometryForceFits takes the acceleration from an odometry.
func (w *window) odometryForceFits(k int) float64 {
	if w.odometry[k].linear == nil {
		return 0
	}
	var velocity buffer
	copy(velocity[:], w.odometry[k].linear)
	return w.forceFits(w.expectOfBody(&velocity, w.layout.Odometry[k].Position))
}

// forwardForceFits takes it from the speed over the ground, for a vehicle that goes where it points.
func (w *window) forwardForceFits() float64 {
	if w.ground() == nil || w.odometry[0].linear != nil {
		return 0
	}
	var velocity, steady buffer
	for i, v := range w.ground() {
		velocity[i].X = length(level(v))
	}
	mean := series(velocity[:len(w.gyro)]).mean()
	for i := range steady {
		steady[i] = mean // a noisy speed still shows the pull of a turn
	}
	return max(
		w.forceFits(w.expectOfBody(&velocity, lie.Vec3{})),
		w.forceFits(w.expectOfBody(&steady, lie.Vec3{})),
	)
}

// groundForceFits takes it from the velocity over the ground, turned by whatever yaw fits best.
func (w *window) groundForceFits() float64 {
	if w.ground() == nil {
		return 0
	}
	var acceleration buffer
	w.groundAcceleration(&w.inertial.facing, &acceleration)
	expected := w.expect(&acceleration)
	swing := w.expectOfBody(new(buffer), w.layout.Antenna)
	var unexplained blocks
	for i := range unexplained {
		unexplained[i] = w.inertial.felt[i] + w.inertial.turning[i] - swing.sum[i]
	}
	turn := bestTurn(unexplained[:], expected.sum[:])
	for i := range expected.sum {
		expected.sum[i] = expected.sum[i]*turn + swing.sum[i]
	}
	return w.forceFits(expected)
}

// headingForceFits does so with the yaw of the heading sensor.
func (w *window) headingForceFits() float64 {
	if w.ground() == nil || w.heading == nil {
		return 0
	}
	facing := w.measuredFacing()
	var acceleration, swing buffer
	w.groundAcceleration(&facing, &acceleration)
	w.bodyAcceleration(new(buffer), w.layout.Antenna, &swing)
	for i := range acceleration {
		acceleration[i] = acceleration[i].Add(swing[i])
	}
	return w.forceFits(w.expect(&acceleration))
}

// bodyAcceleration sets the IMU's acceleration, given the velocity of a place on the vehicle, which it overwrites.
func (w *window) bodyAcceleration(velocity *buffer, at lie.Vec3, acceleration *buffer) {
	lever := w.layout.IMU.Position.Sub(at)
	for i, rate := range w.gyro {
		velocity[i] = velocity[i].Add(rate.Cross(lever))
	}
	for i, rate := range w.gyro {
		acceleration[i] = series(velocity[:len(w.gyro)]).rate(i, w.step).Add(rate.Cross(velocity[i]))
	}
}

func (w *window) groundAcceleration(facing *[mostPoints]complex128, acceleration *buffer) {
	ground := w.ground()
	for i := range ground {
		acceleration[i] = inBody(ground.rate(i, w.step), facing[i])
		acceleration[i].Z = 0 // the heights of fixes are too noisy
	}
}

// expectation is what an acceleration leaves of the accelerometer's reading once turning is undone.
type expectation struct {
	sum   blocks
	power float64 // of the acceleration itself
}

// expectOfBody is expect for the result of bodyAcceleration.
func (w *window) expectOfBody(velocity *buffer, at lie.Vec3) expectation {
	var acceleration buffer
	w.bodyAcceleration(velocity, at, &acceleration)
	return w.expect(&acceleration)
}

func (w *window) expect(acceleration *buffer) (e expectation) {
	var turning blocks
	w.respond(acceleration[:], &e.sum, &turning)
	e.power = power(e.sum[:])
	for i := range e.sum {
		e.sum[i] += turning[i]
	}
	return e
}

// forceFits leaves an acceleration out if it is mostly noise, or any cure that shrank it would seem to help.
func (w *window) forceFits(expected expectation) float64 {
	return axisCount * max(w.accelerationFits(expected), w.inertial.unaccelerated)
}

// accelerationFits counts the acceleration as signal too, since an aircraft or a multirotor leans so as not to feel it.
func (w *window) accelerationFits(expected expectation) float64 {
	const mostHeight = 3 // m
	in := w.inertial
	var miss blocks
	var swayMiss float64
	for i := range miss {
		miss[i] = in.felt[i] + in.turning[i] - expected.sum[i]
		swayMiss += dot(in.sway[i], miss[i]) / mostBlocks
	}
	left := power(miss[:])
	if sway := power(in.sway[:]); w.freeHeight && sway > 0 {
		height := min(max(swayMiss/sway, -mostHeight), mostHeight)
		left -= height * (2*swayMiss - height*sway)
	}
	return forceTolerance.score(left, max(power(in.felt[:]), expected.power))
}
