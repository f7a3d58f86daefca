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

// observeAt linearises a measurement at its moment. The two are up to an IMU step apart, plus whatever has
// been learned of the delay since the measurement came; the prediction's rate of change bridges that.
func (e *estimator) observeAt(at *moment, m *entry, noise lie.Mat3) (o ins.Observation) {
	x, gyro := &at.State, at.smooth.Gyro // slow sensors do not see vibration
	if e.config.Plain {
		gyro = e.Gyro
	}
	lag, acceleration := (at.time-m.Time).Seconds()+delayOf(x, m.Kind), e.bodyAcceleration(x, &at.smooth)
	p := pointAt(x, m.Lever)
	var predicted, rate lie.Vec3
	toSensor, measured := m.Axes.T(), m.Value
	switch m.Kind {
	case Fix:
		predicted, o.H = p.position()
		predicted, measured = predicted.Sub(m.Value), lie.Vec3{}
		rate, _ = x.PointVelocity(p.lever, at.smooth.Gyro)
		o.H.SetBlock(ins.Velocity, lie.Diag(lie.Splat(-lag)))
		predicted = predicted.Add(x.Attitude.Apply(acceleration).Scale(lag * lag / 2))
	case GroundVelocity:
		predicted, o.H = p.groundVelocity(gyro)
		rate, toSensor = x.Attitude.Apply(acceleration), earth.FromECEF(x.Position).Frame().Axes.T()
	case Heading:
		return observeHeading(&p, m, gyro, lag, noise)
	case Odometry, Wheels:
		predicted, o.H = p.vehicleVelocity(gyro)
		rate = p.toVehicle.Apply(acceleration.Sub(x.TurnRate(at.smooth.Gyro).Cross(x.Attitude.ApplyT(x.Velocity))))
	}
	predicted = predicted.Sub(rate.Scale(lag))
	if state, has := delayState(m.Kind); has {
		o.H[state] = rate.Scale(-1)
	}
	if m.Kind == Wheels {
		scale := constant(x, wheelScale)
		o.H[wheelScale], toSensor = predicted.Scale(1/scale), toSensor.Scale(scale)
	}
	o.H.Premultiply(toSensor)
	o.Residual, o.Noise = toSensor.Apply(predicted).Sub(measured), noise
	if m.Kind == Fix && !e.config.Plain {
		size := lie.Diag(e.gates[m.Source].wander(m))
		o.H.SetBlock(wander, size)
		o.Residual = o.Residual.Add(size.Apply(lie.Vec3{X: constant(x, wander), Y: constant(x, wander+1), Z: constant(x, wander+2)}))
	}
	o.Keep(m.Measured)
	return o
}

// observeHeading compares the direction in which the sensor's x axis points.
func observeHeading(p *point, m *entry, gyro lie.Vec3, lag float64, noise lie.Mat3) (o ins.Observation) {
	toENU := earth.FromECEF(p.Position).Frame().Axes.T()
	attitude, h := p.attitude()
	ahead := toENU.Mul(attitude).Apply(m.Axes.T().X)
	// A small rotation about these axes turns the heading by its product with this.
	flat := ahead.X*ahead.X + ahead.Y*ahead.Y
	gradient := toENU.ApplyT(lie.Vec3{X: -ahead.X * ahead.Z / flat, Y: -ahead.Y * ahead.Z / flat, Z: 1})
	rate := gradient.Dot(p.Attitude.Apply(p.TurnRate(gyro)))
	h.Premultiply(lie.Mat3{X: gradient})
	o = ins.Observation{Residual: lie.Vec3{X: math.Remainder(math.Atan2(ahead.Y, ahead.X)-rate*lag-m.Value.X, 2*math.Pi)}, H: h, Noise: noise}
	o.Keep([3]bool{true})
	return o
}
