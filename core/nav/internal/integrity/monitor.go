// Package integrity reads each measurement's record. It sets the gates, sets aside an input that has
// failed, resets the filter to one that is rejected for long, widens the published sigma while sources
// disagree, and says when a fresh alignment should take over.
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
	doubt

	config *Config
	inputs []history

	lastFix   time.Duration // that was used
	lastGNSS  time.Duration // of any kind, used or not
	travelled float64       // m since lastFix
	coasted   bool          // over a gap of the IMU, since then
	thawed    bool          // the fix has been held, and has changed since
	supported time.Duration // for which fixes have agreed with the position
	absorbing time.Duration // since when the fixes' slow error has been too large
	track     fixTrack
	dispute   dispute
	freeze    freeze
	rounding  rounding
	poses     poses

	filter    parity  // of the filter's own velocity
	suspicion float64 // the worst parity of the inputs in use, over its limit
	trusted   [2]constants

	yawSigma   float64
	rolls      bool
	stopped    bool
	parked     bool // it has stood still since it last drove, and the IMU has felt nothing
	wheelsTurn bool
	drove      bool // since it last stood
}

// Situation is what the other parts know that bears on which input to believe.
type Situation struct {
	Aligned bool
	Stopped bool
	Rolls   bool // it is held to the NHC
	Parked  bool // more than the estimate's own speed says that it stands
}

// Prediction is what the filter held before a measurement.
type Prediction struct {
	Position lie.Vec3
	Errors   aiding.Errors
}

// Reset forgets everything, and keeps the memory.
func (m *Monitor) Reset(config *Config, inputs int) {
	*m = Monitor{config: config, inputs: append(m.inputs[:0], make([]history, inputs)...), drove: true}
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
		h := &m.inputs[measurement.Input]
		gate.Falloff = min(gate.Falloff, 1)
		gate.Strict = h.rejecting && m.track.jumped >= h.since
	}
	return gate
}

// Review takes a record in. It may set an input aside or reset the filter, and so change the verdict.
func (m *Monitor) Review(b *bank.Bank, inputs *aiding.Inputs, measurement *aiding.Measurement, r *innovation.Record, before *Prediction) {
	h, source := &m.inputs[measurement.Input], measurement.Source
	if h.aside {
		r.Verdict = innovation.Outlier
		r.Fault = innovation.SetAside
	}
	h.note(source, r, b.Now.Time)
	if source.TracksGround() {
		m.lastGNSS = b.Now.Time
	}
	switch source.Measures {
	case aiding.Position:
		m.reviewFix(b, inputs, measurement, r, before)
	case aiding.Velocity:
		m.reviewVelocity(b, inputs, measurement, r, before)
	case aiding.Height:
		if h.rejecting && b.Now.Time-h.since > driftTimeout {
			inputs.TakeOffset(b, measurement) // the pressure has stepped, as behind a door
		}
	}
}

// Aside reports whether an input has been set aside.
func (m *Monitor) Aside(input int) bool { return m.inputs[input].aside }

// Rejecting reports whether an input's latest measurement was rejected.
func (m *Monitor) Rejecting(input int) bool { return m.inputs[input].rejecting }

// Wheels reports whether the wheels that carry the vehicle are being rejected, and whether they have been set aside.
func (m *Monitor) Wheels() (rejecting, aside bool) {
	for i := range m.inputs {
		if h := &m.inputs[i]; h.source != nil && h.source.Carries {
			return h.rejecting, h.aside
		}
	}
	return false, false
}

// Misfit is that of the worst fitting input whose misfit could mean a wrong attitude.
func (m *Monitor) Misfit(now time.Duration) (worst float64) {
	for i := range m.inputs {
		if h := &m.inputs[i]; h.present(now) && h.source.Measures != aiding.Yaw && !h.source.Secondary && !h.aside {
			worst = max(worst, h.misfit)
		}
	}
	return worst
}

// Contradicted reports whether some input's last few measurements have all missed.
func (m *Monitor) Contradicted(now time.Duration) bool { return m.Misfit(now) > highMisfit }

// Age lets a tick pass.
func (m *Monitor) Age(b *bank.Bank, s Situation) {
	m.travelled += b.Best().Velocity.Norm() * b.Now.Tick
	m.coasted = m.coasted || b.Now.MadeUp
	for i := range m.inputs {
		p := &m.inputs[i].parity
		p.pending = p.pending.Add(p.offset.Scale(b.Now.Tick))
	}
	m.yawSigma = 1 // rad, so that no path is too bent
	if s.Aligned {
		m.yawSigma = b.MotionNow().Noise.Yaw
	}
	m.stopped = s.Stopped
	m.rolls = s.Rolls
	m.parked = s.Parked && (m.parked || m.drove)
	m.drove = !s.Parked && (m.drove || m.wheelsTurn)
	m.keepConstants(b)
	m.ageLean(b, m.parked)
}

// Travelled returns the metres since a fix was used, or since the start.
func (m *Monitor) Travelled() float64 { return m.travelled }

// NoteFix takes note of a fix that placed the filter without an update.
func (m *Monitor) NoteFix(now time.Duration) { m.lastFix = now }

// DeadReckoning reports whether neither a fix nor a pose has been fused of late.
func (m *Monitor) DeadReckoning(now time.Duration) bool {
	return now-m.lastFix > driftTimeout && !m.poses.fit(now)
}

// GNSSIsSilent reports whether nothing has come from GNSS of late, and no poses stand in for it.
func (m *Monitor) GNSSIsSilent(now time.Duration) bool {
	return now-m.lastGNSS > recent && !m.poses.fit(now)
}

// NoteGap takes note of a gap of the IMU that was too long to bridge.
func (m *Monitor) NoteGap(b *bank.Bank) {
	m.NoteReset(LostIMU, b.Now.Time, b.Now.Gap)
	clear(m.inputs)
}
