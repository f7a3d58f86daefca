package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Input is one sensor of the vehicle.
type Input struct {
	*Source
	T ins.ErrorDefinition // the one that the caller chose
}

// Inputs fuses the measurements of a vehicle's sensors, and learns their noise.
type Inputs struct {
	All     []Input
	Drift   float64 // of the poses' own frame, as a share of the way
	Compass compass.Compass
	// CompassMiss is the turn by which the magnetometer last disagreed, and its sigma; zero without one.
	CompassMiss states.Constant
	Readout     Readout

	plain  bool
	models []errorModel
	track  track
	// blurred is set if the latest update doubled the input's sigma to allow for the filter's linearisation.
	blurred bool

	// What is handed to a source would otherwise be allocated for each call.
	at          moment
	atBest      bool // that is the best filter's already
	sensor      Sensor
	observation ins.Observation
}

// Reset forgets all measurements, and keeps the memory. Plain is for the paper's filter.
func (in *Inputs) Reset(all []Input, plain bool) {
	in.All = all
	in.plain = plain
	in.track = track{}
	in.CompassMiss = states.Constant{}
	in.Readout = Readout{}
	in.models = append(in.models[:0], make([]errorModel, len(all))...)
}

// CopyFrom makes in a snapshot of other.
func (in *Inputs) CopyFrom(other *Inputs) {
	in.All = other.All
	in.Drift = other.Drift
	in.Compass = other.Compass
	in.CompassMiss = other.CompassMiss
	in.Readout = other.Readout
	in.plain = other.plain
	in.track = other.track
	in.models = append(in.models[:0], other.models...)
}

// Scatter returns the sigma from one of an input's measurements to the next, on its first axis.
func (in *Inputs) Scatter(m *Measurement) float64 {
	return math.Sqrt(in.models[m.Input].grades[m.grade].scatter.ratio * m.Covariance.X.X)
}

// Prepare gives the filters the states of a measurement's source, and sizes its slow error.
func (in *Inputs) Prepare(b *bank.Bank, m *Measurement) {
	b.Claim(m.Source.States...)
	if m.Source.Slow != nil {
		in.models[m.Input].resizeSlowError(b, m)
	}
	if m.Source.Prepare != nil {
		m.Source.Prepare(in, b, m)
	}
}

// Observe linearises a measurement at x. The result holds until the next call.
func (in *Inputs) Observe(b *bank.Bank, x *ins.State, m *Measurement, noise lie.Mat3) *ins.Observation {
	in.observation = ins.Observation{}
	in.observe(b, x, m, noise, &in.observation)
	return &in.observation
}

func (in *Inputs) observe(b *bank.Bank, x *ins.State, m *Measurement, noise lie.Mat3, o *ins.Observation) {
	s := in.senseAt(b, x, m)
	m.Source.Observe(s, m, o)
	in.models[m.Input].addSlowError(&b.Layout, s.X, m.Source.Slow, o)
	o.Noise = noise
	o.Keep(m.Measured)
	if in.at.time < b.Now.Time {
		carryForward(b, &o.H, &in.at, x)
	}
}

// senseAt returns a measurement's sensor as it was when that was made, by a state of the present.
func (in *Inputs) senseAt(b *bank.Bank, x *ins.State, m *Measurement) *Sensor {
	if !in.atBest || x != &b.Best().State {
		in.at.set(&b.Now, x, m)
	}
	in.atBest = false
	at, s := &in.at, &in.sensor
	s.Point = b.Layout.Mount().Point(&at.State, m.LeverAt(&b.Layout, &at.State))
	s.Layout = &b.Layout
	s.Frame = &b.Frame
	s.Drift = in.Drift
	s.Lag = (at.time - m.Time).Seconds() + b.Layout.Slot(m.Source.Delay).Value(&at.State)
	// Slow sensors do not see vibration, so the readings are the smoothed ones.
	s.Acceleration = b.Acceleration(&at.State, &at.smooth)
	s.Gyro = at.smooth.Gyro
	if in.plain {
		s.Gyro = b.Now.Gyro
	}
	return s
}

// Fuse fuses a measurement through a gate, or only tests it.
func (in *Inputs) Fuse(b *bank.Bank, m *Measurement, gate innovation.Gate, testOnly bool) innovation.Record {
	if m.Oriented() {
		return in.fusePose(b, m, gate)
	}
	return in.update(b, m, gate, testOnly)
}

func (in *Inputs) update(b *bank.Bank, m *Measurement, gate innovation.Gate, testOnly bool) innovation.Record {
	in.at.set(&b.Now, &b.Best().State, m)
	noise := in.noise(b, m)
	motion := b.Motion(&in.at.State, &in.at.smooth)
	motion.WheelsChange = m.Source.Measures == WheelVelocity && m.acceleration != lie.Vec3{}
	heldFix := m.Repeat && m.Source.TracksGround() // which is no sign of a delay
	motion.Changed = motion.Changed && m.lagSigma == 0 && !heldFix
	held := b.Layout.Held(motion)
	rule := bank.Rule{Gate: gate, Toward: in.All[m.Input].T, Held: held, HoldYaw: b.YawHidden, TestOnly: testOnly}
	rule.Spared = m.Source.Spares
	rule.Once = m.Source.Measures == Pose
	if rule.Spared != nil || m.Oriented() && !b.Searching() {
		rule.HoldYaw = false
	}
	in.atBest = true
	return b.Update(func(x *ins.State, o *ins.Observation) { in.observe(b, x, m, noise, o) }, rule)
}

// noise adds to an input's noise what the filter's linearisation leaves out.
func (in *Inputs) noise(b *bank.Bank, m *Measurement) lie.Mat3 {
	const (
		// searchSigma is in m or m/s. Precise measurements would make a hypothesis sure of itself
		// while it is still too far off for its linearisation to hold.
		searchSigma = 0.1
		// delayReach is the seconds over which an acceleration that is wrong by an unknown delay builds up.
		delayReach = 1.5
	)
	noise := in.models[m.Input].noise(m)
	own := noise.X.X
	widen := func(sigma float64) { states.AddDiagonal(&noise, lie.Splat(sigma*sigma)) }
	if b.Searching() {
		widen(searchSigma * min(in.at.Velocity.Norm(), 1))
	}
	widen(delayReach * in.timingSigma(b, m.Source) * b.Acceleration(&in.at.State, &in.at.smooth).Norm())
	widen(m.lagSigma)
	in.blurred = noise.X.X > 4*own
	if in.at.time < b.Now.Time {
		noise = noise.Add(m.Axes.T().Sandwich(noiseSince(b, &m.past.back)))
	}
	return noise
}

// Learn takes a record into an input's error model. LastUsed says that the measurement before it was fused.
func (in *Inputs) Learn(b *bank.Bank, m *Measurement, r *innovation.Record, lastUsed bool) {
	const sigmas = 2 // a standing vehicle's speed seldom passes this
	if m.Repeat && m.Source.Measures != Pose {
		return // it says nothing of the noise
	}
	motion := b.MotionNow()
	in.models[m.Input].learn(m, r, b.Now.Time, circumstances{
		lastUsed:   lastUsed,
		moving:     motion.Speed > sigmas*motion.Noise.Speed,
		speedSigma: motion.Noise.Speed,
		blurred:    in.blurred,
	})
}

// ResetTo forgets the position or the velocity of one of the bank's filters, and takes it from a measurement.
// An update with no residual then gives it the measurement's variance, and its ties to the attitude.
func (in *Inputs) ResetTo(b *bank.Bank, f *ins.Filter, m *Measurement) {
	part, unknown := ins.Velocity, states.AnySpeed
	if m.Source.Measures == Position {
		part, unknown = ins.Position, states.AnyPlace
		b.Relocate()
	}
	states.ResetBlock(f, part, states.Isotropic(unknown))
	b.Layout.Fade(f, m.Source.Slow, 0)
	noise := in.models[m.Input].noise(m)
	o := in.Observe(b, &f.State, m, noise)
	var correction ins.Error
	for i := part; i < part+3; i++ {
		correction[i] = o.H[i].Dot(o.Residual) // the block is a rotation, so its transpose undoes it
	}
	f.Correct(&correction)
	o = in.Observe(b, &f.State, m, noise)
	o.Residual = lie.Vec3{}
	f.Update(o, ins.Classic)
}
