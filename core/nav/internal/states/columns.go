package states

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Columns is an ins.Jacobian by its few columns that are not zero. It is for what is worked out at every tick.
type Columns struct {
	count  int
	memory [11]kernel.Column
}

func (c *Columns) all() []kernel.Column { return c.memory[:c.count] }

func (c *Columns) add(state int, column lie.Vec3) {
	c.memory[c.count] = kernel.Column{State: state, Value: column}
	c.count++
}

// AddBlock adds the columns of three states.
func (c *Columns) AddBlock(part int, m lie.Mat3) {
	c.add(part, lie.Vec3{X: m.X.X, Y: m.Y.X, Z: m.Z.X})
	c.add(part+1, lie.Vec3{X: m.X.Y, Y: m.Y.Y, Z: m.Z.Y})
	c.add(part+2, lie.Vec3{X: m.X.Z, Y: m.Y.Z, Z: m.Z.Z})
}

// Times returns the product with an error.
func (c *Columns) Times(e *ins.Error) lie.Vec3 { return kernel.Apply(c.all(), e) }

// CrossCovariance is H·P: the covariance of a 3-vector with every state.
type CrossCovariance [3]ins.Error

// Set works it out for the vector that has a Jacobian.
// Inlined in another package, its generic call would move the arguments to the heap.
//
//go:noinline
func (hp *CrossCovariance) Set(f *ins.Filter, h *Columns) {
	n := ins.Calibration + f.Calibrations
	kernel.Multiply((*[3]ins.Error)(hp), h.all(), f.P[:n], n)
}

// Of sets m to the covariance of another vector, given by its Jacobian, with this one.
//
//go:noinline
func (hp *CrossCovariance) Of(other *Columns, m *lie.Mat3) {
	m.X, m.Y, m.Z = kernel.MultiplyT(other.all(), (*[3]ins.Error)(hp))
}

// PoseColumns sets the Jacobians of Position and Attitude, in other axes.
func (p *Point) PoseColumns(fromECEF *lie.Mat3, position, attitude *Columns) {
	position.count, attitude.count = 0, 0
	position.AddBlock(ins.Position, *fromECEF)
	attitude.AddBlock(ins.Attitude, *fromECEF)
	fromBody := fromECEF.Mul(p.X.Attitude)
	p.addMount(attitude, fromBody.Apply(p.pitchAxis).Scale(-1), fromBody.Apply(p.yawAxis).Scale(-1))
	if p.Lever != (lie.Vec3{}) {
		position.AddBlock(ins.Attitude, lie.Skew(fromBody.Apply(p.Lever).Scale(-1)).Mul(*fromECEF))
		p.addMount(position, fromBody.Apply(p.Lever.Cross(p.pitchAxis)), fromBody.Apply(p.Lever.Cross(p.yawAxis)))
	}
}

// TwistColumns sets the Jacobians of the velocity and the turn rate, in the vehicle's axes.
func (p *Point) TwistColumns(gyro lie.Vec3, velocity, turnRate *Columns) {
	velocity.count, turnRate.count = 0, 0
	rate := p.X.TurnRate(gyro)
	p.velocityColumns(rate, velocity)
	turnRate.AddBlock(ins.GyroBias, p.ToVehicle.Scale(-1))
	p.addMount(turnRate, p.ToVehicle.Apply(p.pitchAxis.Cross(rate)), p.ToVehicle.Apply(p.yawAxis.Cross(rate)))
}

// velocityColumns returns that velocity too, for a turn rate in the body.
func (p *Point) velocityColumns(rate lie.Vec3, c *Columns) lie.Vec3 {
	x, toVehicle, v := p.X, &p.ToVehicle, p.X.Velocity
	own := x.Attitude.ApplyT(v).Add(rate.Cross(p.Lever))
	// These are the axes of ECEF, and the lever arm, in the vehicle's.
	ex, ey, ez, arm := toVehicle.Apply(x.Attitude.X), toVehicle.Apply(x.Attitude.Y), toVehicle.Apply(x.Attitude.Z), toVehicle.Apply(p.Lever)
	c.add(ins.Velocity, ex)
	c.add(ins.Velocity+1, ey)
	c.add(ins.Velocity+2, ez)
	c.add(ins.Attitude, ey.Scale(v.Z).Sub(ez.Scale(v.Y)).Add(arm.Cross(ey).Scale(earth.Rate)))
	c.add(ins.Attitude+1, ez.Scale(v.X).Sub(ex.Scale(v.Z)).Sub(arm.Cross(ex).Scale(earth.Rate)))
	c.add(ins.Attitude+2, ex.Scale(v.Y).Sub(ey.Scale(v.X)))
	if p.Lever != (lie.Vec3{}) {
		c.AddBlock(ins.GyroBias, toVehicle.Mul(lie.Skew(p.Lever)))
	}
	byMount := func(axis lie.Vec3) lie.Vec3 {
		return toVehicle.Apply(axis.Cross(own).Add(rate.Cross(p.Lever.Cross(axis))))
	}
	p.addMount(c, byMount(p.pitchAxis), byMount(p.yawAxis))
	return toVehicle.Apply(own)
}

func (p *Point) addMount(c *Columns, byPitch, byYaw lie.Vec3) {
	if p.mount.Pitch.Index != 0 {
		c.add(int(p.mount.Pitch.Index), byPitch)
		c.add(int(p.mount.Yaw.Index), byYaw)
	}
}

// YawVariance is that of the vehicle, whose heading can be known better than the IMU's.
func (m Mount) YawVariance(f *ins.Filter) float64 {
	up := earth.Up(f.Position)
	variance := Variance(f, ins.Attitude, up, ins.Attitude, up)
	if m.Pitch.Index == 0 {
		return variance
	}
	p, bodyUp := m.Point(&f.State, lie.Vec3{}), f.Attitude.ApplyT(up)
	byPitch, byYaw := -bodyUp.Dot(p.pitchAxis), -bodyUp.Dot(p.yawAxis)
	pitch, yaw := &f.P[m.Pitch.Index], &f.P[m.Yaw.Index]
	variance += 2 * (byPitch*pitch.Part(ins.Attitude).Dot(up) + byYaw*yaw.Part(ins.Attitude).Dot(up))
	return variance + byPitch*byPitch*pitch[m.Pitch.Index] + 2*byPitch*byYaw*pitch[m.Yaw.Index] + byYaw*byYaw*yaw[m.Yaw.Index]
}

// Variance returns the covariance of one part's error along an axis with another's.
func Variance(f *ins.Filter, part int, axis lie.Vec3, other int, otherAxis lie.Vec3) float64 {
	return axis.X*f.P[part].Part(other).Dot(otherAxis) + axis.Y*f.P[part+1].Part(other).Dot(otherAxis) + axis.Z*f.P[part+2].Part(other).Dot(otherAxis)
}
