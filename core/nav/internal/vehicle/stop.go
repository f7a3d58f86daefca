package vehicle

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

const (
	stopLimit     = 16   // NIS; a tight gate of 4σ, so that the filter can end a false stop
	stillVelocity = 0.01 // m/s, as a sigma: a standing vehicle rocks on its tyres
	stillRate     = 1e-4 // rad/s, likewise

	// swayTime is how long a boat or a hovering drone can seem steady, at the top of a swing.
	swayTime = time.Second
	// freshWheels is the oldest reading that can begin a stop. An older one may be from before the vehicle set off.
	freshWheels = 1200 * time.Millisecond
	// staleWheels is the oldest that can keep one up: the latest that a measurement can come.
	staleWheels = 2 * time.Second
)

// stop is the state of stop detection.
type stop struct {
	stopped       bool
	proven        bool          // and zero velocity is being fused
	since         time.Duration // it began
	force         lie.Vec3      // the accelerometer's mean when the stop began
	rideVibration float64       // usual while moving
}

// fuseStop fuses zero turn rate during a stop, and reports whether it fused zero velocity too.
func (v *Vehicle) fuseStop(b *bank.Bank, situation Situation) bool {
	s := &v.stop
	rule := v.rule(b, stopLimit)
	s.watchRide(b)
	var proven bool
	s.stopped, proven = v.detectStop(b, situation)
	if !s.stopped {
		s.since = b.Now.Time
	}
	var unturned bool
	if s.stopped && (proven || b.Now.Time-s.since > swayTime) {
		rule.HoldYaw = false // a stop shows its drift
		noTurn := b.Update(func(x *ins.State, o *ins.Observation) { observeZeroRate(&b.Now, x, proven, o) }, rule)
		near := noTurn.NIS <= innovation.HardLimit
		unturned = noTurn.Verdict == innovation.Used || near && proven
		// A vehicle that turns is not standing, though its wheels may still be.
		s.stopped = near || v.wheels.still
		if proven && !unturned && v.wheels.steers {
			v.standingTurn.note(b, &noTurn)
		}
	}
	v.standingTurn.end(b, unturned, v.wheels.still)
	rule.HoldYaw = true // zero velocity is the same in any direction
	if s.stopped && proven {
		sigma := stillVelocity + v.rolling(b.Now.Time, situation)
		s.stopped = b.Update(func(x *ins.State, o *ins.Observation) { observeZeroVelocity(x, sigma, o) }, rule).Verdict == innovation.Used
	}
	b.KeepHeading(s.stopped && unturned)
	return s.stopped && proven
}

// rolling returns the speed that a stop may still hide. To its IMU, a car that rolls slowly is as quiet
// as one that stands, but not for long.
func (v *Vehicle) rolling(now time.Duration, situation Situation) float64 {
	const (
		fastest = 3.0 // m/s
		fading  = 0.5 // s
	)
	if v.wheelsShowStops(now, situation) {
		return 0
	}
	return fastest * math.Exp(-(now-v.stop.since).Seconds()/fading)
}

// wheelsShowStops reports whether the wheels can say if the vehicle stands.
func (v *Vehicle) wheelsShowStops(now time.Duration, situation Situation) bool {
	return v.wheels.received && now-v.wheels.last < staleWheels && situation.WheelsAgree
}

func (s *stop) watchRide(b *bank.Bank) {
	const (
		ridingSpeed = 1  // m/s, from which the ground shakes a vehicle
		memory      = 50 // ticks, or five seconds
	)
	window := &b.Now.Window
	if !s.stopped {
		s.force = window.Force
	}
	if b.Best().Velocity.Norm() > ridingSpeed && window.Full {
		s.rideVibration += (window.Vibration - s.rideVibration) / memory
	}
}

// detectStop asks for a steady IMU and for evidence beyond it, since smooth cruising is just as
// steady. The stop is proven unless that evidence is the estimate's own velocity.
func (v *Vehicle) detectStop(b *bank.Bank, situation Situation) (stopped, proven bool) {
	const (
		mostAcceleration = 0.25 // m/s²; what a tilt error of 1.5° shows
		creep            = 0.1  // m/s; the slowest that a vehicle drives
		mostSigma        = 0.15 // m/s; of a speed that GNSS is aiding
		mostSpeedError   = 2    // m/s; after a minute without GNSS
	)
	if !v.config.Stops || !v.stop.steady(b) {
		return false, false
	}
	f := b.Best()
	speed, sigma := f.Velocity.Norm(), states.TotalSigma(f, ins.Velocity)
	switch {
	case v.wheelsShowStops(b.Now.Time, situation):
		stopped = v.wheels.still && (v.stop.stopped || b.Now.Time-v.wheels.last < freshWheels)
	case v.wheeled && v.stop.quiet(&b.Now.Window):
		unaccelerated := b.Acceleration(&f.State, &b.Now.Smooth).Norm() < mostAcceleration
		stopped = unaccelerated && speed < min(3*sigma, mostSpeedError)+creep
	case situation.GNSSIsSilent:
		stopped = v.stop.stopped // nothing has moved since GNSS last saw it stand
	default:
		// A zero velocity fused on these grounds would go on to confirm itself.
		begins := speed < creep/2 && sigma < mostSigma
		return begins || v.stop.stopped && speed < creep, false
	}
	return stopped, stopped
}

// quiet reports whether the vibration is far below that of the ride.
func (s *stop) quiet(w *imu.Window) bool {
	const (
		share          = 0.4   // an idling car shows a fifth
		leastVibration = 0.005 // m/s²; keeps a noiseless simulator from being quiet
	)
	return w.Vibration+leastVibration < share*s.rideVibration
}

// steady reports whether the IMU has read the same over its window, and since the stop began.
func (s *stop) steady(b *bank.Bank) bool {
	const (
		rateRange   = 0.01 // rad/s; allows for an idling engine
		forceRange  = 0.12 // m/s², likewise
		forceChange = 0.08 // m/s²; the gentlest start
		turnRate    = 0.05 // rad/s, beyond what the bias may be
		noisePeak   = 16   // five sigmas of a mean over a tenth of a second, per unit of density
	)
	w, noise := &b.Now.Window, &b.Now.Noise
	return w.Full &&
		w.RateRange < rateRange+min(noisePeak*noise.Gyro.Norm(), 2*rateRange) &&
		w.ForceRange < forceRange+min(noisePeak*noise.Accel.Norm(), forceRange) &&
		w.Force.Sub(s.force).Norm() < forceChange &&
		b.Best().TurnRate(w.Rate).Norm() < turnRate+3*states.TotalSigma(b.Best(), ins.GyroBias)
}

func observeZeroVelocity(x *ins.State, sigma float64, o *ins.Observation) {
	o.Residual, o.H = x.BodyVelocity(lie.Vec3{}, lie.Vec3{})
	o.Noise = states.Isotropic(sigma)
}

// observeZeroRate leaves roll and pitch free unless the stop is proven, as the vehicle may be afloat.
func observeZeroRate(now *imu.Sample, x *ins.State, proven bool, o *ins.Observation) {
	o.Residual = x.TurnRate(now.Window.Rate).Scale(-1)
	o.H.SetBlock(ins.GyroBias, lie.Identity())
	white := lie.Diag(now.Noise.Gyro.Times(now.Noise.Gyro).Scale(1 / now.Tick))
	// Until the heading is known, neither is the Earth's share of the rate.
	o.Noise = white.Add(states.Isotropic(stillRate + earth.Rate))
	o.Keep([3]bool{proven, proven, true})
}
