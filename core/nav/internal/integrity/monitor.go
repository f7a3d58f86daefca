// Package integrity reads each measurement's record. It sets the gates, resets the filter to a source
// that is rejected for long, and says when a fresh alignment should take over.
// It may import aiding, bank and the parts below them.
package integrity

import (
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// recent is how long an input counts as present: the latest that a measurement can come.
const recent = 2 * time.Second

// Config sets up a Monitor.
type Config struct {
	Gating                        bool
	GyroBiasSigma, AccelBiasSigma float64 // at the start
}

// Monitor knows how each input has fared.
type Monitor struct {
	LastReset Reset

	config    *Config
	inputs    []history
	lastFix   time.Duration // that was used
	lastGNSS  time.Duration // of any kind, used or not
	travelled float64       // m since lastFix
}

// history is that of one input.
type history struct {
	source *aiding.Source // nil until it is heard
	last   time.Duration
	misfit float64 // from 0 to 1: how badly its last few measurements fitted

	rejecting bool
	since     time.Duration // when the rejections began
	first     lie.Vec3      // the innovation then
}

// Reset forgets everything, and keeps the memory.
func (m *Monitor) Reset(config *Config, inputs int) {
	*m = Monitor{config: config, inputs: append(m.inputs[:0], make([]history, inputs)...)}
}

// CopyFrom makes m a snapshot of another monitor.
func (m *Monitor) CopyFrom(other *Monitor) {
	memory := m.inputs[:0]
	*m = *other
	m.inputs = slices.Insert(memory, 0, other.inputs...)
}

// Gate lets a lone misfit fall off fast. Misfit that GNSS keeps up is more likely the filter's
// fault, so it gets its weight back; wheels that keep it up are more likely slipping.
func (m *Monitor) Gate(measurement *aiding.Measurement, searching bool) innovation.Gate {
	if !m.config.Gating {
		return innovation.Open
	}
	gate := innovation.Gate{Limit: innovation.HardLimit, Falloff: 2}
	if measurement.Source.TracksGround() {
		gate.Falloff *= 1 - m.inputs[measurement.Input].misfit
	}
	if searching {
		gate.Falloff = min(gate.Falloff, 1)
	}
	return gate
}

func (h *history) note(source *aiding.Source, r *innovation.Record, now time.Duration) {
	const (
		gain   = 0.3             // a memory of about three measurements
		outage = 3 * time.Second // a silence after which the rejections are counted afresh
	)
	rejected := r.Verdict == innovation.Outlier
	silence := now - h.last
	interrupted := silence > outage && silence > (now-h.since)/2
	if rejected && (!h.rejecting || interrupted) {
		h.since = now
		h.first = r.Innovation
	}
	// Misfit begins at half the soft limit, and is full at one and a half times it.
	h.misfit += gain * (min(max(r.NIS/innovation.SoftLimit-0.5, 0), 1) - h.misfit)
	h.source = source
	h.rejecting = rejected
	h.last = now
}

// Rejecting reports whether an input's latest measurement was rejected.
func (m *Monitor) Rejecting(input int) bool { return m.inputs[input].rejecting }

// WheelsRejected reports whether that is so of the wheels that carry the vehicle.
func (m *Monitor) WheelsRejected() bool {
	for i := range m.inputs {
		if h := &m.inputs[i]; h.rejecting && h.source.Carries {
			return true
		}
	}
	return false
}

// Misfit is that of the worst fitting input whose misfit could mean a wrong attitude.
func (m *Monitor) Misfit(now time.Duration) (worst float64) {
	for i := range m.inputs {
		if h := &m.inputs[i]; h.present(now) && h.source.Measures != aiding.Yaw {
			worst = max(worst, h.misfit)
		}
	}
	return worst
}

func (h *history) present(now time.Duration) bool { return h.source != nil && now-h.last < recent }

// Age lets a tick pass.
func (m *Monitor) Age(b *bank.Bank) { m.travelled += b.Best().Velocity.Norm() * b.Now.Tick }

// NoteFix takes note of a fix that placed the filter without an update.
func (m *Monitor) NoteFix(now time.Duration) { m.lastFix = now }

// DeadReckoning reports whether no fix has been fused of late.
func (m *Monitor) DeadReckoning(now time.Duration) bool { return now-m.lastFix > driftTimeout }

// GNSSIsSilent reports whether nothing has come from GNSS of late.
func (m *Monitor) GNSSIsSilent(now time.Duration) bool { return now-m.lastGNSS > recent }

// NoteGap takes note of a gap of the IMU that was too long to bridge.
func (m *Monitor) NoteGap(b *bank.Bank) {
	m.NoteReset(LostIMU, b.Now.Time, b.Now.Gap)
	clear(m.inputs)
}
