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

// dispute is a run of rejected fixes.
type dispute struct {
	// Innovations:
	argued lie.Vec3 // of the latest fix that argued for the place
	stray  lie.Vec3 // of the latest fix, if it did not

	// When it began:
	travelledBlind float64 // m since a fix was used
	positionSigma  float64
}

// reviewFix takes in a fix, which may show that another input has failed, or reset the position.
func (m *Monitor) reviewFix(b *bank.Bank, inputs *aiding.Inputs, fix *aiding.Measurement, r *innovation.Record, before *Prediction) {
	h, now, errors := &m.inputs[fix.Input], b.Now.Time, &before.Errors
	offset := fix.Axes.Apply(errors.SlowValue.Sub(r.Innovation))
	step, smooth := m.track.follow(b, fix, before.Position.Add(offset), errors)
	step.yawSigma = m.yawSigma
	stray := m.followDispute(b, h, r.Innovation)
	misled := smooth && m.config.Gating && m.crossCheck(b, &step)
	m.endStep(now, smooth)
	if h.rejecting || m.parked || !absorbed(b, errors) {
		m.absorbing = now
	}
	switch {
	case !m.config.Gating, m.poses.rule(now):
	case h.rejecting && h.streak > 1 && !m.parked && unannounced(r, errors):
		inputs.DistrustWander(b, fix)
		m.moveTo(b, inputs, fix)
		h.accept(r)
	case misled && !m.jumpedAway(h), now-m.absorbing > driftTimeout:
		m.moveTo(b, inputs, fix)
		h.accept(r)
	case h.rejecting && !stray && now-h.since >= m.fixTimeout(h, r, now):
		m.resetPosition(b, inputs, fix, r)
		h.accept(r)
	}
	switch {
	case !h.rejecting:
		m.noteUsedFix(b, fix, errors)
	case h.streak > 1:
		m.allowFor(offset)
	default:
		m.allowFor(lie.Vec3{}) // one wild fix is no answer
	}
	m.allowForTravel(m.freeze.travel(b, m.stopped))
}

// jumpedAway reports whether fixes are being rejected since a jump. Their steps may then still show that a velocity is wrong,
// but their place is no better for that.
func (m *Monitor) jumpedAway(fixes *history) bool {
	return fixes.rejecting && m.track.jumped >= fixes.since-recent
}

// followDispute follows the place that rejected fixes argue for. If it changes, they must last as long again.
// It reports a stray, which agrees neither with that place nor with the fix before.
func (m *Monitor) followDispute(b *bank.Bank, h *history, innovation lie.Vec3) (stray bool) {
	d, now := &m.dispute, b.Now.Time
	near := func(other lie.Vec3) bool { return innovation.Sub(other).Norm() <= innovation.Norm()/2 }
	afterStray := d.stray != lie.Vec3{}
	switch {
	case h.streak == 1:
		d.travelledBlind = m.travelled
		d.positionSigma = states.Spread(b.Best(), ins.Position)
	case !h.rejecting, near(d.argued), m.track.jumped != now && !afterStray:
	case afterStray && near(d.stray):
		h.since = now
		h.first = innovation
	default:
		d.stray = innovation
		return true
	}
	d.stray = lie.Vec3{}
	d.argued = innovation
	return false
}

// endStep begins the next step of the paths that are compared, or new paths after a jump.
func (m *Monitor) endStep(now time.Duration, smooth bool) {
	for i := range m.inputs {
		p := &m.inputs[i].parity
		p.pending = lie.Vec3{}
		p.mistimed = 0
		if !smooth && now > p.since {
			p.restart(now)
		}
	}
	if !smooth {
		m.filter.restart(now)
	}
}

// absorbed reports whether the slow error has taken in more than it can be, so that the position must be off.
func absorbed(b *bank.Bank, e *aiding.Errors) bool {
	const sigmas = 3.5 // passed for a five-hundredth of the time
	return slowSigmas(e) > sigmas && reliance(b, e) == 1
}

// unannounced reports whether fixes that had proved better than they state have stepped within what they state,
// as when RTK drops to float and the driver gives no covariance.
func unannounced(r *innovation.Record, e *aiding.Errors) bool {
	const sigmas = 3
	stated := e.Hidden.Sqrt()
	within := horizontal(r.Innovation).Norm() < sigmas*stated.X && math.Abs(r.Innovation.Z) < sigmas*stated.Z
	return within && stated.X > 2*e.Slow.X
}

// moveTo takes the position from a fix. By itself it counts as no reset.
func (m *Monitor) moveTo(b *bank.Bank, inputs *aiding.Inputs, fix *aiding.Measurement) {
	m.Lean = states.Shift{}
	m.absorbing = b.Now.Time
	for f := range b.Filters {
		inputs.ResetTo(b, f, fix)
	}
}

func (m *Monitor) noteUsedFix(b *bank.Bank, fix *aiding.Measurement, errors *aiding.Errors) {
	m.noteUsed(b, fix, errors)
	if !m.parked && !m.poses.rule(b.Now.Time) {
		m.leanToFixes(b, fix, errors)
	}
	silence := b.Now.Time - m.lastFix
	if silence > driftTimeout {
		m.supported = 0 // these fixes may be misleading a filter that had lost its place
	}
	m.supported += min(silence, recent)
	m.lastFix = b.Now.Time
	m.poses.notePlace(m.travelled)
	m.travelled = 0
	m.coasted = false
	m.thawed = false
}
