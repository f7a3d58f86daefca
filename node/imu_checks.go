package node

import (
	"math"
	"strconv"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	standardGravity = 9.80665
	checkWindow     = 2500 * time.Millisecond
)

// imuWindow sums readings, in the base frame's axes, to check their units against gravity.
type imuWindow struct {
	began               time.Duration
	count               float64
	sum                 ins.Reading
	rateSize, forceSize float64
	checked             int  // windows so far
	noGravity           bool // the last one did not show gravity
	tumbling            bool // it showed a tumble
}

// plausible reports false while the accelerometer does not show gravity, which no filter can make up for.
func (n *Node) plausible(r ins.Reading) bool {
	const fewest = 10
	w := &n.imu.window
	if w.count == 0 {
		w.began = n.imu.time
	}
	w.count, w.rateSize, w.forceSize = w.count+1, w.rateSize+r.Gyro.Norm(), w.forceSize+r.Accel.Norm()
	w.sum = ins.Reading{Gyro: w.sum.Gyro.Add(r.Gyro), Accel: w.sum.Accel.Add(r.Accel)}
	if (n.imu.time-w.began).Abs() > checkWindow && w.count >= fewest {
		rate, force := w.sum.Gyro.Scale(1/w.count), w.sum.Accel.Scale(1/w.count)
		noGravity := !n.checkGravity(force, w.forceSize/w.count)
		if noGravity && !w.noGravity {
			n.restart(n.unknownStart())
		}
		tumbling := !noGravity && n.checkRates(rate, w.rateSize/w.count, force, w.forceSize/w.count)
		*w = imuWindow{checked: w.checked + 1, noGravity: noGravity, tumbling: tumbling}
	}
	return !w.noGravity
}

func (n *Node) checkGravity(force lie.Vec3, size float64) bool {
	in, scale := n.imu.input, n.params.accelScale
	// An upside-down vehicle is rare, and one that is so from the start rarer still.
	upsideDown := force.Z < -0.9*size && n.imu.window.checked == 0
	switch {
	case math.Abs(force.Norm()-1) < 0.15 && math.Abs(force.Z) > 0.5:
		if n.reported(in, gravityMissing) {
			return false
		}
		n.reportWith(in, accelerationInG, "imu.accel_scale:="+factor(scale*standardGravity), force.Norm())
	case size < standardGravity/2:
		n.report(in, gravityMissing, force.Norm())
	case force.Norm() > 10*standardGravity:
		n.report(in, accelerationTooLarge, force.Norm())
	case upsideDown && in.mount.found:
		n.reportWith(in, accelerationNegated, "imu.accel_scale:="+factor(-scale))
		return true
	default:
		return true
	}
	return false
}

// checkRates knows degrees by a turn faster than vehicles keep up, or by a lasting tumble that gravity does not follow.
func (n *Node) checkRates(rate lie.Vec3, rateSize float64, force lie.Vec3, forceSize float64) (tumbling bool) {
	const fastestTurn, fastestTumble = 4, 0.25 // rad/s
	steady := force.Norm() > 0.995*forceSize && math.Abs(forceSize/standardGravity-1) < 0.03
	tumbling = steady && rate.Norm() > 0.9*rateSize && rate.Cross(force).Norm() > fastestTumble*forceSize
	if rate.Norm() > fastestTurn || rateSize > 2*fastestTurn || tumbling && n.imu.window.tumbling {
		n.reportWith(n.imu.input, ratesInDegrees, "imu.gyro_scale:="+factor(n.params.gyroScale*math.Pi/180), rateSize)
	}
	return tumbling
}

func factor(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }
