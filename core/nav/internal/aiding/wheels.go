package aiding

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// wheels is odometry from the wheels that carry the vehicle.
var wheels = &Source{
	Measures:   WheelVelocity,
	Toward:     ins.RightInvariant,
	States:     []*states.Kind{WheelScale, WheelDelay, wheelSlip, wheelSpin},
	LeastNoise: leastOdometryNoise,
	Delay:      WheelDelay,
	LeastSigma: leastMotionSigma,
	Observe:    observeWheels,
	Prepare:    prepareWheels,
}

// WheelScale is the reported speed over the true one. Wear and load change a tyre's radius by a
// few per cent, and warming up by a few parts in a thousand in an hour.
var WheelScale = &states.Kind{Usual: states.Constant{Value: 1, Sigma: 0.03}, Walk: 5e-5, Observable: states.Moving}

// WheelDelay is in s. Drivers average the speed over up to a second.
var WheelDelay = &states.Kind{
	Usual:       states.Constant{Sigma: 0.3},
	WidensPrior: true,
	Walk:        clockWalk,
	Observable:  states.ChangingWheelSpeed,
}

// wheelSlip is the slow error of the scale, in its sigma. It changes with the ground and the load.
var wheelSlip = &states.Kind{Usual: states.Constant{Sigma: 1}, CorrelationTime: 10}

// usualSlip is that sigma, as a share of the speed.
const usualSlip = 0.0015

// wheelSpin is how many m/s the wheels read too much, for a moment. It has a sigma only in a tight turn, or once they have broken loose.
var wheelSpin = &states.Kind{Usual: states.Constant{Sigma: leastSpin}, Tracks: true}

// leastSpin keeps the covariance positive definite.
const leastSpin = 1e-4

// observeWheels has the delay learned from the wheels' own acceleration. The IMU's is the true
// derivative, but its noise is in the residual too, so it serves only while the delay is held.
func observeWheels(s *Sensor, m *Measurement, o *ins.Observation) {
	velocity, rate := s.laggedVelocity(&o.H)
	lasting, slip, spin := s.Layout.Slot(WheelScale), s.Layout.Slot(wheelSlip), s.Layout.Slot(wheelSpin)
	scale := lasting.Value(s.X) + usualSlip*slip.Value(s.X)
	lasting.SetColumn(&o.H, velocity.Scale(1/scale))
	slip.SetColumn(&o.H, velocity.Scale(usualSlip/scale))
	s.Layout.Slot(WheelDelay).SetColumn(&o.H, cmp.Or(m.acceleration, rate).Scale(-1))
	toSensor := m.Axes.T().Scale(scale)
	o.H.Premultiply(toSensor)
	spin.SetColumn(&o.H, lie.Vec3{X: 1})
	o.Residual = toSensor.Apply(velocity).Add(lie.Vec3{X: spin.Value(s.X)}).Sub(m.Value)
}

func prepareWheels(in *Inputs, b *bank.Bank, m *Measurement) {
	const (
		leastNoise  = 0.003 // m/s; of the finest encoders
		longestStep = 1.5   // s; passes wheels at 1 Hz, and no silence
	)
	t := &in.track
	dt := max((m.Time - t.wheelTime).Seconds(), averagingSpan.Seconds())
	t.wheelTime = m.Time
	if dt > longestStep {
		t.wheelSpeed = states.Regressor{}
	}
	t.wheelSpeed.Add(m.Value.X, leastNoise)
	m.acceleration = m.Axes.Apply(lie.Vec3{X: t.wheelSpeed.Slope(leastNoise) / dt})
	allowForSkid(b, dt)
	if m.acceleration == (lie.Vec3{}) && !b.Searching() && b.MotionNow().Changed {
		in.allowForSpin(b, m)
	}
	if in.runAhead(b, m) {
		m.acceleration = lie.Vec3{}
	}
}

// runAhead reports whether wheels that already seem early lead the estimate in a change of speed that the IMU does not feel.
// Wheels do that as they spin up or lock, and it must not make them seem earlier still.
func (in *Inputs) runAhead(b *bank.Bank, m *Measurement) bool {
	early := b.Layout.Slot(WheelDelay).Value(&b.Best().State) < 0
	if !early || m.acceleration == (lie.Vec3{}) || m.acceleration.Dot(b.MotionNow().Manoeuvre) > 0 {
		return false
	}
	return in.Observe(b, &b.Best().State, m, lie.Mat3{}).Residual.X*m.Axes.ApplyT(m.acceleration).X < 0
}

// allowForSkid lets the wheels slip in a turn. One that is tight against the vehicle's size takes skid steering.
func allowForSkid(b *bank.Bank, dt float64) {
	const (
		skid  = 0.25 // m/s for each rad/s, on the spot
		size  = 1.0  // m
		lasts = 2.0  // s
	)
	motion := b.MotionNow()
	sigma := leastSpin
	if rate := math.Abs(motion.TurnRate); rate > 0 {
		sigma += skid * rate * rate * size / (rate*size + motion.Speed)
	}
	kept := math.Exp(-dt / lasts)
	for f := range b.Filters {
		states.Decay(f, int(b.Layout.Slot(wheelSpin).Index), kept, sigma*sigma*(1-kept*kept))
	}
}

// allowForSpin notices wheels that roll on while the IMU has felt the vehicle held up, by too little for the gate to reject.
// Many readings with less weight would still outvote the fixes.
func (in *Inputs) allowForSpin(b *bank.Bank, m *Measurement) {
	f := b.Best()
	in.at.set(&b.Now, &f.State, m)
	noise := in.noise(b, m)
	in.atBest = true
	o := in.Observe(b, &f.State, m, noise)
	miss := o.Residual.X
	// The filter's own variance can only lower the NIS, so most readings need no more than this.
	if tooFast := miss*m.Value.X < 0; !tooFast || miss*miss <= innovation.SoftLimit*o.Noise.X.X {
		return
	}
	if nis := miss * miss / f.Test(o).Covariance.X.X; nis > innovation.SoftLimit && nis < innovation.HardLimit {
		index := b.Layout.Slot(wheelSpin).Index
		f.P[index][index] += miss * miss
	}
}
