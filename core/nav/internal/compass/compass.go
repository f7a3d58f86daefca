// Package compass calibrates a magnetometer against the gyro alone, and tells when the field is disturbed.
//
// The Earth's field turns in the body as the gyro says, and the hard iron's stays. That is linear in both, and needs
// no heading, so a small Kalman filter of its own finds them however large the hard iron is. It may import imu.
package compass

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// Calibration is what is known of a magnetometer and its place, in T.
type Calibration struct {
	Iron, IronSigma lie.Vec3 // in the body
	// North and Up are the parts of the Earth's field. North is zero while they are not known.
	North, Up float64
}

// Reading is a magnetometer's reading in the body, with what the filter knows at that time.
type Reading struct {
	Time     time.Duration
	Field    lie.Vec3
	Variance float64 // on each axis
	Sample   *imu.Sample

	Up, GyroBias  lie.Vec3 // in the body
	GyroBiasSigma float64
	Speed         float64 // zero unless the vehicle clearly moves
}

// Field is the Earth's field in the body.
type Field struct {
	lie.Vec3
	// Guess is the same once the iron is learned. Until then it is by the iron as given, since first estimates swing.
	Guess lie.Vec3
	// Noise is the white error of its bearing, and Deviation the one that lasts while the heading does. Both are sigmas.
	Noise, Deviation float64
	// Unrest is the variance by which that has changed since the reading before, beyond what turning does.
	Unrest float64
}

// Compass is the state of the calibration. A copy is a snapshot.
type Compass struct {
	known Calibration // but for the iron's sigma
	given lie.Vec3    // the iron at the start

	reading lie.Vec3 // that is expected
	// The covariance of that and of the iron:
	ofReading, ofBoth, ofIron lie.Mat3

	following   bool
	time        time.Duration
	orientation lie.Mat3      // by the gyro, then
	fitted      time.Duration // when a reading last did
	last        lie.Vec3      // reading
	scatter     float64       // variance, from one reading to the next
	unsteady    float64       // variance of the steps that the iron has taken, as with a motor's current
	drift       lie.Vec3      // the mean of the latest whitened misses
	unrest      float64       // from 1 just after the field has drifted, to 0
	turning     lie.Vec3      // the rate, less any wobble
	mismatch    float64       // of the field's strength and dip of late, in T
}

// New returns a compass that has had no reading.
func New(start Calibration) Compass {
	return Compass{known: start, given: start.Iron, ofIron: lie.Diag(start.IronSigma.Times(start.IronSigma))}
}

// Calibration returns what is known, and whether the field has been told from the iron.
func (c *Compass) Calibration() (_ Calibration, learned bool) {
	known := c.known
	bySoftIron := modelError * c.known.North // which does not average out
	known.IronSigma = c.ofIron.Diagonal().Add(lie.Splat(c.unsteady + bySoftIron*bySoftIron)).Sqrt()
	return known, c.known.North > 0 && c.time != 0
}

const (
	// modelError is the share of the field that soft iron and unequal gains put wrong.
	modelError = 0.02
	// timing is in s. A magnetometer is read slowly, and often stamped late.
	timing = 0.05
	// gate is the NIS beyond which the field is disturbed.
	gate = 20
	// driftGain is for a mean over a second or two.
	driftGain = 0.07
	// longestDisturbance is how long it takes a vehicle to pass by. One that lasts is taken for a change of the iron.
	longestDisturbance = 10 * time.Second
	// longestStep is the longest over which the gyro is trusted to have followed the field.
	longestStep = 2 * time.Second
)

// Take learns from a reading, and returns the Earth's share of it. It reports false if the field is disturbed.
func (c *Compass) Take(r *Reading) (_ Field, undisturbed bool) {
	dt := (r.Time - c.time).Seconds()
	rate := r.Sample.Smooth.Gyro.Sub(r.GyroBias)
	lag := (r.Sample.Time - r.Time).Seconds()
	orientation := r.Sample.Orientation().Mul(lie.Exp(rate.Scale(-lag)))
	if c.following && !r.Sample.Synthetic && dt > 0 && dt < longestStep.Seconds() {
		c.turn(c.orientation.T().Mul(orientation).Mul(lie.Exp(r.GyroBias.Scale(-dt))), r, dt)
	} else {
		c.begin(r)
	}
	c.following = !r.Sample.Synthetic
	c.time = r.Time
	c.orientation = orientation

	miss := r.Field.Sub(c.reading)
	c.measureScatter(miss)
	iron := c.known.Iron
	white := max(r.Variance, c.scatter)
	if !c.update(miss, white, rate, r.GyroBiasSigma) {
		c.unrest = 1
		if r.Time-c.fitted > longestDisturbance {
			c.takeStep(r, miss)
		}
		return Field{}, false
	}
	c.fitted = r.Time
	if c.known.North > 0 {
		c.known.Up -= c.known.Iron.Sub(iron).Dot(r.Up) // only their sum was known
	}
	f := c.field(r, white, rate, dt)
	f.Unrest = c.followUnrest(dt) + f.Deviation*c.known.Iron.Sub(iron).Cross(r.Up).Norm()/c.level(r)
	return f, true
}

