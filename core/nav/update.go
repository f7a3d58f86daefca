package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
)

// Squared Mahalanobis distances.
const (
	softLimit = 9.0  // beyond this an observation loses weight
	gateLimit = 36.0 // beyond this it is an outlier
	bankSlack = 10   // a hypothesis that is still far from the truth needs this much more room
)

// rule says how an observation is to be fused.
type rule struct {
	toward ins.ErrorDefinition
	limit  float64
	// falloff is the power of the distance by which the weight falls beyond softLimit.
	falloff float64
	held    uint64 // the states that it leaves alone
}

// ruleFor lets a lone misfit fall off fast. Misfit that GNSS keeps up is more likely the filter's
// fault, so it gets its weight back; wheels that keep it up are more likely slipping.
func (e *estimator) ruleFor(m *entry, at *moment) rule {
	r := rule{e.config.Sources[m.Source].Toward, gateLimit, 2, e.held(&at.State, &at.smooth)}
	if m.fromGNSS() {
		r.falloff *= 1 - e.gates[m.Source].doubt
	}
	if len(e.bank) > 1 {
		r.falloff = min(r.falloff, 1)
	}
	if !e.enabled(Gating) {
		r.limit, r.falloff = math.MaxFloat64/bankSlack, 0
	}
	return r
}

// weight is the share of its usual effect that a measurement has, at a squared distance.
func (r *rule) weight(distance2 float64) float64 {
	if distance2 <= softLimit {
		return 1
	}
	return math.Pow(softLimit/distance2, r.falloff)
}

// update fuses an observation in each hypothesis that it fits, and weighs them by the fit.
// The outcome is that for the hypothesis that it fits best.
func (e *estimator) update(observe func(ins.State) ins.Observation, r rule) Outcome {
	outcome, reach, searching := Outcome{Verdict: Outlier, Distance2: math.Inf(1)}, r.limit, len(e.bank) > 1
	if searching {
		reach *= bankSlack
	}
	var evidence [headings]float64
	for i := range e.bank {
		f := &e.bank[i].Filter
		o := observe(f.State)
		fit := f.Test(&o)
		if searching {
			evidence[i] = evidenceOf(&fit)
		}
		if fit.Distance2 < outcome.Distance2 {
			outcome.Distance2, outcome.Residual, outcome.Sigma = fit.Distance2, o.Residual, fit.Covariance.Diagonal().Sqrt()
			outcome.Covariance = fit.Covariance
		}
		if fit.Distance2 <= reach {
			e.correct(f, &o, &fit, observe, &r)
		}
	}
	outcome.TestRatio = outcome.Distance2 / r.limit
	if outcome.Distance2 <= r.limit {
		outcome.Verdict = Used
	}
	if outcome.Distance2 <= reach {
		for i := range e.bank {
			e.bank[i].evidence += evidence[i]
		}
	}
	return outcome
}

func (e *estimator) correct(f *ins.Filter, o *ins.Observation, fit *ins.Innovation, observe func(ins.State) ins.Observation, r *rule) {
	before, weight := f.Velocity, r.weight(fit.Distance2)
	if f.Held = r.held; e.config.Iterations <= 1 {
		f.Accept(o, fit, weight, r.toward)
	} else {
		f.Iterate(func(x ins.State) ins.Observation {
			again := observe(x)
			again.Noise = o.Noise.Add(fit.Covariance.Scale(1/weight - 1))
			return again
		}, e.config.Iterations, r.toward)
	}
	followDelay(f, f.Velocity.Sub(before))
}
