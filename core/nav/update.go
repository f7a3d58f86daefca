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
}

// ruleFor lets a lone misfit fall off fast. Misfit that GNSS keeps up is more likely the filter's
// fault, so it gets its weight back; wheels that keep it up are more likely slipping.
func (e *estimator) ruleFor(m *entry) rule {
	r := rule{e.config.Sources[m.Source].Toward, gateLimit, 2}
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

// update fuses an observation in each hypothesis that it fits, and weighs them by the fit.
// The outcome is that for the hypothesis that it fits best.
func (e *estimator) update(observe func(ins.State) ins.Observation, r rule) Outcome {
	outcome, reach := Outcome{Verdict: Outlier, Distance2: math.Inf(1)}, r.limit
	if len(e.bank) > 1 {
		reach *= bankSlack
	}
	var fits [headings]ins.Innovation
	for i := range e.bank {
		f := &e.bank[i].Filter
		o := observe(f.State)
		fit := f.Test(&o)
		if fits[i] = fit; fit.Distance2 < outcome.Distance2 {
			outcome.Distance2, outcome.Residual, outcome.Sigma = fit.Distance2, o.Residual, fit.Covariance.Diagonal().Sqrt()
		}
		if fit.Distance2 > reach {
			continue
		}
		if fit.Distance2 > softLimit {
			o.Noise = o.Noise.Add(fit.Covariance.Scale(math.Pow(fit.Distance2/softLimit, r.falloff) - 1))
		}
		e.correct(f, &o, observe, r.toward)
	}
	if outcome.Distance2 <= r.limit {
		outcome.Verdict = Used
	}
	if outcome.Distance2 <= reach && len(e.bank) > 1 {
		e.weigh(&fits)
	}
	return outcome
}

func (e *estimator) correct(f *ins.Filter, o *ins.Observation, observe func(ins.State) ins.Observation, toward ins.ErrorDefinition) {
	before := f.Velocity
	f.Held = e.held(f)
	if e.config.Iterations <= 1 {
		f.Update(o, toward)
	} else {
		f.Iterate(func(x ins.State) ins.Observation {
			again := observe(x)
			again.Noise = o.Noise
			return again
		}, e.config.Iterations, toward)
	}
	followDelay(f, f.Velocity.Sub(before))
}
