package aiding

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// MostReceivers is how many get states of their own.
const MostReceivers = 3

// Receivers are GNSS positions in ECEF, with their covariance in ENU. Only the first one's antenna is ever moved.
var Receivers = [MostReceivers]*Source{receiver(FixDelay, AntennaX, AntennaY), receiver(fixDelay()), receiver(fixDelay())}

// FixDelay is the first receiver's.
var FixDelay = fixDelay()

func receiver(delay *states.Kind, antenna ...*states.Kind) *Source {
	// The slow error is in ENU, in its sigmas. Multipath and the receiver's own smoothing keep it correlated for about a minute.
	slow := &states.Kind{Size: 3, Usual: states.Constant{Sigma: 1}, CorrelationTime: 40}
	s := &Source{
		Measures:   Position,
		Toward:     ins.LeftInvariant,
		States:     append([]*states.Kind{slow, delay}, antenna...),
		Delay:      delay,
		LeastSigma: leastMotionSigma,
		LeastNoise: leastFixNoise,
		Slow:       slow,
		Admit:      admitFix,
		Prepare:    prepareFix,
		Observe:    observeFix,
		Supplement: steadyHeight,
	}
	if antenna != nil {
		s.Misplaced = antennaOffset
	}
	return s
}

// fixDelay is in s. A receiver takes about a tenth of one to compute and send a fix.
func fixDelay() *states.Kind {
	return &states.Kind{
		Usual:       states.Constant{Sigma: 0.1},
		WidensPrior: true,
		Misled:      misledDelay,
		Varies:      delayVariation,
		Stretches:   1,
		Walk:        clockWalk,
		Observable:  states.AlignedManoeuvring,
		Transform:   followDelay,
	}
}

// AntennaX and AntennaY are the metres by which the antenna lies ahead and to the left of where it is said to be.
// Its height shows only as the vehicle leans, which is too little to go by.
// On a straight line or a steady circle, its place is as good as the vehicle's.
var (
	antennaError = &states.Latent{Sigma: 0.001, Least: leastAntennaError}
	AntennaX     = &states.Kind{Usual: states.Constant{Sigma: 1}, WidensPrior: true, Latent: antennaError, Observable: states.AlignedChangingTurn}
	AntennaY     = &states.Kind{Usual: states.Constant{Sigma: 1}, WidensPrior: true, Latent: antennaError, Observable: states.AlignedChangingTurn}
)

// leastAntennaError allows for timing. Fixes that are late in a turn look like an antenna further back, by the
// distance covered, and a receiver that smooths them is later in some things than in others.
func leastAntennaError(l *states.Layout, f *ins.Filter, turnSpeed float64) float64 {
	const (
		leastError = 0.1 // m
		perDelay   = 2.5
	)
	timing := perDelay * math.Abs(l.Slot(l.Leading).Value(&f.State))
	return leastError + timing*turnSpeed + states.TotalSigma(f, ins.Position)/2
}

func antennaOffset(l *states.Layout, x *ins.State) lie.Vec3 {
	return lie.Vec3{X: l.Slot(AntennaX).Value(x), Y: l.Slot(AntennaY).Value(x)}
}

// setAntenna sets their columns, given the derivative by a move of the antenna in the body.
func (s *Sensor) setAntenna(h *ins.Jacobian, byMove lie.Mat3) {
	s.Layout.Slot(AntennaX).SetColumn(h, byMove.Apply(s.ToVehicle.X))
	s.Layout.Slot(AntennaY).SetColumn(h, byMove.Apply(s.ToVehicle.Y))
}

// leastFixNoise allows for the steps that a smooth receiver takes when its satellites change.
func leastFixNoise(_ *Measurement, slow lie.Vec3) float64 { return 0.1 * slow.X }

func admitFix(m *Measurement) {
	const rtkSigma = 0.1 // m; a receiver's RTK fixes and its others err in different ways
	m.Axes = states.ENU(m.Value)
	if m.Covariance.X.X < rtkSigma*rtkSigma {
		m.grade = precise
	}
}

