package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	stopLimit      = 16    // squared distance; a tight gate, so that the filter can end a false stop
	stillVelocity  = 0.01  // m/s, as a sigma
	stillRate      = 1e-4  // rad/s, likewise
	quietShare     = 0.4   // of the ride's vibration
	leastVibration = 0.005 // m/s²
	vibrationTicks = 50
	// freshWheels is the oldest reading that can begin a stop. An older one may be from before the vehicle set off.
	freshWheels = 1200 * time.Millisecond
)

// stop is the state of stop detection.
type stop struct {
	stopped       bool
	force         lie.Vec3 // the accelerometer's mean when the stop began
	rideVibration float64  // usual while moving
}

// useStop fuses zero turn rate during a stop, and reports whether it fused zero velocity too.
func (e *estimator) useStop() bool {
	s, r := &e.vehicle.stop, e.vehicleRule(stopLimit)
	if !s.stopped {
		s.force = e.window.force
	}
	if e.best().Velocity.Norm() > 1 && e.window.full {
		s.rideVibration += (e.window.vibration - s.rideVibration) / vibrationTicks
	}
	var proven bool
	s.stopped, proven = e.standsStill()
	// A vehicle that turns is not standing, though its wheels may still be.
	if s.stopped && e.update(e.observeNoTurn, r).Distance2 > gateLimit && !e.vehicle.wheels.still {
		s.stopped = false
	}
	if s.stopped && proven {
		s.stopped = e.update(observeNoVelocity, r).Verdict == Used
	}
	return s.stopped && proven
}

// standsStill asks for a steady IMU and for evidence beyond it, since smooth cruising is just as
// steady. The stop is proven unless that evidence is the estimate's own velocity.
func (e *estimator) standsStill() (stopped, proven bool) {
	const (
		mostAcceleration, mostSigma = 0.25, 0.15 // m/s² and m/s
		creep, mostSpeedError       = 0.1, 2     // m/s
	)
	v, f := &e.vehicle, e.best()
	if !e.enabled(Stops) || !e.steady() {
		return false, false
	}
	switch speed, sigma := f.Velocity.Norm(), speedSigma(f); {
	case v.wheels.heard && e.time-v.wheels.last < History && !e.gates[v.wheels.source].rejecting:
		stopped = v.wheels.still && (v.stop.stopped || e.time-v.wheels.last < freshWheels)
	case v.wheeled && e.window.vibration+leastVibration < quietShare*v.stop.rideVibration:
		stopped = e.bodyAcceleration(&f.State, &e.smooth).Norm() < mostAcceleration && speed < min(3*sigma, mostSpeedError)+creep
	case e.time-e.recovery.lastGNSS > History:
		stopped = v.stop.stopped // nothing has moved since GNSS last saw it stand
	default:
		// A zero velocity fused on these grounds would go on to confirm itself.
		return speed < creep/2 && sigma < mostSigma || v.stop.stopped && speed < creep, false
	}
	return stopped, stopped
}

// steady reports whether the IMU has read the same for the last second, and since the stop began.
func (e *estimator) steady() bool {
	const (
		rateRange, forceRange = 0.01, 0.12 // allow for an idling engine
		forceChange           = 0.08       // m/s²; the gentlest start
		turnRate              = 0.05       // rad/s; more than any bias
		noisePeak             = 16         // five sigmas of a mean over a tenth of a second, per unit of density
	)
	w := &e.window
	return w.full && w.rateRange < rateRange+min(noisePeak*e.noise.Gyro.Norm(), 2*rateRange) &&
		w.forceRange < forceRange+min(noisePeak*e.noise.Accel.Norm(), forceRange) &&
		w.force.Sub(e.vehicle.stop.force).Norm() < forceChange && e.best().TurnRate(w.rate).Norm() < turnRate
}

func observeNoVelocity(x ins.State) (o ins.Observation) {
	o.Residual, o.H = x.BodyVelocity(lie.Vec3{}, lie.Vec3{})
	o.Noise = isotropic(stillVelocity)
	return o
}

func (e *estimator) observeNoTurn(x ins.State) (o ins.Observation) {
	o.Residual = x.TurnRate(e.window.rate).Scale(-1)
	o.H.SetBlock(ins.GyroBias, lie.Identity())
	// Until the heading is known, neither is the Earth's share of the rate.
	o.Noise = lie.Diag(e.noise.Gyro.Times(e.noise.Gyro).Scale(1 / e.tick)).Add(isotropic(stillRate + earth.Rate))
	return o
}
