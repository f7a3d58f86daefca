package nav

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Sigmas of the sideways and upward speed of a wheeled vehicle, in m/s. Between the bounds they are
// measured, and taken three times over because slip lasts for several updates.
const (
	leastSlip, firstSlip, mostSlip = 0.01, 0.07, 0.5
	slipFactor                     = 3
	slipMemory                     = 50  // updates
	skid                           = 0.1 // m; skid steering slips in step with its turn rate
)

// vehicle is what is known of the vehicle and its present motion.
type vehicle struct {
	wheeled bool
	origin  lie.Vec3 // of the wheels' frame, in the body
	slip    lie.Vec3 // mean square
	wheels  wheels
	stop    stop
}

// wheels is what the wheel odometry has shown.
type wheels struct {
	heard            bool
	source           int
	last             time.Duration // when their latest reading was made
	sideways, upward bool          // they measure along these axes too
	mean             lie.Vec3
	still            bool
}

func newVehicle(config *Config) vehicle {
	return vehicle{wheeled: config.Motion == Wheeled, origin: config.Origin, slip: lie.Splat(firstSlip * firstSlip)}
}

// hearWheels takes note of a wheel measurement, and strips it of the zeros that a driver leaves unfilled.
func (e *estimator) hearWheels(m *entry) {
	if m.Kind != Wheels {
		return
	}
	const unfilled, memory, leastTurn = 1e-6, 0.3, 0.02
	w := &e.vehicle.wheels
	if !w.heard {
		w.heard, w.source, e.vehicle.wheeled = true, m.Source, e.config.Motion != Free
		e.estimateConstants()
	}
	w.sideways = w.sideways || m.Measured[1] && math.Abs(m.Value.Y) > unfilled
	w.upward = w.upward || m.Measured[2] && math.Abs(m.Value.Z) > unfilled
	m.Measured[1], m.Measured[2] = m.Measured[1] && w.sideways, m.Measured[2] && w.upward
	e.vehicle.origin, w.last = m.Lever, e.time+seconds(m.past.back.Duration)

	// Encoders read exactly zero at rest, but an estimator's or a simulator's wheels may not.
	scatter := math.Sqrt(e.gates[m.Source].scatters[0].ratio * m.Covariance.X.X)
	w.mean = w.mean.Add(m.Value.Sub(w.mean).Scale(memory))
	w.still = (m.Value == lie.Vec3{} || w.mean.Norm() < 1.2*scatter && m.Value.Norm() < 4*scatter) && math.Abs(m.YawRate) < leastTurn
}

// useVehicle fuses what follows from the vehicle's nature.
func (e *estimator) useVehicle() {
	v := &e.vehicle
	// Before the speed is known, no-slip would give a bank evidence that is only linearisation error.
	if fused := e.useStop(); !fused && v.wheeled && e.enabled(NoSlip) && (v.wheels.heard || e.phase == Tracking || speedSigma(e.best()) < 1) {
		r := e.update(e.observeNoSlip, e.vehicleRule(gateLimit)).Residual
		v.slip = v.slip.Add(r.Times(r).Sub(v.slip).Scale(1.0 / slipMemory))
	}
}

// vehicleRule follows the wheels' choice of T, so that one setting governs all that is sensed in the body.
func (e *estimator) vehicleRule(limit float64) rule {
	r := rule{ins.RightInvariant, limit, 1, e.held(&e.best().State, &e.smooth)}
	for _, s := range e.config.Sources {
		if s.Kind == Wheels {
			r.toward = s.Toward
		}
	}
	return r
}

// observeNoSlip says that the pivot moves neither sideways nor up, but for the body's pitch on its springs.
func (e *estimator) observeNoSlip(x ins.State) (o ins.Observation) {
	v := &e.vehicle
	p := pointAt(&x, v.origin.Add(lie.Vec3{X: constant(&x, pivot)}))
	o.Residual, o.H = p.vehicleVelocity(e.smooth.Gyro)
	rate := p.toVehicle.Apply(x.TurnRate(e.smooth.Gyro))
	o.H[pivot] = rate.Cross(lie.Vec3{X: 1})
	o.H[squat] = lie.Vec3{Z: p.toVehicle.Apply(e.bodyAcceleration(&x, &e.smooth)).X * o.Residual.X}
	o.Residual = o.Residual.Add(o.H[squat].Scale(constant(&x, squat)))

	seen := v.slip.Sqrt().Scale(slipFactor)
	side, lift := min(max(seen.Y, leastSlip), mostSlip)+skid*math.Abs(rate.Z), min(max(seen.Z, leastSlip), mostSlip)
	o.Noise = lie.Diag(lie.Vec3{Y: side * side, Z: lift * lift})
	o.Keep([3]bool{false, !v.wheels.sideways, !v.wheels.upward})
	return o
}
