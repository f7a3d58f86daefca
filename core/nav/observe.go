package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

func (k Kind) inBody() bool { return k == Odometry || k == Wheels }

func (k Kind) fromGNSS() bool { return k == Fix || k == GroundVelocity }

// bodyAcceleration returns the acceleration over the ground, in body axes, for a reading.
func (e *estimator) bodyAcceleration(x *ins.State, r *ins.Reading) lie.Vec3 {
	return r.Accel.Sub(x.AccelBias).Add(x.Attitude.ApplyT(e.gravity))
}

// observe linearises a measurement at x.
func (e *estimator) observe(x *ins.State, m *entry, noise lie.Mat3) ins.Observation {
	at := e.momentOf(x, m)
	o := e.observeAt(&at, m, noise)
	if at.time < e.time {
		e.carryForward(&o.H, &at, x)
	}
	return o
}

// sensor is the place of a measurement's source, and how it moves.
type sensor struct {
	point
	// lag is the seconds from the measurement to the state: up to an IMU step, plus whatever has been
	// learned of the delay since the measurement came. Each prediction's rate of change bridges it.
	lag                float64
	gyro, acceleration lie.Vec3 // in the body
}

// observeAt linearises a measurement at its own moment.
func (e *estimator) observeAt(at *moment, m *entry, noise lie.Mat3) (o ins.Observation) {
	x := &at.State
	// Slow sensors do not see vibration, so the readings are the smoothed ones.
	s := sensor{pointAt(x, m.Lever), (at.time - m.Time).Seconds() + delayOf(x, m.Kind), at.smooth.Gyro, e.bodyAcceleration(x, &at.smooth)}
	if e.config.Plain {
		s.gyro = e.Gyro
	}
	switch m.Kind {
	case Fix:
		s.observeFix(m, &o)
		if !e.config.Plain {
			addWander(x, e.gates[m.Source].wander(m), &o)
		}
	case GroundVelocity:
		s.observeGroundVelocity(m, &o)
	case Odometry, Wheels:
		s.observeOdometry(m, &o)
	case Heading:
		s.observeHeading(m, &o)
	}
	o.Noise = noise
	o.Keep(m.Measured)
	return o
}

func (s *sensor) observeFix(m *entry, o *ins.Observation) {
	var position lie.Vec3
	position, o.H = s.position()
	velocity, _ := s.PointVelocity(s.lever, s.gyro)
	travel := velocity.Sub(s.Attitude.Apply(s.acceleration).Scale(s.lag / 2)).Scale(s.lag)
	o.H.SetBlock(ins.Velocity, lie.Diag(lie.Splat(-s.lag)))
	o.H[fixDelay] = velocity.Scale(-1)
	o.H.Premultiply(m.Axes.T())
	o.Residual = m.Axes.ApplyT(position.Sub(m.Value).Sub(travel))
}

// addWander adds a fix's slow error, whose states count in its sigmas.
func addWander(x *ins.State, sigma lie.Vec3, o *ins.Observation) {
	o.H.SetBlock(wander, lie.Diag(sigma))
	o.Residual = o.Residual.Add(sigma.Times(lie.Vec3{X: constant(x, wander), Y: constant(x, wander+1), Z: constant(x, wander+2)}))
}

func (s *sensor) observeGroundVelocity(m *entry, o *ins.Observation) {
	var velocity lie.Vec3
	velocity, o.H = s.groundVelocity(s.gyro)
	rate, toENU := s.Attitude.Apply(s.acceleration), earth.FromECEF(s.Position).Frame().Axes.T()
	o.H[groundVelocityDelay] = rate.Scale(-1)
	o.H.Premultiply(toENU)
	o.Residual = toENU.Apply(velocity.Sub(rate.Scale(s.lag))).Sub(m.Value)
}

func (s *sensor) observeOdometry(m *entry, o *ins.Observation) {
	var velocity lie.Vec3
	velocity, o.H = s.vehicleVelocity(s.gyro)
	rate := s.toVehicle.Apply(s.acceleration.Sub(s.TurnRate(s.gyro).Cross(s.Attitude.ApplyT(s.Velocity))))
	velocity = velocity.Sub(rate.Scale(s.lag))
	toSensor := m.Axes.T()
	if m.Kind == Wheels {
		scale := constant(s.State, wheelScale)
		o.H[wheelDelay], o.H[wheelScale], toSensor = rate.Scale(-1), velocity.Scale(1/scale), toSensor.Scale(scale)
	}
	o.H.Premultiply(toSensor)
	o.Residual = toSensor.Apply(velocity).Sub(m.Value)
}

// observeHeading compares the direction in which the sensor's x axis points.
func (s *sensor) observeHeading(m *entry, o *ins.Observation) {
	var attitude lie.Mat3
	attitude, o.H = s.attitude()
	toENU := earth.FromECEF(s.Position).Frame().Axes.T()
	ahead := toENU.Mul(attitude).Apply(m.Axes.T().X)
	// A small rotation about these axes turns the heading by its product with this.
	flat := ahead.X*ahead.X + ahead.Y*ahead.Y
	gradient := toENU.ApplyT(lie.Vec3{X: -ahead.X * ahead.Z / flat, Y: -ahead.Y * ahead.Z / flat, Z: 1})
	rate := gradient.Dot(s.Attitude.Apply(s.TurnRate(s.gyro)))
	o.H.Premultiply(lie.Mat3{X: gradient})
	o.Residual.X = math.Remainder(math.Atan2(ahead.Y, ahead.X)-rate*s.lag-m.Value.X, 2*math.Pi)
}
