package nav

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// observe linearises a measurement at x, which is a little later than the measurement itself.
func (e *estimator) observe(x *ins.State, m *entry) (o ins.Observation) {
	lag := (e.time - m.due).Seconds()
	accel := x.Attitude.Apply(e.Accel.Sub(x.AccelBias)).Add(earth.Gravity(x.Position))
	var predicted lie.Vec3
	var toSensor lie.Mat3
	switch m.Kind {
	case Fix:
		predicted, o.H = x.PointPosition(m.Lever)
		o.H.SetBlock(ins.Velocity, lie.Diag(lie.Splat(-lag)))
		toSensor = m.Axes.T()
		o.Residual = toSensor.Apply(predicted.Sub(m.Value).Sub(x.Velocity.Scale(lag)))
	case GroundVelocity:
		predicted, o.H = x.PointVelocity(m.Lever, e.Gyro)
		toSensor = earth.FromECEF(x.Position).Frame().Axes.T()
		o.Residual = toSensor.Apply(predicted.Sub(accel.Scale(lag))).Sub(m.Value)
	case Odometry:
		predicted, o.H = x.BodyVelocity(m.Lever, e.Gyro)
		toSensor = m.Axes.T()
		o.Residual = toSensor.Apply(predicted).Sub(m.Value)
	}
	o.H.Premultiply(toSensor)
	o.Noise = m.Covariance
	o.Keep(m.Measured)
	return o
}
