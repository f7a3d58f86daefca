package ins

import "github.com/ct-eskf/ct_eskf/core/lie"

// gathered is what the steps since the last Flush will do to the covariance.
type gathered struct {
	transition
	gyro, accel                 lie.Vec3 // variances of the noise's sums, in the body
	gyroBiasWalk, accelBiasWalk float64  // likewise
}

// Gather is Propagate at a small share of the cost: it moves the state, and leaves the covariance to Flush.
// Call that before any use of P, and at least a few times a second. The steps are taken as one, with their
// mean attitude and force, which is an error in the terms of second order alone.
func (f *Filter) Gather(s Step, noise Noise) {
	g, dt := &f.gathered, s.Duration
	addScaled(&g.attitude, &f.Attitude, dt/2)
	g.force = g.force.Add(f.advance(&s))
	addScaled(&g.attitude, &f.Attitude, dt/2)
	g.dt += dt
	g.gyro = g.gyro.Add(noise.Gyro.Times(noise.Gyro).Scale(dt))
	g.accel = g.accel.Add(noise.Accel.Times(noise.Accel).Scale(dt))
	g.gyroBiasWalk += noise.GyroBiasWalk * noise.GyroBiasWalk * dt
	g.accelBiasWalk += noise.AccelBiasWalk * noise.AccelBiasWalk * dt
}

// addScaled works by rows, which stay in registers, where a whole matrix would be copied for each operation.
func addScaled(sum, m *lie.Mat3, s float64) {
	sum.X = sum.X.Add(m.X.Scale(s))
	sum.Y = sum.Y.Add(m.Y.Scale(s))
	sum.Z = sum.Z.Add(m.Z.Scale(s))
}

// Gathered returns the seconds by which the covariance is behind the state.
func (f *Filter) Gathered() float64 { return f.gathered.dt }

// Flush brings the covariance up to the state.
func (f *Filter) Flush() {
	g := &f.gathered
	if g.dt == 0 {
		return
	}
	// Half of the noise comes before the step, so that it spreads over the interval as it should.
	f.addGatheredNoise(0.5)
	f.propagateError(&g.transition)
	f.addGatheredNoise(0.5)
	*g = gathered{}
}

func (f *Filter) addGatheredNoise(share float64) {
	g := &f.gathered
	f.addInBody(Attitude, g.gyro.Scale(share))
	f.addInBody(Velocity, g.accel.Scale(share))
	f.addBiasWalks(g.gyroBiasWalk*share, g.accelBiasWalk*share)
}
