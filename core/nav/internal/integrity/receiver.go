package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// receiver is what is known of a source of fixes.
type receiver struct {
	track    fixTrack
	freeze   freeze
	rounding rounding
	sigma    float64  // of its latest fix
	offset   lie.Vec3 // of that fix from the estimate, in ECEF

	// While it is rejected, reach is the metres that the estimate may have drifted before, and jump those by which it has leapt beyond that.
	reach, jump float64
}

// followFix measures the step to a fix, and hands it to the fault test.
func (m *Monitor) followFix(b *bank.Bank, fix *aiding.Measurement, r *innovation.Record, before *Prediction) Decision {
	s, now, errors := &m.sources[fix.Input], b.Now.Time, &before.Errors
	own := &s.receiver
	own.sigma = math.Hypot(errors.White.X, errors.Slow.X)
	own.offset = fix.Axes.Apply(errors.SlowValue.Sub(r.Innovation))
	step, smooth := own.track.follow(b, fix, before.Position.Add(own.offset), errors)
	if s.state == rejecting {
		m.measureJump(b, s, r, smooth)
	}
	if !m.Leads(fix.Input) {
		return Decision{}
	}
	d := m.testVelocities(b, &step, smooth)
	if s.state == rejecting && own.jump > 0 || m.MapRules(now) {
		return Decision{} // their steps may show that a velocity is wrong, but their place is no better for that
	}
	if d.Size = own.offset.Norm(); d.Size < own.sigma || d.Cause == 0 {
		return Decision{Loosen: d.Loosen} // the position has come to no harm
	}
	return d
}

// measureJump tells fixes that have leapt from an estimate that has drifted, which is its own doing.
func (m *Monitor) measureJump(b *bank.Bank, s *source, r *innovation.Record, smooth bool) {
	const (
		leastDrift    = 1   // m; a false RTK fix may have led the estimate astray by this much
		driftPerMetre = 0.3 // with wheels that slip badly
		sigmas        = 10  // since a filter that has drifted is too sure of itself
	)
	own := &s.receiver
	if s.rejections == 1 {
		own.reach = leastDrift + driftPerMetre*m.travelled + sigmas*states.Spread(b.Best(), ins.Position)
		own.jump = 0
	}
	if own.freeze.thawed {
		return // the estimate may have been held back by the repeats
	}
	if !smooth || s.rejections == 1 && b.Now.Time-own.track.jumped < recent {
		own.jump = max(r.Innovation.Norm()-own.reach, 0)
	}
}

// mayLead reports whether a receiver leads, or may take over: the leader is not being fused, or is clearly coarser.
func (m *Monitor) mayLead(input int, now time.Duration) bool {
	const finer = 0.7 // of the leader's sigma; keeps the lead from flickering between equals
	if m.lead < 0 || m.Leads(input) {
		return true
	}
	leader := &m.sources[m.lead]
	return !leader.fused(now) || m.sources[input].receiver.sigma < finer*leader.receiver.sigma
}

// outvotedByReceiver reports whether another is being fused. A finer one still wins, unless it has leapt from where they agreed.
func (m *Monitor) outvotedByReceiver(input int, now time.Duration) bool {
	if m.lead < 0 || m.Leads(input) {
		return false
	}
	s := &m.sources[input]
	leapt := s.support > 0 && s.receiver.jump > 0
	return !m.mayLead(input, now) || leapt && m.sources[m.lead].fused(now)
}

// noteFix takes in a fix once its verdict is final.
func (m *Monitor) noteFix(b *bank.Bank, fix *aiding.Measurement) {
	s, now := &m.sources[fix.Input], b.Now.Time
	mayLead := m.mayLead(fix.Input, now)
	if s.state == fusing {
		m.lastFix = now
		m.protection.notePlace(m.travelled)
		m.travelled = 0
		s.receiver.freeze.thawed = false
	}
	if s.state == fusing && mayLead && !m.Leads(fix.Input) {
		m.lead = fix.Input
		m.restartTrials(now)
	}
	if !mayLead {
		return
	}
	var argued lie.Vec3
	if s.state == rejecting && s.rejections > 1 { // one wild fix is no answer
		argued = s.receiver.offset
	}
	m.protection.noteFixes(argued, s.receiver.freeze.travel(b, m.situation.Stopped), now)
}
