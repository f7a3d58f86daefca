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

	// While it is rejected, reach is the metres that the estimate may have drifted before, and jump those by which it has jumped beyond that.
	reach, jump float64
	afterJump   lie.Vec3 // the innovation then
	drifted     float64  // m that the estimate has drawn away from it since
	wasFused    bool     // until just before that
	outvoted    bool     // by another receiver

	otherPlace lie.Mat3 // the covariance in ECEF that covers where its rejected or repeated fixes put the vehicle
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
		return Decision{} // the estimate has come to no harm
	}
	return d
}

// measureJump tells fixes that have jumped from an estimate that has drifted, which is its own doing.
func (m *Monitor) measureJump(b *bank.Bank, s *source, r *innovation.Record, smooth bool) {
	const (
		leastDrift    = 1   // m; a false RTK fix may have led the estimate astray by this much
		driftPerMetre = 0.3 // with wheels that slip badly
		sigmas        = 10  // since a filter that has drifted is too sure of itself
	)
	own := &s.receiver
	if s.rejections == 1 {
		own.reach = leastDrift + driftPerMetre*m.travelled + sigmas*states.TotalSigma(b.Best(), ins.Position)
		own.jump = 0
		own.wasFused = s.fused(b.Now.Time)
	}
	if !smooth || s.rejections == 1 {
		own.afterJump = r.Innovation
	}
	own.drifted = r.Innovation.Sub(own.afterJump).Norm()
	if own.freeze.resumed {
		return // the estimate may have been held back by the repeats
	}
	if !smooth || s.rejections == 1 && b.Now.Time-own.track.jumped < recent {
		own.jump = max(r.Innovation.Norm()-own.reach, 0)
	}
}

// isFiner reports whether it is clearly more precise than another. The margin keeps the lead from flickering between equals.
func (r *receiver) isFiner(other *receiver) bool {
	const share = 0.7
	return r.sigma < share*other.sigma
}

// mayLead reports whether a receiver leads, or may take over: the leader is not being fused, or is clearly coarser.
func (m *Monitor) mayLead(input int, now time.Duration) bool {
	if m.lead < 0 || m.Leads(input) {
		return true
	}
	leader := &m.sources[m.lead]
	return !leader.fused(now) || m.sources[input].receiver.isFiner(&leader.receiver)
}

// pollReceivers has a rejected receiver outvoted by any other that is being fused. A finer one still wins, unless it has
// jumped from where they agreed. Its time-out begins only once it is alone, or a short outage of the other would be enough.
func (m *Monitor) pollReceivers(s *source, r *innovation.Record, now time.Duration) {
	own := &s.receiver
	own.outvoted = false
	if s.state != rejecting {
		return
	}
	jumpedAway := own.jump > 0 && own.wasFused
	for i := range m.sources {
		if other := &m.sources[i]; other.state == fusing && other.fused(now) && other.Measures == aiding.Position {
			own.outvoted = own.outvoted || jumpedAway || !own.isFiner(&other.receiver)
		}
	}
	if own.outvoted {
		s.since, s.first = now, r.Innovation
	}
}

// noteFix takes in a fix once its verdict is final.
func (m *Monitor) noteFix(b *bank.Bank, fix *aiding.Measurement) {
	s, now := &m.sources[fix.Input], b.Now.Time
	mayLead := m.mayLead(fix.Input, now)
	if s.state == fusing {
		m.lastFix = now
		m.protection.notePlace(m.travelled)
		m.travelled = 0
		s.receiver.freeze.resumed = false
	}
	if s.state == fusing && mayLead && !m.Leads(fix.Input) {
		m.lead = fix.Input
		m.restartTrials(now)
	}
	var argued lie.Vec3
	if s.state == rejecting && s.rejections > 1 { // one wild fix is no answer
		argued = s.receiver.offset
	}
	s.receiver.otherPlace = lie.Mat3{}
	if mayLead {
		s.receiver.otherPlace = covering(argued, s.receiver.freeze.travel(b, m.situation.Stopped))
	}
}
