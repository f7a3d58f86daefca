package bank

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// searchSlack widens the gate for a hypothesis that is still far from the truth, to about three times its sigmas.
const searchSlack = 10

// Observer linearises a measurement at a state, into an observation that is zero.
type Observer func(*ins.State, *ins.Observation)

// scratch is what an Observer is handed, which would otherwise be allocated for each call.
type scratch struct {
	first, again ins.Observation
	iterate      ins.State
}

// Rule says how an observation is to be fused.
type Rule struct {
	innovation.Gate
	Toward   ins.ErrorDefinition
	Held     uint64 // the states that it leaves alone
	HoldYaw  bool   // and the yaw too, with the gyro's bias about the vertical
	Spared   Share  // or this, if it is set; the observation then has one value
	Once     bool   // it is not iterated
	TestOnly bool   // it is judged, and changes nothing
	// ByMisfit weighs the hypotheses by their NIS alone. It is for a constraint that nearly any of
	// them meets, where the one that is surest of itself would win for no other reason.
	ByMisfit bool
}

// Update fuses an observation in each hypothesis that it fits, and weighs them by the fit.
// The record is that for the first hypothesis that it fits, or else for the one that it misses least.
func (b *Bank) Update(observe Observer, rule Rule) innovation.Record {
	record := innovation.Record{Verdict: innovation.Outlier, NIS: math.Inf(1), TestRatio: math.Inf(1)}
	reach := rule.Limit
	if b.Searching() {
		reach *= searchSlack
	}
	if b.scratch == nil {
		b.scratch = new(scratch)
	}
	o := &b.scratch.first
	var evidence [MostHypotheses]float64
	for i := range b.Hypotheses {
		f := &b.Hypotheses[i].Filter
		*o = ins.Observation{}
		observe(&f.State, o)
		fit := f.Test(o)
		if b.Searching() {
			evidence[i] = evidenceOf(&fit, rule.ByMisfit)
		}
		if fit.Distance2 < record.NIS && record.NIS > innovation.SoftLimit {
			record = rule.Judge(o.Residual, fit.Covariance, fit.Distance2)
		}
		switch {
		case !(fit.Distance2 <= reach) || rule.TestOnly:
		case b.Frame.Initialised:
			b.correctWithFrame(f, o, observe, &rule)
		default:
			b.correct(f, o, &fit, observe, &rule)
		}
	}
	if record.NIS <= reach && !rule.TestOnly {
		for i := range b.Hypotheses {
			b.Hypotheses[i].Evidence += evidence[i]
		}
	}
	return record
}

func (b *Bank) correctWithFrame(f *ins.Filter, o *ins.Observation, observe Observer, rule *Rule) {
	before := f.State
	b.Frame.ToRelative(&b.Layout, f)
	b.Frame.Relative(&b.Layout, &before, &o.H)
	b.correct(f, o, new(f.Test(o)), observe, rule)
	b.Frame.ToAbsolute(&b.Layout, f, &before)
}

func (b *Bank) correct(f *ins.Filter, o *ins.Observation, fit *ins.Innovation, observe Observer, rule *Rule) {
	before, attitude := f.Velocity, f.Attitude
	bias, biasVariance := f.GyroBias, f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal()
	f.Held = rule.Held
	if rule.HoldYaw {
		held := holdYaw(f, b.Layout.WithYaw())
		b.accept(f, o, fit, observe, rule, ins.Classic) // T must follow the correction that is left
		held.restore(f, rule.Toward)
	} else {
		b.accept(f, o, fit, observe, rule, rule.Toward)
	}
	b.Layout.Transform(f, f.Velocity.Sub(before))
	if f == b.Best() {
		b.noteCorrection(attitude, f.Velocity.Sub(before))
		b.gyroDrift.note(f.GyroBias.Sub(bias), biasVariance.Sub(f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal()))
	}
	if rule.Toward == ins.RightInvariant {
		carryBiasError(f, f.Attitude.T().Mul(attitude))
	}
}

// carryBiasError is the accelerometer's share of the right-invariant T. That keeps the tilt's error in the Earth's axes
// while a correction turns the body. If the bias's error turned with the body, a standing vehicle would seem to tell the two apart.
func carryBiasError(f *ins.Filter, turn lie.Mat3) { states.Rotate(f, ins.AccelBias, &turn) }

func (b *Bank) accept(f *ins.Filter, o *ins.Observation, fit *ins.Innovation, observe Observer, rule *Rule, toward ins.ErrorDefinition) {
	weight := rule.Weight(fit.Distance2)
	switch {
	case rule.Spared != nil:
		acceptPartly(f, o, fit, weight, toward, rule.Spared)
	case b.Iterations <= 1 || rule.Once:
		f.Accept(o, fit, weight, toward)
	default:
		f.Iterate(func(x ins.State) ins.Observation {
			s := b.scratch
			s.iterate, s.again = x, ins.Observation{}
			observe(&s.iterate, &s.again)
			s.again.Noise = o.Noise.Add(fit.Covariance.Scale(1/weight - 1))
			return s.again
		}, b.Iterations, toward)
	}
}

// evidenceOf returns a log likelihood.
func evidenceOf(fit *ins.Innovation, byMisfit bool) float64 {
	const (
		degrees = 5   // of Student's t, so that one wild measurement cannot settle the heading
		weight  = 0.5 // because real errors are correlated
		mostNIS = 1e6 // keeps it finite
	)
	surprise := (degrees + 3) * math.Log1p(min(fit.Distance2, mostNIS)/degrees)
	if !byMisfit {
		surprise += fit.LogDet()
	}
	return -weight * surprise / 2
}
