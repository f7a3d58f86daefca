package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Cause is why the filter was reset. The values are those of nav.Cause.
type Cause int

// The causes.
const (
	Moved Cause = iota + 1
	Diverged
	LostIMU
)

// Reset describes a reset, as nav.Reset does.
type Reset struct {
	Count int
	Cause Cause
	Time  time.Duration
	Size  float64
}

// How long a source must be rejected before it is believed.
const (
	// driftTimeout is for fixes that lie where the estimate could have drifted. It outlasts a passing reflection.
	driftTimeout = 3 * time.Second
	// jumpTimeout is for fixes that have jumped further. It outlasts a receiver's false fixes after an outage.
	jumpTimeout = 30 * time.Second
	// velocityTimeout is for a velocity while there are no fixes. It outlasts a skid.
	velocityTimeout = 10 * time.Second
)

// NoteReset counts a reset.
func (m *Monitor) NoteReset(cause Cause, now time.Duration, size float64) {
	m.LastReset = Reset{m.LastReset.Count + 1, cause, now, size}
}

// Review takes a record in. If the source has been rejected for long enough, it resets the filter
// to the measurement, and changes the verdict.
func (m *Monitor) Review(b *bank.Bank, inputs *aiding.Inputs, measurement *aiding.Measurement, r *innovation.Record) {
	h, source, now := &m.inputs[measurement.Input], measurement.Source, b.Now.Time
	h.note(source, r, now)
	if h.rejecting && m.config.Gating && m.resetIfDue(b, inputs, measurement, r) {
		h.rejecting = false
		r.Verdict = innovation.Used
	}
	if source.TracksGround() {
		m.lastGNSS = now
	}
	if source.Measures == aiding.Position && !h.rejecting {
		m.lastFix = now
		m.travelled = 0
	}
}

func (m *Monitor) resetIfDue(b *bank.Bank, inputs *aiding.Inputs, measurement *aiding.Measurement, r *innovation.Record) bool {
	h, now := &m.inputs[measurement.Input], b.Now.Time
	waited := now - h.since
	switch measures := measurement.Source.Measures; {
	case measures == aiding.Position && waited >= m.fixTimeout(h, r):
		m.resetPosition(b, inputs, measurement, r)
	case measures == aiding.Velocity && waited > velocityTimeout && m.unaided(now):
		// With nothing to side with the IMU, a sensor that cannot drift is the better guess.
		for f := range b.Filters {
			inputs.ResetTo(b, f, measurement)
		}
	default:
		return false
	}
	return true
}

// unaided reports whether neither a fix nor a velocity is being fused.
func (m *Monitor) unaided(now time.Duration) bool {
	for i := range m.inputs {
		if h := &m.inputs[i]; h.present(now) && h.source.Measures == aiding.Velocity && !h.rejecting {
			return false
		}
	}
	return now-m.lastFix > velocityTimeout
}

func (m *Monitor) fixTimeout(h *history, r *innovation.Record) time.Duration {
	const (
		leastDrift    = 10  // m; what reflections may have led the estimate astray by
		driftPerMetre = 0.3 // with wheels that slip badly
		sigmas        = 10
	)
	distance := r.Innovation.Norm()
	couldDrift := distance < leastDrift+driftPerMetre*m.travelled+sigmas*r.Sigma().Norm()
	grewSteadily := h.first.Norm() < min(distance/2, leastDrift)
	if couldDrift || grewSteadily {
		return driftTimeout
	}
	return jumpTimeout
}

// resetPosition takes the position from a fix. If the estimate was also drifting away from the fixes,
// by more than its sigma explains, then the rest of the state is opened up too.
func (m *Monitor) resetPosition(b *bank.Bank, inputs *aiding.Inputs, fix *aiding.Measurement, r *innovation.Record) {
	const (
		attitudeSigma = 0.1 // rad; the most that one filter recovers from at once
		fullDrift     = 0.3 // m/s, or half the speed if that is more, at which all of that is added
	)
	h := &m.inputs[fix.Input]
	m.NoteReset(Moved, b.Now.Time, r.Innovation.Norm())
	perSecond := 1 / (b.Now.Time - h.since).Seconds()
	drift := r.Innovation.Sub(h.first).Scale(perSecond)
	explained := r.Sigma().Scale(perSecond)
	excess := max(math.Hypot(drift.X, drift.Y)-math.Hypot(explained.X, explained.Y), 0)
	share := min(excess/max(b.Best().Velocity.Norm()/2, fullDrift), 1)
	for f := range b.Filters {
		inputs.ResetTo(b, f, fix)
		states.Widen(f, ins.Velocity, min(drift.Norm(), states.AnySpeed))
		states.Widen(f, ins.Attitude, share*attitudeSigma)
		states.Widen(f, ins.GyroBias, share*m.config.GyroBiasSigma/2)
		states.Widen(f, ins.AccelBias, share*m.config.AccelBiasSigma/2)
	}
}
