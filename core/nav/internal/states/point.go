package states

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// The IMU's mounting on the vehicle, in rad. One that is bolted on by eye is within about 3°.
var (
	MountPitch = &Kind{Usual: Constant{Sigma: 0.05}, Stretches: 3, Blur: pitchBlur, Observable: Moving}
	MountYaw   = &Kind{Usual: Constant{Sigma: 0.05}, Stretches: 3, Observable: Manoeuvring}
)

// pitchBlur allows for the load and the road, which pitch a body on its springs by a tenth of a degree.
func pitchBlur(float64) float64 { return 0.002 }

// Mount is where a filter keeps the IMU's mounting.
type Mount struct{ Pitch, Yaw Slot }

// Mount returns the slots of the mounting.
func (l *Layout) Mount() Mount { return Mount{l.Slot(MountPitch), l.Slot(MountYaw)} }

// Fixed returns the mounting that a state holds, for a filter that has no slots for it.
func (m Mount) Fixed(x *ins.State) Mount {
	return Mount{Slot{Start: m.Pitch.Value(x)}, Slot{Start: m.Yaw.Value(x)}}
}

// Point is a place on the vehicle, for a state. Its Jacobians take in the IMU's mounting.
type Point struct {
	X         *ins.State
	ToVehicle lie.Mat3
	Lever     lie.Vec3 // in the body

	mount              Mount
	pitchAxis, yawAxis lie.Vec3 // in the body; the mounting turns about these
}

// Point returns the point at a lever arm in the vehicle's axes.
func (m Mount) Point(x *ins.State, lever lie.Vec3) (p Point) {
	sinPitch, cosPitch := sincos(m.Pitch.Value(x))
	sinYaw, cosYaw := sincos(m.Yaw.Value(x))
	forward := lie.Vec3{X: cosYaw * cosPitch, Y: -sinYaw, Z: cosYaw * sinPitch}
	left := lie.Vec3{X: sinYaw * cosPitch, Y: cosYaw, Z: sinYaw * sinPitch}
	up := lie.Vec3{X: -sinPitch, Z: cosPitch}
	p.X, p.mount = x, m
	p.ToVehicle.X, p.ToVehicle.Y, p.ToVehicle.Z = forward, left, up
	p.Lever = forward.Scale(lever.X).Add(left.Scale(lever.Y)).Add(up.Scale(lever.Z))
	p.pitchAxis, p.yawAxis = lie.Vec3{Y: 1}, up
	return p
}

// setMount sets the mounting's columns, given the derivative by a turn about an axis.
func (p *Point) setMount(h *ins.Jacobian, byTurn func(axis lie.Vec3) lie.Vec3) {
	if p.mount.Pitch.Index != 0 {
		h[p.mount.Pitch.Index] = byTurn(p.pitchAxis)
		h[p.mount.Yaw.Index] = byTurn(p.yawAxis)
	}
}

// Position is in ECEF.
func (p *Point) Position() (r lie.Vec3, h ins.Jacobian) {
	r, h = p.X.PointPosition(p.Lever)
	p.setMount(&h, func(axis lie.Vec3) lie.Vec3 { return p.X.Attitude.Apply(p.Lever.Cross(axis)) })
	return r, h
}

// GroundVelocity is in ECEF axes.
func (p *Point) GroundVelocity(gyro lie.Vec3) (v lie.Vec3, h ins.Jacobian) {
	v, h = p.X.PointVelocity(p.Lever, gyro)
	rate := p.X.TurnRate(gyro)
	p.setMount(&h, func(axis lie.Vec3) lie.Vec3 { return p.X.Attitude.Apply(rate.Cross(p.Lever.Cross(axis))) })
	return v, h
}

// VehicleVelocity is in the vehicle's axes. It sets its columns of a Jacobian that is zero.
func (p *Point) VehicleVelocity(gyro lie.Vec3, h *ins.Jacobian) lie.Vec3 {
	var c Columns
	velocity := p.velocityColumns(p.X.TurnRate(gyro), &c)
	for _, column := range c.all() {
		h[column.State] = column.Value
	}
	return velocity
}

// Attitude is from the vehicle to ECEF; its Jacobian is that of a small rotation in ECEF axes.
func (p *Point) Attitude() (toECEF lie.Mat3, h ins.Jacobian) {
	h.SetBlock(ins.Attitude, lie.Identity())
	p.setMount(&h, func(axis lie.Vec3) lie.Vec3 { return p.X.Attitude.Apply(axis.Scale(-1)) })
	return p.X.Attitude.Mul(p.ToVehicle.T()), h
}

// Attitude returns the rotation from the vehicle to ECEF.
func (m Mount) Attitude(x *ins.State) lie.Mat3 {
	return x.Attitude.Mul(m.Point(x, lie.Vec3{}).ToVehicle.T())
}
