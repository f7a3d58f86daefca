package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/timeline"
)

// plainStart is what the paper's filter needs to begin with the first measured velocity.
type plainStart struct {
	early       aiding.Measurement // the latest ground velocity from before the first fix
	hasVelocity bool
	began       time.Duration // when the velocity was taken
}

// fusePlain is the whole cycle of the paper's filter.
func (e *estimator) fusePlain(m *aiding.Measurement) innovation.Record {
	measures := m.Source.Measures
	switch {
	case m.Source.HasOffset(), measures == aiding.Pose:
		return innovation.Record{Verdict: innovation.Waiting} // these need states that the paper's filter lacks
	case !e.aligner.Started && measures == aiding.Position:
		e.startPlain(m)
		return innovation.Record{}
	case !e.aligner.Started:
		if m.Source.TracksGround() {
			e.plain.early = *m
		}
		return innovation.Record{Verdict: innovation.Waiting}
	case !e.plain.hasVelocity && m.Source.GivesVelocity():
		e.takeVelocity(m)
		return innovation.Record{}
	case e.plain.hasVelocity && e.bank.Now.Time == e.plain.began:
		// As in the paper, the first update follows a propagation.
		return innovation.Record{Verdict: innovation.Waiting}
	case measures == aiding.Position:
		e.monitor.NoteFirstFix(e.bank.Now.Time)
	}
	return e.updatePlain(m)
}

func (e *estimator) updatePlain(m *aiding.Measurement) innovation.Record {
	f, toward := e.bank.Best(), e.inputs.All[m.Input].T
	observe := func(x ins.State) ins.Observation { return *e.inputs.Observe(&e.bank, &x, m, m.Covariance) }
	o := observe(f.State)
	fit := f.Test(&o)
	record := innovation.Open.Judge(o.Residual, fit.Covariance, fit.Distance2)
	if e.bank.Iterations <= 1 {
		f.Accept(&o, &fit, 1, toward)
	} else if !f.Iterate(observe, e.bank.Iterations, toward) {
		record.Verdict = innovation.Outlier
	}
	return record
}

func (e *estimator) startPlain(fix *aiding.Measurement) {
	now := e.bank.Now.Time
	e.aligner.Start(&e.bank, e.prior)
	if e.prior.Attitude == nil {
		states.SetYawSigma(e.bank.Best(), states.AnyYaw, lie.Vec3{}, lie.Vec3{})
	}
	e.aligner.Anchor(&e.bank, &e.inputs, fix)
	e.aligner.Aligned = true
	e.aligner.Referenced = true
	e.monitor.NoteFirstFix(now)
	if early := &e.plain.early; early.Count > 0 && now-early.Time < timeline.FreshEnough {
		e.takeVelocity(early)
	}
}

func (e *estimator) takeVelocity(m *aiding.Measurement) {
	e.inputs.ResetTo(&e.bank, e.bank.Best(), m)
	e.plain.hasVelocity = true
	e.plain.began = e.bank.Now.Time
}
