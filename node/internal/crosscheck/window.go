package crosscheck

import (
	"math"
	"math/cmplx"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// window is what every sensor said over one span, in the base frame's axes or in ENU.
type window struct {
	step   float64 // s from one point to the next
	long   bool    // its points span several bins
	layout *Layout

	gyro, accel     series // the gyro's usual reading is taken out, as its bias
	bias            lie.Vec3
	fixes, velocity series // both are velocities
	heading         series // of the base frame, as a unit vector
	odometry        [MostOdometry]twists

	velocitySigma float64 // as stated

	inertial *inertial
	// freeHeight allows for an IMU at any height above the point that the vehicle rocks about.
	freeHeight bool
}

// twists is what one odometry said.
type twists struct {
	linear  series
	turned  series // the same, if it were in the axes of the message's parent frame
	yawRate series // in z
}

// ground returns the better velocity over the ground.
func (w *window) ground() series {
	if w.velocity != nil {
		return w.velocity
	}
	return w.fixes
}

// inertial is what the relations share of the gyro and the accelerometer.
type inertial struct {
	yawRate [mostPoints]float64    // about the vertical
	facing  [mostPoints]complex128 // the yaw since the window began
	// In blocks: the accelerometer's own changes, and what the gyro says that turning adds to them.
	felt, turning blocks
	// yaw is what a bias of the accelerometer adds to turning, and sway what a metre of height adds to felt.
	yaw, sway blocks
	// unaccelerated is the score of gravity alone.
	unaccelerated float64
}

// blocks is a horizontal vector, averaged over each few points. Those beyond a short span are zero.
type blocks [mostBlocks]complex128

func (w *window) blockCount() int { return len(w.gyro) / blockPoints }

func (w *window) deriveInertial(into *inertial) {
	w.inertial = into
	into.yaw = blocks{}
	into.sway = blocks{}
	var yaw float64
	for i, rate := range w.gyro {
		// An aircraft banks until it feels no turn, so up is not where the accelerometer has it.
		vertical := w.accel[i]
		if w.fixes != nil {
			vertical = vertical.Sub(rate.Cross(lie.Vec3{X: length(level(w.fixes[i]))}))
		}
		banking := lie.Vec3{X: w.bias.X, Y: w.bias.Y} // what was taken for a bias is its pitch rate in turns
		into.yawRate[i] = rate.Add(banking).Dot(vertical) / max(vertical.Norm(), math.SmallestNonzeroFloat32)
		midway := yaw + into.yawRate[i]*w.step/2
		into.facing[i] = turnBy(midway)
		into.yaw[i/blockPoints] += complex(midway/blockPoints, 0)
		into.sway[i/blockPoints] += times(level(w.gyro.rate(i, w.step).Cross(up)), 1.0/blockPoints)
		yaw += into.yawRate[i] * w.step
	}
	detrend(into.yaw[:w.blockCount()])
	w.discountBiases(&into.sway)
	w.respond(w.accel, &into.felt, &into.turning)
	into.unaccelerated = w.accelerationFits(expectation{})
}

// respond averages a vector in the body's axes over blocks, and also what must be added to undo the
// body's turning. The sum of the two stays constant for gravity.
func (w *window) respond(v series, own, turning *blocks) {
	*own = blocks{}
	*turning = blocks{}
	var sum complex128
	for i, rate := range w.gyro {
		half := times(level(rate.Cross(v[i])), w.step/2)
		own[i/blockPoints] += times(level(v[i]), 1.0/blockPoints)
		turning[i/blockPoints] += times(sum+half, 1.0/blockPoints)
		sum += half + half
	}
	w.discountBiases(own)
	w.discountBiases(turning)
}

// discountBiases takes out what the biases of the gyro and the accelerometer could have made.
func (w *window) discountBiases(b *blocks) {
	const leastYaw = 0.1 // rad RMS; a bias makes nothing of less
	n := w.blockCount()
	detrend(b[:n])
	var along complex128
	size := leastYaw * leastYaw * float64(n)
	for i, yaw := range w.inertial.yaw[:n] {
		along += times(b[i], real(yaw))
		size += real(yaw) * real(yaw)
	}
	for i, yaw := range w.inertial.yaw[:n] {
		b[i] -= times(along, real(yaw)/size)
	}
}

// inBody turns a horizontal vector in ENU into the axes of a level body.
func inBody(enu lie.Vec3, facing complex128) lie.Vec3 {
	z := level(enu) * cmplx.Conj(facing)
	return lie.Vec3{X: real(z), Y: imag(z), Z: enu.Z}
}
