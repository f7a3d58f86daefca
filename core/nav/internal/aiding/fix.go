package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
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
	States:     []*states.Kind{fixError, FixDelay},
	Delay:      FixDelay,
	LeastSigma: leastMotionSigma,
	LeastNoise: leastFixNoise,
	Slow:       fixError,
	Admit:      admitFix,
	Observe:    observeFix,
	Supplement: steadyHeight,
}

// FixDelay is in s. A receiver takes about a tenth of one to compute and send a fix.
var FixDelay = &states.Kind{
	Usual:      states.Constant{Sigma: 0.1},
	Misled:     misledDelay,
	Walk:       clockWalk,
	Observable: states.Motion.ShowsDelay,
	Transform:  followDelay,
}

// fixError is the fixes' slow error in ENU, in its sigmas. Multipath and the receiver's own
// smoothing keep it correlated for about a minute.
var fixError = &states.Kind{Size: 3, Usual: states.Constant{Sigma: 1}, CorrelationTime: 40}

// leastFixNoise allows for the steps that a smooth receiver takes when its satellites change.
func leastFixNoise(_ *Measurement, slow lie.Vec3) float64 { return 0.1 * slow.X }

func admitFix(m *Measurement) {
	const rtkSigma = 0.1 // m; a receiver's RTK fixes and its others err in different ways
	m.Axes = earth.FromECEF(m.Value).Frame().Axes
	if m.Covariance.X.X < rtkSigma*rtkSigma {
		m.grade = precise
	}
}

func observeFix(s *Sensor, m *Measurement, o *ins.Observation) {
	var position lie.Vec3
	position, o.H = s.Position()
	velocity, _ := s.X.PointVelocity(s.Lever, s.Gyro)
	travel := velocity.Sub(s.X.Attitude.Apply(s.Acceleration).Scale(s.Lag / 2)).Scale(s.Lag)
	o.H.SetBlock(ins.Velocity, lie.Diag(lie.Splat(-s.Lag)))
	s.Layout.Slot(FixDelay).SetColumn(&o.H, velocity.Scale(-1))
	o.H.Premultiply(m.Axes.T())
	o.Residual = m.Axes.ApplyT(position.Sub(m.Value).Sub(travel))
}

// followDelay is the covariance transformation for the fixes' delay. Fixes pin down r − v·τ, so when
// an update changes v, the position's error must change its share of the delay's error with it.
// Without this, each correction of the velocity would pass for information about the delay.
func followDelay(f *ins.Filter, delay int, velocityChange lie.Vec3) {
	tied := f.P[delay].Part(ins.Position)
	tiedAfter := tied.Add(velocityChange.Scale(f.P[delay][delay]))
	block := f.P.Block(ins.Position, ins.Position).Add(lie.Outer(velocityChange, tiedAfter)).Add(lie.Outer(tied, velocityChange))
	for j, withDelay := range f.P[delay] {
		column := f.P[j].Part(ins.Position).Add(velocityChange.Scale(withDelay))
		f.P[j].SetPart(ins.Position, column)
		f.P[ins.Position][j] = column.X
		f.P[ins.Position+1][j] = column.Y
		f.P[ins.Position+2][j] = column.Z
	}
	f.P.SetBlock(ins.Position, block)
	f.Follow(func(e ins.Error) ins.Error {
		e.SetPart(ins.Position, e.Part(ins.Position).Add(velocityChange.Scale(e[delay])))
		return e
	})
}

// steadyHeight keeps the vertical channel from running away while the fixes have no altitude.
func steadyHeight(b *bank.Bank, m *Measurement) {
	const climbSigma = 2 // m/s; a car on a steep hill
	if m.Measured[2] {
		return
	}
	b.Update(func(x ins.State) (o ins.Observation) {
		o.Residual = m.Axes.ApplyT(x.Velocity)
		o.Noise = states.Isotropic(climbSigma)
		o.H.SetBlock(ins.Velocity, m.Axes.T())
		o.Keep([3]bool{false, false, true})
		return o
	}, bank.Rule{Gate: innovation.Gate{Limit: innovation.HardLimit}, Toward: ins.Classic, Held: b.HeldNow(), HoldYaw: b.YawHidden})
}
