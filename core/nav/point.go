package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// point is a place on the vehicle, for a state. Its Jacobians take in the IMU's mounting.
type point struct {
	*ins.State
	toVehicle          lie.Mat3
	pitchAxis, yawAxis lie.Vec3 // in the body; the mounting turns about these
	lever              lie.Vec3 // in the body
}

func pointAt(x *ins.State, lever lie.Vec3) point {
	toVehicle := lie.FromRPY(lie.Vec3{Y: constant(x, mountPitch), Z: constant(x, mountYaw)})
	return point{x, toVehicle, lie.Vec3{Y: 1}, toVehicle.Z, toVehicle.ApplyT(lever)}
}

// position is in ECEF.
func (p *point) position() (r lie.Vec3, h ins.Jacobian) {
	r, h = p.PointPosition(p.lever)
	h[mountPitch], h[mountYaw] = p.Attitude.Apply(p.lever.Cross(p.pitchAxis)), p.Attitude.Apply(p.lever.Cross(p.yawAxis))
	return r, h
}

// groundVelocity is in ECEF axes.
func (p *point) groundVelocity(gyro lie.Vec3) (v lie.Vec3, h ins.Jacobian) {
	v, h = p.PointVelocity(p.lever, gyro)
	rate := p.TurnRate(gyro)
	h[mountPitch] = p.Attitude.Apply(rate.Cross(p.lever.Cross(p.pitchAxis)))
	h[mountYaw] = p.Attitude.Apply(rate.Cross(p.lever.Cross(p.yawAxis)))
	return v, h
}

// vehicleVelocity is in the vehicle's axes.
func (p *point) vehicleVelocity(gyro lie.Vec3) (v lie.Vec3, h ins.Jacobian) {
	v, h = p.BodyVelocity(p.lever, gyro)
	rate := p.TurnRate(gyro)
	h[mountPitch] = p.pitchAxis.Cross(v).Add(rate.Cross(p.lever.Cross(p.pitchAxis)))
	h[mountYaw] = p.yawAxis.Cross(v).Add(rate.Cross(p.lever.Cross(p.yawAxis)))
	h.Premultiply(p.toVehicle)
	return p.toVehicle.Apply(v), h
}

// attitude is from the vehicle to ECEF; its Jacobian is that of a small rotation in ECEF axes.
func (p *point) attitude() (toECEF lie.Mat3, h ins.Jacobian) {
	h.SetBlock(ins.Attitude, lie.Identity())
	h[mountPitch], h[mountYaw] = p.Attitude.Apply(p.pitchAxis.Scale(-1)), p.Attitude.Apply(p.yawAxis.Scale(-1))
	return p.Attitude.Mul(p.toVehicle.T()), h
}

// turnRate is in the vehicle's axes.
func (p *point) turnRate(gyro lie.Vec3) (rate lie.Vec3, h ins.Jacobian) {
	rate = p.TurnRate(gyro)
	h.SetBlock(ins.GyroBias, p.toVehicle.Scale(-1))
	h[mountPitch], h[mountYaw] = p.toVehicle.Apply(p.pitchAxis.Cross(rate)), p.toVehicle.Apply(p.yawAxis.Cross(rate))
	return p.toVehicle.Apply(rate), h
}
