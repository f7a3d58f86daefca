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

// Cause is why the filter was reset. The values are those of nav.Cause.
type Cause int

// The causes.
const (
	Moved Cause = iota + 1
	Diverged
	LostIMU
	HeadingStepped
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
	// slideTimeout is for fixes that have drawn away from the estimate with no jump. That is the estimate's doing.
	slideTimeout = time.Second
	// driftTimeout is for fixes that lie where the estimate could have drifted. It outlasts a passing reflection.
	driftTimeout = 3 * time.Second
	// jumpTimeout is for fixes that have jumped further. It outlasts a receiver's false fixes after an outage.
	jumpTimeout = 30 * time.Second
	// parkedTimeout is for fixes that leave a parked vehicle. Reflections last while it stands, so they must
	// last longer than the fixes that placed it did, up to this.
	parkedTimeout = 5 * time.Minute
	// velocityTimeout is for a velocity while there are no fixes. It outlasts a skid.
	velocityTimeout = 10 * time.Second
)

// NoteReset counts a reset.
func (m *Monitor) NoteReset(cause Cause, now time.Duration, size float64) {
	m.LastReset = Reset{m.LastReset.Count + 1, cause, now, size}
}

// fixTimeout returns how long fixes must argue for another place before they are believed.
func (m *Monitor) fixTimeout(h *history, r *innovation.Record, now time.Duration) time.Duration {
	const (
		leastDrift    = 1   // m; a false RTK fix may have led the estimate astray by this much
		driftPerMetre = 0.3 // with wheels that slip badly
		sigmas        = 10  // since a filter that has drifted is too sure of itself
		reflection    = 10  // m; the most that the estimate itself may have been misled by
	)
	began := h.first.Norm()
	switch {
	case m.parked:
		return min(max(m.supported, driftTimeout), parkedTimeout)
	case m.thawed && h.streak > 1:
		return 0 // the estimate may have been held back by a receiver that hung
	case m.coasted && h.streak > 1 && began < leastDrift+2*m.dispute.travelledBlind:
		return 0 // the gap may have been a step of the clock, with no travel at all
	case !m.jumpedAway(h) && m.lastFix > h.since-recent:
		return slideTimeout
	case began < leastDrift+driftPerMetre*m.dispute.travelledBlind+sigmas*m.dispute.positionSigma, began < min(r.Innovation.Norm()/2, reflection):
		return driftTimeout
	case began > reflection:
		return jumpTimeout
	case m.velocityFits(now):
		return min(max(m.supported, driftTimeout), jumpTimeout)
	}
	return driftTimeout // the IMU alone cannot hold out against them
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
	m.supported = 0
	perSecond := 1 / max((b.Now.Time-h.since).Seconds(), b.Now.Period) // the rejections may have begun with this fix
	drift := r.Innovation.Sub(h.first).Scale(perSecond)
	if m.velocityFits(b.Now.Time) {
		drift = lie.Vec3{Z: drift.Z} // it is the fixes that drift
	}
	explained := r.Sigma().Scale(perSecond)
	excess := max(math.Hypot(drift.X, drift.Y)-math.Hypot(explained.X, explained.Y), 0)
	share := min(excess/max(b.Best().Velocity.Norm()/2, fullDrift), 1)
	m.moveTo(b, inputs, fix)
	for f := range b.Filters {
		states.Widen(f, ins.Velocity, min(drift.Norm(), states.AnySpeed))
		states.Widen(f, ins.Attitude, share*attitudeSigma)
		states.Widen(f, ins.GyroBias, share*m.config.GyroBiasSigma/2)
		states.Widen(f, ins.AccelBias, max(share*m.config.AccelBiasSigma/2, min(math.Abs(drift.Z)*perSecond, m.config.AccelBiasSigma)))
	}
}
