package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// fix is a GNSS position in ECEF, with its covariance in ENU.
var fix = &Source{
	Measures:   Position,
	Toward:     ins.LeftInvariant,
	States:     []*states.Kind{fixError, FixDelay, AntennaX, AntennaY},
	AtAntenna:  true,
	Delay:      FixDelay,
	LeastSigma: leastMotionSigma,
	LeastNoise: leastFixNoise,
	Slow:       fixError,
	Admit:      admitFix,
	Prepare:    prepareFix,
	Observe:    observeFix,
	Supplement: steadyHeight,
}

// FixDelay is in s. A receiver takes about a tenth of one to compute and send a fix.
var FixDelay = &states.Kind{
	Usual:      states.Constant{Sigma: 0.1},
	Doubted:    true,
	Misled:     misledDelay,
	Varies:     delayVariation,
	Stretches:  1,
	Walk:       clockWalk,
	Observable: states.Motion.ShowsDelay,
	Transform:  followDelay,
}

// AntennaX and AntennaY are the metres by which the antenna lies ahead and to the left of where it is said to be.
// Its height shows only as the vehicle leans, which is too little to go by.
var (
	antennaError = &states.Latent{Sigma: 0.001, Least: leastAntennaError}
	AntennaX     = &states.Kind{Usual: states.Constant{Sigma: 1}, Doubted: true, Latent: antennaError, Observable: showsAntenna}
	AntennaY     = &states.Kind{Usual: states.Constant{Sigma: 1}, Doubted: true, Latent: antennaError, Observable: showsAntenna}
)

// showsAntenna is false on a straight line or a steady circle, where the antenna's place is as good as the vehicle's.
func showsAntenna(m states.Motion) bool { return m.Settled() && m.BeginsOrEndsTurn() }

// leastAntennaError allows for timing. Fixes that are late in a turn look like an antenna further back, by the
// distance covered, and a receiver that smooths them is later in some things than in others.
func leastAntennaError(l *states.Layout, f *ins.Filter, turnSpeed float64) float64 {
	const (
		leastError = 0.1 // m
		perDelay   = 2.5
	)
	timing := perDelay * math.Abs(l.Slot(FixDelay).Value(&f.State))
	return leastError + timing*turnSpeed + states.Spread(f, ins.Position)/2
}

// AntennaOffset returns both.
func AntennaOffset(l *states.Layout, x *ins.State) lie.Vec3 {
	return lie.Vec3{X: l.Slot(AntennaX).Value(x), Y: l.Slot(AntennaY).Value(x)}
}

// setAntenna sets their columns, given the derivative by a move of the antenna in the body.
func (s *Sensor) setAntenna(h *ins.Jacobian, byMove lie.Mat3) {
	s.Layout.Slot(AntennaX).SetColumn(h, byMove.Apply(s.ToVehicle.X))
	s.Layout.Slot(AntennaY).SetColumn(h, byMove.Apply(s.ToVehicle.Y))
}

// fixError is the fixes' slow error in ENU, in its sigmas. Multipath and the receiver's own
// smoothing keep it correlated for about a minute.
var fixError = &states.Kind{Size: 3, Usual: states.Constant{Sigma: 1}, CorrelationTime: 40}

// leastFixNoise allows for the steps that a smooth receiver takes when its satellites change.
func leastFixNoise(_ *Measurement, slow lie.Vec3) float64 { return 0.1 * slow.X }

func admitFix(m *Measurement) {
	const rtkSigma = 0.1 // m; a receiver's RTK fixes and its others err in different ways
	m.Axes = states.ENU(m.Value)
	if m.Covariance.X.X < rtkSigma*rtkSigma {
		m.grade = precise
	}
}

func prepareFix(in *Inputs, _ *bank.Bank, m *Measurement) {
	in.track.lag.addFix(m, math.Sqrt(in.models[m.Input].noise(m).X.X))
}

func observeFix(s *Sensor, m *Measurement, o *ins.Observation) {
	position, travel := s.laggedPosition(FixDelay, &o.H)
	s.setAntenna(&o.H, s.X.Attitude)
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
func followDelay(_ *states.Layout, f *ins.Filter, delay int, velocityChange lie.Vec3) {
	states.Couple(f, ins.Position, delay, velocityChange)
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
	}, bank.Rule{Gate: innovation.Gate{Limit: innovation.HardLimit}, Toward: ins.Classic, Held: b.HeldNow(), HoldYaw: b.YawHidden})
}
