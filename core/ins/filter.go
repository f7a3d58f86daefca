package ins

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Filter is a classic error-state Kalman filter whose covariance is transformed after each update.
// Unless it has a Trail, a copy is a snapshot.
type Filter struct {
	State
	P Covariance
	// Calibrations is how many of State.Calibration are estimated. Beyond them P must be zero.
	Calibrations int
	// Held has bit i set for each state i that updates must leave alone. Its uncertainty still counts.
	Held uint64

	trail *Trail
}

// Noise describes an IMU.
type Noise struct {
	Gyro, Accel                 lie.Vec3 // white noise on each body axis, per √Hz
	GyroBiasWalk, AccelBiasWalk float64  // per √s
}

func (f *Filter) states() int { return Calibration + f.Calibrations }

// Propagate moves the state and its covariance forward over one step.
func (f *Filter) Propagate(s Step, noise Noise) {
	attitude, force := f.Attitude, f.force(s.From)
	f.Advance(s)
	phi := transition{
		attitude: attitude.Add(f.Attitude).Scale(s.Duration / 2),
		force:    force.Add(f.force(s.To)).Scale(s.Duration / 2),
		dt:       s.Duration,
	}
	f.sandwich(phi.apply)
	f.addNoise(noise, s.Duration)
}

func (f *Filter) addNoise(noise Noise, dt float64) {
	add := func(at int, density lie.Vec3) {
		c, q := f.Attitude, density.Times(density).Scale(dt)
		cq := lie.Mat3{X: c.X.Times(q), Y: c.Y.Times(q), Z: c.Z.Times(q)}
		f.P.SetBlock(at, f.P.Block(at, at).Add(cq.Mul(c.T())))
	}
	add(Attitude, noise.Gyro)
	add(Velocity, noise.Accel)
	for i := range 3 {
		f.P[GyroBias+i][GyroBias+i] += noise.GyroBiasWalk * noise.GyroBiasWalk * dt
		f.P[AccelBias+i][AccelBias+i] += noise.AccelBiasWalk * noise.AccelBiasWalk * dt
	}
}

// transition is Φ = I + F·dt + (F·dt)²/2, held as the few blocks that F has.
// As in the paper, F leaves out the gravity gradient of 3·10⁻⁶ s⁻².
type transition struct {
	attitude lie.Mat3 // the step's mean, times dt
	force    lie.Vec3 // likewise
	dt       float64
}

// apply sets e to e + F·dt·(e + F·dt·e/2).
func (t *transition) apply(e *Error) {
	phi, v := e.Part(Attitude), e.Part(Velocity)
	// The biases' share is the same in both stages.
	drift, push := t.attitude.Apply(e.Part(GyroBias)), t.attitude.Apply(e.Part(AccelBias))
	turn := earth.Rate * t.dt
	aboutZ := func(a lie.Vec3, angle float64) lie.Vec3 { return lie.Vec3{X: -angle * a.Y, Y: angle * a.X} }

	midPhi := phi.Sub(drift.Add(aboutZ(phi, turn)).Scale(0.5))
	midV := v.Sub(push.Add(t.force.Cross(phi)).Add(aboutZ(v, 2*turn)).Scale(0.5))

	e.SetPart(Attitude, phi.Sub(drift.Add(aboutZ(midPhi, turn))))
	e.SetPart(Velocity, v.Sub(push.Add(t.force.Cross(midPhi)).Add(aboutZ(midV, 2*turn))))
	e.SetPart(Position, e.Part(Position).Add(midV.Scale(t.dt)))
}

// Rotate turns the attitude, the velocity and the errors of navigation. The position stays.
func (f *Filter) Rotate(turn lie.Mat3) {
	f.Attitude, f.Velocity = turn.Mul(f.Attitude), turn.Apply(f.Velocity)
	f.sandwich(func(e *Error) {
		for at := 0; at < navigation; at += 3 {
			e.SetPart(at, turn.Apply(e.Part(at)))
		}
	})
}

// Joint returns the covariance of two 3-vectors, given their Jacobians.
func (f *Filter) Joint(a, b *Jacobian) (aa, ab, bb lie.Mat3) {
	ap, bp := f.P.project(f.states(), a), f.P.project(f.states(), b)
	return a.timesT(&ap), a.timesT(&bp), b.timesT(&bp)
}
