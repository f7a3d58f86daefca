package crosscheck

import "math"

// These relations compare paths: that of the fixes, of the GNSS velocity, and of dead reckoning.

var (
	pathTolerance  = tolerance{noise: 0.03, model: 0.004} // m
	climbTolerance = tolerance{noise: 0.05, model: 0.1}
)

// velocityTolerance allows for the path that the slow error of the GNSS velocity adds up to.
func (w *window) velocityTolerance() tolerance {
	const slowShare = 0.4 // of its stated sigma
	t := pathTolerance
	t.noise += slowShare * w.velocitySigma * w.step * float64(len(w.gyro)) / math.Sqrt(12)
	return t
}

type path [mostPoints]complex128

func (w *window) pathOf(velocity series, into *path) []complex128 {
	for i, v := range velocity {
		into[i] = level(v)
	}
	integrate(into[:len(velocity)], w.step)
	return into[:len(velocity)]
}

// pathsFit compares two velocities in the same axes, the noisier first.
func (w *window) pathsFit(a, b series, t tolerance) float64 {
	if a == nil || b == nil {
		return 0
	}
	var first, second path
	return t.compare(w.pathOf(a, &first), w.pathOf(b, &second))
}

// climbsFit does so for their heights.
func (w *window) climbsFit(a, b series) float64 {
	if a == nil || b == nil {
		return 0
	}
	var first, second path
	for i := range a {
		first[i] = complex(a[i].Z, 0)
		second[i] = complex(b[i].Z, 0)
	}
	integrate(first[:len(a)], w.step)
	integrate(second[:len(a)], w.step)
	return climbTolerance.compare(first[:len(a)], second[:len(a)])
}

// odometriesFit compares an odometry with the wheels.
func (w *window) odometriesFit(k int) float64 {
	if k == 0 || w.odometry[k].linear == nil {
		return 0
	}
	var atWheels buffer
	lever := w.layout.Odometry[0].Position.Sub(w.layout.Odometry[k].Position)
	for i, v := range w.odometry[k].linear {
		atWheels[i] = v.Add(w.gyro[i].Cross(lever))
	}
	return w.pathsFit(atWheels[:len(w.gyro)], w.odometry[0].linear, pathTolerance)
}

// reckoningFits compares the path of an odometry and the gyro with one over the ground.
func (w *window) reckoningFits(k int, ground series, t tolerance) float64 {
	const notableBias = 0.01 // rad/s
	if w.odometry[k].linear == nil || ground == nil {
		return 0
	}
	var memory path
	measured := w.pathOf(ground, &memory)
	miss := w.reckon(k, measured, 0)
	// What was taken for the gyro's bias may be a vehicle that drives in circles.
	if math.Abs(w.bias.Z) > notableBias {
		miss = min(miss, w.reckon(k, measured, w.bias.Z))
	}
	return t.score(miss, power(measured))
}

// reckon adds a rate to the gyro's, fits the starting yaw, and returns the residual.
func (w *window) reckon(k int, measured []complex128, added float64) float64 {
	var memory path
	reckoned := memory[:len(measured)]
	lever := w.layout.Antenna.Sub(w.layout.Odometry[k].Position)
	extra, extraStep := complex(1, 0), turnBy(added*w.step)
	for i, v := range w.odometry[k].linear {
		swing := complex(0, w.inertial.yawRate[i]+added) * level(lever)
		reckoned[i] = (level(v) + swing) * w.inertial.facing[i] * extra
		extra *= extraStep
	}
	integrate(reckoned, w.step)
	turn := bestTurn(measured, reckoned)
	for i := range reckoned {
		reckoned[i] *= turn
	}
	return residual(measured, reckoned)
}
