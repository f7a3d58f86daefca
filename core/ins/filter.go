package ins

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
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

	gathered gathered
	trail    *Trail
}

// Noise describes an IMU.
type Noise struct {
	Gyro, Accel                 lie.Vec3 // white noise on each body axis, per √Hz
	GyroBiasWalk, AccelBiasWalk float64  // per √s
}

func (f *Filter) states() int { return Calibration + f.Calibrations }

// CopyFrom is an assignment that skips the states which neither filter has.
func (f *Filter) CopyFrom(other *Filter) {
	n := max(f.states(), other.states())
	copy(f.P[:n], other.P[:n])
	f.State, f.Calibrations, f.Held, f.gathered, f.trail = other.State, other.Calibrations, other.Held, other.gathered, other.trail
}

// Propagate moves the state and its covariance forward over one step.
func (f *Filter) Propagate(s Step, noise Noise) {
	f.Flush()
	attitude, force := f.Attitude, f.force(s.From)
	f.Advance(s)
	phi := transition{
		attitude: attitude.Add(f.Attitude).Scale(s.Duration / 2),
		force:    force.Add(f.force(s.To)).Scale(s.Duration / 2),
		dt:       s.Duration,
	}
	f.propagateError(&phi)
	f.addInBody(Attitude, noise.Gyro.Times(noise.Gyro).Scale(s.Duration))
	f.addInBody(Velocity, noise.Accel.Times(noise.Accel).Scale(s.Duration))
	f.addBiasWalks(noise.GyroBiasWalk*noise.GyroBiasWalk*s.Duration, noise.AccelBiasWalk*noise.AccelBiasWalk*s.Duration)
}

// addInBody adds variances along the body's axes to three states.
func (f *Filter) addInBody(at int, q lie.Vec3) {
	c := &f.Attitude
	x, y, z := c.X.Times(q), c.Y.Times(q), c.Z.Times(q)
	xy, xz, yz := x.Dot(c.Y), x.Dot(c.Z), y.Dot(c.Z)
	f.P[at].addToPart(at, lie.Vec3{X: x.Dot(c.X), Y: xy, Z: xz})
	f.P[at+1].addToPart(at, lie.Vec3{X: xy, Y: y.Dot(c.Y), Z: yz})
	f.P[at+2].addToPart(at, lie.Vec3{X: xz, Y: yz, Z: z.Dot(c.Z)})
}

func (f *Filter) addBiasWalks(gyro, accel float64) {
	for i := range 3 {
		f.P[GyroBias+i][GyroBias+i] += gyro
		f.P[AccelBias+i][AccelBias+i] += accel
	}
}

// transition is Φ = I + F·dt + (F·dt)²/2, held as the few blocks that F has.
// As in the paper, F leaves out the gravity gradient of 3·10⁻⁶ s⁻².
type transition struct {
	attitude lie.Mat3 // the step's mean, times dt
	force    lie.Vec3 // likewise
	dt       float64
}

// propagateError applies Φ by the midpoint rule: e becomes e + F·dt·(e + F·dt·e/2).
func (f *Filter) propagateError(t *transition) {
	var attitude [6]kernel.Column
	var velocity, position [12]kernel.Column
	turn := earth.Rate * t.dt
	for i, axis := range &axes {
		// An error of the attitude tilts the force.
		midPhi := lessTurn(axis, axis, turn/2)
		midV := axis.Cross(t.force).Scale(0.5)
		attitude[i] = kernel.Column{State: Attitude + i, Value: lessTurn(axis, midPhi, turn)}
		velocity[i] = kernel.Column{State: Attitude + i, Value: lessTurn(midPhi.Cross(t.force), midV, 2*turn)}
		position[i] = kernel.Column{State: Attitude + i, Value: midV.Scale(t.dt)}

		// One of the velocity feels the Coriolis force.
		midV = lessTurn(axis, axis, turn)
		velocity[3+i] = kernel.Column{State: Velocity + i, Value: lessTurn(axis, midV, 2*turn)}
		position[3+i] = kernel.Column{State: Velocity + i, Value: midV.Scale(t.dt)}

		// A bias adds up along its axis of the body.
		drift := column(&t.attitude, i).Scale(-1)
		midDrift := drift.Scale(0.5)
		attitude[3+i] = kernel.Column{State: GyroBias + i, Value: lessTurn(drift, midDrift, turn)}
		velocity[6+i] = kernel.Column{State: GyroBias + i, Value: midDrift.Cross(t.force)}
		velocity[9+i] = kernel.Column{State: AccelBias + i, Value: lessTurn(drift, midDrift, 2*turn)}
		position[6+i] = kernel.Column{State: AccelBias + i, Value: midDrift.Scale(t.dt)}

		position[9+i] = kernel.Column{State: Position + i, Value: axis}
	}
	f.substitute(Position, position[:])
	f.substitute(Velocity, velocity[:])
	f.substitute(Attitude, attitude[:])
}

// lessTurn returns a, less what a small turn about z adds to b.
func lessTurn(a, b lie.Vec3, angle float64) lie.Vec3 {
	return lie.Vec3{X: a.X + angle*b.Y, Y: a.Y - angle*b.X, Z: a.Z}
}

// product is m.Apply(v) for inner loops, where the copy of m would cost as much as the arithmetic.
func product(m *lie.Mat3, v lie.Vec3) lie.Vec3 {
	return lie.Vec3{X: m.X.Dot(v), Y: m.Y.Dot(v), Z: m.Z.Dot(v)}
}

// productT is likewise m.ApplyT(v).
func productT(m *lie.Mat3, v lie.Vec3) lie.Vec3 {
	return lie.Vec3{X: m.X.X*v.X + m.Y.X*v.Y + m.Z.X*v.Z, Y: m.X.Y*v.X + m.Y.Y*v.Y + m.Z.Y*v.Z, Z: m.X.Z*v.X + m.Y.Z*v.Y + m.Z.Z*v.Z}
}

// Rotate turns the attitude, the velocity and the errors of navigation. The position stays.
func (f *Filter) Rotate(turn lie.Mat3) {
	f.Attitude, f.Velocity = turn.Mul(f.Attitude), turn.Apply(f.Velocity)
	f.turn(Attitude, &turn)
	f.turn(Velocity, &turn)
	f.turn(Position, &turn)
}
