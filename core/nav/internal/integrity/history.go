package integrity

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// highMisfit is reached by five measurements on end beyond the soft limit.
const highMisfit = 0.8

// history is that of one input.
type history struct {
	source *aiding.Source // nil until it is heard
	last   time.Duration
	period time.Duration
	misfit float64 // from 0 to 1: how badly its last few measurements fitted

	agreed    time.Duration // for which it has been fused in all
	rejecting bool
	streak    int           // of rejections
	since     time.Duration // when the rejections began
	first     lie.Vec3      // the innovation then

	climb       climb
	parity      parity
	missedIMU   time.Duration // when its misfit was last high
	missedGate  time.Duration // when a measurement last lay halfway out to the gate
	retrialEnds time.Duration // until which a second disagreement sets it aside
	aside       bool
	probation   time.Duration // for which it must agree to be taken back
}

func (h *history) note(source *aiding.Source, r *innovation.Record, now time.Duration) {
	const (
		gain   = 0.3             // a memory of about three measurements
		outage = 3 * time.Second // a silence after which the rejections are counted afresh
	)
	rejected := r.Verdict == innovation.Outlier
	silence := now - h.last
	interrupted := silence > outage && silence > (now-h.since)/2
	if !rejected && h.source != nil {
		h.agreed += min(silence, recent)
	}
	h.streak++
	if rejected && (!h.rejecting || interrupted) {
		h.streak = 1
		h.since = now
		h.first = r.Innovation
	}
	// Misfit begins at half the soft limit, and is full at one and a half times it.
	h.misfit += gain * (min(max(r.NIS/innovation.SoftLimit-0.5, 0), 1) - h.misfit)
	if h.misfit > highMisfit {
		h.missedIMU = now
	}
	if r.NIS > innovation.HardLimit/2 {
		h.missedGate = now
	}
	h.climb.note(source, r, now)
	h.source = source
	h.rejecting = rejected
	h.period = silence
	h.last = now
}

// accept changes a verdict, once the filter has been reset to the measurement.
func (h *history) accept(r *innovation.Record) {
	h.rejecting = false
	h.aside = false
	r.Verdict = innovation.Used
	r.Fault = 0
}

func (h *history) present(now time.Duration) bool { return h.source != nil && now-h.last < recent }

func (h *history) givesVelocity(now time.Duration) bool {
	return h.present(now) && h.source.Measures == aiding.Velocity
}
