package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// odometry is a velocity in the sensor's own axes, as from a lidar or a camera.
var odometry = &Source{
	Measures:   Velocity,
	InBody:     true,
	Toward:     ins.RightInvariant,
	LeastSigma: leastMotionSigma,
	Observe:    observeOdometry,
}

func observeOdometry(s *Sensor, m *Measurement, o *ins.Observation) {
	velocity, _ := s.laggedVelocity(&o.H)
	o.H.Premultiply(m.Axes.T())
	o.Residual = m.Axes.T().Apply(velocity).Sub(m.Value)
}

// laggedVelocity returns the velocity in the vehicle's axes at the measurement's time, and its rate of change.
func (s *Sensor) laggedVelocity(h *ins.Jacobian) (velocity, rate lie.Vec3) {
	velocity, *h = s.VehicleVelocity(s.Gyro)
	centripetal := s.X.TurnRate(s.Gyro).Cross(s.X.Attitude.ApplyT(s.X.Velocity))
	rate = s.ToVehicle.Apply(s.Acceleration.Sub(centripetal))
	return velocity.Sub(rate.Scale(s.Lag)), rate
}
