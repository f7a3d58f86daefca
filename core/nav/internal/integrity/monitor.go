// Package integrity decides which sources to believe. It reads each measurement's record, and never changes the filter.
//
// Every source has the same state machine, in source.go. One that keeps failing the gate is believed after
// a time-out, unless another outvotes it: see decision.go and timeout.go. A velocity that drifts away from the fixes
// slowly enough to pass the gate is excluded by the fault test, in fault.go. Either gives a Decision, which nav carries out.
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

const (
	// recent is how long an input counts as present: the latest that a measurement can come.
	recent = 2 * time.Second
	// outage is a silence that the slowest sensor, at 1 Hz, does not reach by losing two messages.
	outage = 3 * time.Second
)

// Monitor knows how each input has fared.
type Monitor struct {
	gating  bool
	sources []source
	lead    int // the receiver that the position rests on most; -1 before any

	lastFix    time.Duration // that was used
	lastGNSS   time.Duration // of any kind, used or not
	travelled  float64       // m since lastFix
	protection protection

	situation  Situation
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
	// Unchecked is set while the heading rests on a heading sensor alone.
	Unchecked bool
}

// Prediction is what the filter held before a measurement.
type Prediction struct {
	Position lie.Vec3
	Errors   aiding.Errors
}

// Start forgets everything, and keeps the memory. Without gating, every measurement is believed.
func (m *Monitor) Start(gating bool, inputs int) {
	*m = Monitor{gating: gating, sources: append(m.sources[:0], make([]source, inputs)...), lead: -1, drove: true}
}

// CopyFrom makes m a snapshot of another monitor.
func (m *Monitor) CopyFrom(other *Monitor) {
	memory := m.sources[:0]
	*m = *other
	m.sources = slices.Insert(memory, 0, other.sources...)
}

// ForgetSources has them all waiting again.
func (m *Monitor) ForgetSources() {
	clear(m.sources)
	m.lead = -1
}

// Gate returns the one for a measurement. Fixes that keep missing while the heading is sought
// have no heavy tail: every hypothesis is off, and needs their full weight.
func (m *Monitor) Gate(measurement *aiding.Measurement) innovation.Gate {
	if !m.gating {
		return innovation.Open
	}
	gate := innovation.Robust
	if measurement.Source.Measures == aiding.Position && !m.situation.Aligned {
		gate.Falloff *= 1 - m.sources[measurement.Input].misfit
	}
	return gate
}

// Review takes in a measurement's record, and returns what is to be done. It may change the verdict to match.
func (m *Monitor) Review(b *bank.Bank, measurement *aiding.Measurement, r *innovation.Record, before *Prediction) (d Decision) {
	s, now := &m.sources[measurement.Input], b.Now.Time
	s.note(measurement.Source, r, now)
	if s.TracksGround() {
		m.lastGNSS = now
	}
	switch {
	case !m.gating:
	case s.Measures == aiding.Position:
		d = m.followFix(b, measurement, r, before)
	case s.GivesVelocity():
		m.followVelocity(b, measurement, r, &before.Errors)
		d = m.checkAccelerometer(s, now)
	}
	if m.gating && d == (Decision{}) {
		d = m.decide(b, measurement, r)
	}
	if d.Cause != 0 {
		s.believe(r, now)
	}
	if s.Measures == aiding.Position {
		m.noteFix(b, measurement)
	}
	return d
}

// Age lets a tick pass.
func (m *Monitor) Age(b *bank.Bank, s Situation) {
	m.travelled += b.Best().Velocity.Norm() * b.Now.Tick
	for i := range m.sources {
		m.sources[i].trial.age(b.Now.Tick)
	}
	m.situation = s
	m.parked = s.Parked && (m.parked || m.drove)
	m.drove = !s.Parked && (m.drove || m.wheelsTurn)
}

// NoteFirstFix takes note of a fix that placed the filter without an update.
func (m *Monitor) NoteFirstFix(now time.Duration) { m.lastFix = now }

// Excluded reports whether the fault test has excluded an input.
func (m *Monitor) Excluded(input int) bool { return m.sources[input].state == excluded }

// Refused reports whether an input is being rejected, or is excluded.
func (m *Monitor) Refused(input int) bool { return m.sources[input].refused() }

func (s *source) refused() bool { return s.state == rejecting || s.state == excluded }

// Leads reports whether an input is the receiver that the position rests on most.
func (m *Monitor) Leads(input int) bool { return input == m.lead }

// Leader returns that receiver's index, or -1.
func (m *Monitor) Leader() int { return m.lead }

// Parked reports whether the vehicle has stood still since it last drove.
func (m *Monitor) Parked() bool { return m.parked }

// Wheels reports whether the wheels that carry the vehicle are not being fused, and whether they have been excluded.
func (m *Monitor) Wheels() (refused, isExcluded bool) {
	for i := range m.sources {
		if s := &m.sources[i]; s.Source != nil && s.Measures == aiding.WheelVelocity {
			return s.refused(), s.state == excluded
		}
	}
	return false, false
}

// Misfit is that of the worst fitting input whose misfit could mean a wrong attitude.
func (m *Monitor) Misfit(now time.Duration) (worst float64) {
	for i := range m.sources {
		if s := &m.sources[i]; s.present(now) && s.GivesMotion() && s.state != excluded && !s.receiver.outvoted {
			worst = max(worst, s.misfit)
		}
	}
	return worst
}

// Contradicted reports whether some input's last few measurements have all missed.
func (m *Monitor) Contradicted(now time.Duration) bool { return m.Misfit(now) > highMisfit }

// Travelled returns the metres since a fix was used, or since the start.
func (m *Monitor) Travelled() float64 { return m.travelled }

// FixesFit reports whether fixes are being fused.
func (m *Monitor) FixesFit(now time.Duration) bool { return m.lastFix != 0 && now-m.lastFix <= outage }

// MapRules reports whether poses in a known frame say where the vehicle is, whatever the fixes say.
func (m *Monitor) MapRules(now time.Duration) bool { return m.protection.inMap && m.posesFit(now) }

// DeadReckoning reports whether neither a fix nor a pose has been fused of late.
func (m *Monitor) DeadReckoning(now time.Duration) bool {
	return now-m.lastFix > outage && !m.posesFit(now)
}

// GNSSIsSilent reports whether nothing has come from GNSS of late, and no poses stand in for it.
func (m *Monitor) GNSSIsSilent(now time.Duration) bool {
	return now-m.lastGNSS > recent && !m.posesFit(now)
}

// posesFit allows for localisers that are silent while the vehicle stands.
func (m *Monitor) posesFit(now time.Duration) bool {
	return m.protection.lastPose != 0 && now-m.protection.lastPose < outage
}

// twistFits reports whether a velocity is being fused.
func (m *Monitor) twistFits(now time.Duration) bool {
	for i := range m.sources {
		if s := &m.sources[i]; s.present(now) && s.GivesVelocity() && s.state == fusing {
			return true
		}
	}
	return false
}

// velocityFits reports whether something that shows the velocity is being fused, other than the fixes.
func (m *Monitor) velocityFits(now time.Duration) bool { return m.twistFits(now) || m.posesFit(now) }