// antenna is a receiver's latest fix.
type antenna struct {
	delay *states.Kind // says whose it is
	time  time.Duration
	lever lie.Vec3
	sigma float64
}

func prepareFix(in *Inputs, b *bank.Bank, m *Measurement) {
	const (
		together = 1500 * time.Millisecond // passes receivers at 1 Hz
		sigmas   = 10                      // of the two fixes, in a baseline that gives the heading to 6°
	)
	t, model := &in.track, &in.models[m.Input]
	white := math.Sqrt(model.white(m).X)
	own := antenna{m.Source.Delay, b.Now.Time, m.Lever, math.Hypot(white, model.slow.X)}
	b.Layout.Leading = cmp.Or(b.Layout.Leading, own.delay)
	t.hadPrecise = t.hadPrecise || m.grade == precise
	if m.Source.Misplaced != nil { // the velocity is the first receiver's
		t.lag.addFix(m, white)
	}
	for i, other := range t.antennas {
		if other.delay == own.delay || other.delay == nil {
			t.antennas[i] = own
			break
		}
	}
	for _, other := range t.antennas {
		apart := other.lever.Sub(own.lever)
		farEnough := math.Hypot(apart.X, apart.Y) > sigmas*math.Hypot(own.sigma, other.sigma)
		m.baseline = m.baseline || other.delay != nil && own.time-other.time < together && farEnough
	}
}

func observeFix(s *Sensor, m *Measurement, o *ins.Observation) {
	position, travel := s.laggedPosition(m.Source.Delay, &o.H)
	if m.Source.Misplaced != nil {
		s.setAntenna(&o.H, s.X.Attitude)
	}
	o.H.Premultiply(m.Axes.T())
	o.Residual = m.Axes.ApplyT(position.Sub(m.Value).Sub(travel))
}

// laggedPosition returns the sensor's position in ECEF, and its travel since the measurement's time.
// The Jacobian is that of the first less the second.
func (s *Sensor) laggedPosition(delay *states.Kind, h *ins.Jacobian) (position, travel lie.Vec3) {
	position, *h = s.Position()
	velocity, _ := s.X.PointVelocity(s.Lever, s.Gyro)
	travel = velocity.Sub(s.X.Attitude.Apply(s.Acceleration).Scale(s.Lag / 2)).Scale(s.Lag)
	h.SetBlock(ins.Velocity, lie.Diag(lie.Splat(-s.Lag)))
	s.Layout.Slot(delay).SetColumn(h, velocity.Scale(-1))
	return position, travel
}

// followDelay is the covariance transformation for the fixes' delay. Fixes pin down r − v·τ, so when
// an update changes v, the position's error must change its share of the delay's error with it.
// Without this, each correction of the velocity would pass for information about the delay.
// Of several receivers, the leading one does the pinning.
func followDelay(l *states.Layout, f *ins.Filter, delay int, velocityChange lie.Vec3) {
	if int(l.Slot(l.Leading).Index) == delay {
		states.Couple(f, ins.Position, delay, velocityChange)
	}
}

// steadyHeight keeps the vertical channel from running away while the fixes have no altitude.
func steadyHeight(b *bank.Bank, m *Measurement) {
	if !m.Measured[2] {
		steadyClimb(b, m.Axes)
	}
}

func steadyClimb(b *bank.Bank, enu lie.Mat3) {
	const climbSigma = 2 // m/s; a car on a steep hill
	b.Update(func(x *ins.State, o *ins.Observation) {
		o.Residual = enu.ApplyT(x.Velocity)
		o.Noise = states.Isotropic(climbSigma)
		o.H.SetBlock(ins.Velocity, enu.T())
		o.Keep([3]bool{false, false, true})
	}, bank.Rule{Gate: innovation.Robust, Toward: ins.Classic, Held: b.HeldNow(), HoldYaw: b.YawHidden})
}
