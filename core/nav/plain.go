package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// plainStart is what the paper's filter needs to begin with the first measured velocity.
type plainStart struct {
	early       entry // the latest GNSS velocity from before the first fix
	hasVelocity bool
	began       time.Duration // when the velocity was taken
}

// fusePlain is the whole cycle of the paper's filter.
func (e *estimator) fusePlain(m *entry) Outcome {
	f := e.best()
	switch {
	case e.phase == Idle && m.Kind != Fix:
		if m.Kind == GroundVelocity {
			e.plain.early = *m
		}
		return Outcome{Verdict: Waiting}
	case e.phase == Idle:
		e.startPlain(m)
		return Outcome{}
	case !e.plain.hasVelocity && m.Kind != Fix && m.Kind != Heading:
		e.seat(f, ins.Velocity, m)
		e.plain.hasVelocity, e.plain.began = true, e.time
		return Outcome{}
	case e.plain.hasVelocity && e.time == e.plain.began:
		return Outcome{Verdict: Waiting} // as in the paper, the first update follows a propagation
	}
	observe := func(x ins.State) ins.Observation { return e.observe(&x, m, m.Covariance) }
	if m.Kind == Fix {
		e.recovery.lastFix = e.time
	}
	o := observe(f.State)
	fit := f.Test(&o)
	outcome := Outcome{Residual: o.Residual, Sigma: fit.Covariance.Diagonal().Sqrt(), Distance2: fit.Distance2}
	var used bool
	if toward := e.config.Sources[m.Source].Toward; e.config.Iterations <= 1 {
		used = f.Accept(&o, &fit, 1, toward)
	} else {
		used = f.Iterate(observe, e.config.Iterations, toward)
	}
	if !used {
		outcome.Verdict = Outlier
	}
	return outcome
}

func (e *estimator) startPlain(fix *entry) {
	e.start()
	if f := e.best(); e.config.Initial == nil {
		setYawSigma(f, unknownYaw, lie.Vec3{}, lie.Vec3{})
	}
	e.moveTo(fix)
	e.phase, e.referenced = Tracking, true
	if early := &e.plain.early; early.count > 0 && e.time-early.Time < freshEnough {
		e.seat(e.best(), ins.Velocity, early)
		e.plain.hasVelocity, e.plain.began = true, e.time
	}
}
