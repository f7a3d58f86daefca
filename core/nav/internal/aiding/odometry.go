package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// odometry is a velocity in the sensor's own axes, as from a lidar or a camera.
var odometry = &Source{
	Measures:   BodyVelocity,
	Toward:     ins.RightInvariant,
	LeastSigma: leastMotionSigma,
	LeastNoise: leastOdometryNoise,
	States:     []*states.Kind{odometryScale},
	Observe:    observeOdometry,
}

// odometryScale is the slow error of the scale, in its sigma. All such inputs share it.
var odometryScale = &states.Kind{Usual: states.Constant{Sigma: 1}, CorrelationTime: 30}

// odometryDrift is that sigma: lidar and visual odometry drift by about 1 % of the distance.
const odometryDrift = 0.01

// leastOdometryNoise keeps a sigma that suits a car from drowning a mower's whole speed.
func leastOdometryNoise(m *Measurement, _ lie.Vec3) float64 {
	const (
		atRest   = 0.03 // m/s
		perSpeed = 0.1
	)
	return atRest + perSpeed*m.Value.Norm()
}

func observeOdometry(s *Sensor, m *Measurement, o *ins.Observation) {
	velocity, _ := s.laggedVelocity(&o.H)
	slot := s.Layout.Slot(odometryScale)
	scale := 1 + odometryDrift*slot.Value(s.X)
	slot.SetColumn(&o.H, velocity.Scale(odometryDrift/scale))
	toSensor := m.Axes.T().Scale(scale)
	o.H.Premultiply(toSensor)
	o.Residual = toSensor.Apply(velocity).Sub(m.Value)
}

// laggedVelocity returns the velocity in the vehicle's axes at the measurement's time, and its rate of change.
func (s *Sensor) laggedVelocity(h *ins.Jacobian) (velocity, rate lie.Vec3) {
	velocity = s.VehicleVelocity(s.Gyro, h)
	centripetal := s.X.TurnRate(s.Gyro).Cross(s.X.Attitude.ApplyT(s.X.Velocity))
	rate = s.ToVehicle.Apply(s.Acceleration.Sub(centripetal))
	return velocity.Sub(rate.Scale(s.Lag)), rate
}