// begin takes the field from a reading.
func (c *Compass) begin(r *Reading) {
	c.reading = r.Field
	c.ofReading = lie.Diag(lie.Splat(r.Variance))
	c.ofBoth = lie.Mat3{}
	c.fitted = r.Time
	c.last = lie.Vec3{}
}

// takeStep accepts a lasting disturbance. It may be the vehicle's own, and come and go.
func (c *Compass) takeStep(r *Reading, miss lie.Vec3) {
	const recurring = 0.1 // of its square
	size := miss.Dot(miss)
	c.ofIron = c.ofIron.Add(lie.Diag(lie.Splat(size)))
	c.unsteady = max(c.unsteady, recurring*size)
	c.begin(r)
}

// turn follows a turn of the body.
func (c *Compass) turn(turned lie.Mat3, r *Reading, dt float64) {
	const (
		biasTime     = 10    // s for which an error of the gyro's bias builds up
		perTurn      = 0.03  // of the field, per rad: the gyro's scale, and soft iron
		turnTime     = 3     // s; longer than a wobble
		perTravel    = 0.002 // of the field, per √m
		ironWalk     = 2e-8  // T/√s, with temperature
		unsteadyTime = 1800  // s
	)
	kept := turned.T()
	fromIron := lie.Identity().Sub(kept)
	field := c.reading.Sub(c.known.Iron)
	c.reading = c.known.Iron.Add(kept.Apply(field))
	mixed := kept.Mul(c.ofBoth).Mul(fromIron.T())
	c.ofReading = kept.Sandwich(c.ofReading).Add(mixed).Add(mixed.T()).Add(fromIron.Sandwich(c.ofIron))
	c.ofBoth = kept.Mul(c.ofBoth).Add(fromIron.Mul(c.ofIron))

	noise := r.Sample.Noise.Gyro
	drift := (r.GyroBiasSigma*r.GyroBiasSigma*biasTime + noise.Dot(noise)) * dt
	c.turning = c.turning.Add(lie.Log(turned).Sub(c.turning.Scale(dt)).Scale(1.0 / turnTime))
	change := (perTurn*perTurn*c.turning.Dot(c.turning)*turnTime + perTravel*perTravel*r.Speed) * dt
	walk := lie.Diag(lie.Splat(ironWalk * ironWalk * dt))
	c.ofReading = c.ofReading.Add(c.across(field).Scale(drift)).Add(lie.Diag(lie.Splat(change * field.Dot(field)))).Add(walk)
	c.ofBoth = c.ofBoth.Add(walk)
	c.ofIron = c.ofIron.Add(walk)
	c.unsteady *= math.Exp(-dt / unsteadyTime)
}

// across returns the covariance of the field's change in a random turn of unit variance.
func (c *Compass) across(field lie.Vec3) lie.Mat3 {
	square := lie.Outer(field, field).Add(c.ofIron)
	return lie.Diag(lie.Splat(square.X.X + square.Y.Y + square.Z.Z)).Sub(square)
}

// measureScatter compares one miss with the one before. A step counts only so far, since it may be a disturbance.
func (c *Compass) measureScatter(miss lie.Vec3) {
	const (
		memory = 50 // readings
		least  = 1e-6 * 1e-6
	)
	step := miss.Sub(c.last)
	c.last = miss
	c.scatter += (min(step.Dot(step)/6, 4*max(c.scatter, least)) - c.scatter) / memory
}

// update fuses a reading that fits. Only a clear turn changes the iron, since the gyro's drift would pass for a slow one.
func (c *Compass) update(miss lie.Vec3, white float64, rate lie.Vec3, biasSigma float64) (fits bool) {
	const (
		leastRate = 0.03 // rad/s
		sigmas    = 4
	)
	field := c.reading.Sub(c.known.Iron)
	lagged := rate.Cross(field).Scale(timing)
	noise := lie.Diag(lie.Splat(white + modelError*modelError*field.Dot(field)/3)).Add(lie.Outer(lagged, lagged))
	whitener, positive := c.ofReading.Add(noise).Whitener()
	whitened := whitener.Apply(miss)
	if !positive || whitened.Dot(whitened) > gate {
		return false
	}
	c.drift = c.drift.Add(whitened.Sub(c.drift).Scale(driftGain))
	onReading, onIron := whitener.Mul(c.ofReading), whitener.Mul(c.ofBoth)
	c.reading = c.reading.Add(onReading.ApplyT(whitened))
	c.ofReading = c.ofReading.Sub(onReading.T().Mul(onReading))
	c.ofReading = c.ofReading.Add(c.ofReading.T()).Scale(0.5)
	c.ofBoth = c.ofBoth.Sub(onReading.T().Mul(onIron))
	if min(rate.Norm(), c.turning.Norm()) > max(leastRate, sigmas*biasSigma) {
		c.known.Iron = c.known.Iron.Add(onIron.ApplyT(whitened))
		c.ofIron = c.ofIron.Sub(onIron.T().Mul(onIron))
	}
	return true
}
