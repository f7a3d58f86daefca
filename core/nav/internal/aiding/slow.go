package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// slowShare returns how many times its stated sigma an input's slow error is.
func (g *gradeModel) slowShare(source *Source) float64 {
	const least = 0.3 // of the variance, where the scatter seems to leave nothing
	if source.Measures == Position {
		return g.wander.share(&g.scatter)
	}
	return source.SlowShare * math.Sqrt(max(1-g.scatter.ratio, least)) * math.Sqrt(max(g.scatter.ratio, 1))
}

// resizeSlowError follows a change of the slow error's size in steps. The states count in sigmas, so a
// sigma that flickered would make them observable. At each step they lose as much of their past as
// makes the change an error of its own.
func (e *errorModel) resizeSlowError(b *bank.Bank, m *Measurement) {
	const step = 0.7 // the ratio of two sigmas that counts as a change
	sigma := statedVariances(m).Sqrt().Scale(e.grades[m.grade].slowShare(m.Source))
	if m.slowSigma > 0 {
		sigma = lie.Splat(m.slowSigma)
	}
	kept := min(sigma.X, e.slow.X) / max(sigma.X, e.slow.X)
	if kept > step {
		return
	}
	e.slow = sigma
	for f := range b.Filters {
		b.Layout.Fade(f, m.Source.Slow, kept)
	}
}

// slowError returns what a state holds the slow error to be.
func (e *errorModel) slowError(layout *states.Layout, x *ins.State, kind *states.Kind) lie.Vec3 {
	if slot := layout.Slot(kind); slot.Index != 0 && kind.Size < 3 {
		return lie.Vec3{X: e.slow.X * slot.Value(x)}
	}
	return e.slow.Times(layout.Slot(kind).Vector(x))
}

func (e *errorModel) addSlowError(layout *states.Layout, x *ins.State, kind *states.Kind, o *ins.Observation) {
	switch slot := layout.Slot(kind); {
	case slot.Index == 0:
		return
	case kind.Size < 3:
		slot.SetColumn(&o.H, lie.Vec3{X: e.slow.X})
	default:
		slot.SetBlock(&o.H, lie.Diag(e.slow))
	}
	o.Residual = o.Residual.Add(e.slowError(layout, x, kind))
}

// Errors describes an input's errors at a measurement, in its axes.
type Errors struct {
	White, Slow lie.Vec3 // sigmas
	SlowValue   lie.Vec3 // as the best filter has it
	SlowTime    float64  // its correlation time
	// Hidden is the variance of a bias that nothing can observe: what the input states, and does not show.
	Hidden lie.Vec3
	// Shown is the share of the slow error's variance that the steps between measurements bear out.
	Shown float64
	// Downgraded is set if there have been fixes of a better grade.
	Downgraded bool
}

// Errors returns what is known of the errors of a measurement's input.
func (in *Inputs) Errors(b *bank.Bank, m *Measurement) Errors {
	const lasting = 0.8   // of the slow error's variance, which may be slower than it is modelled
	const mostShown = 0.6 // since the slow error is sized with a margin
	model := &in.models[m.Input]
	e := Errors{White: model.white(m).Sqrt(), Slow: model.slow}
	e.Downgraded = m.grade != precise && in.track.hadPrecise
	if kind := m.Source.Slow; kind != nil {
		e.SlowValue = model.slowError(&b.Layout, &b.Best().State, kind)
		e.SlowTime = kind.CorrelationTime
		// If each step were all slow error, it would add up to this variance.
		shown := model.grades[m.grade].scatter.usual() * statedVariances(m).X * e.SlowTime / max(model.period, 0.01)
		e.Shown = mostShown * shown / (shown + e.Slow.X*e.Slow.X)
	}
	if m.Source.Measures == WheelVelocity { // their spin counts as an error against the fixes
		e.SlowValue.X = b.Layout.Slot(wheelSpin).Value(&b.Best().State)
	}
	unseen := m.Covariance.Diagonal().Sub(e.White.Times(e.White))
	modelled := e.Slow.Times(e.Slow).Scale(lasting)
	e.Hidden = lie.Vec3{X: max(unseen.X, modelled.X), Y: max(unseen.Y, modelled.Y), Z: max(unseen.Z, modelled.Z)}
	return e
}

// ResetWander takes back what has been learned of how little an input wanders, if a measurement refutes that.
// RTK that states no covariance drops to float without reporting it.
func (in *Inputs) ResetWander(b *bank.Bank, m *Measurement) {
	const sigmas = 3
	model := &in.models[m.Input]
	miss := in.Observe(b, &b.Best().State, m, m.Covariance).Residual
	refuted := math.Hypot(miss.X, miss.Y) > sigmas*model.slow.X
	if g := &model.grades[m.grade]; refuted && g.slowShare(m.Source) < new(wander).share(&g.scatter) {
		g.wander = wander{}
		model.resizeSlowError(b, m)
	}
}
