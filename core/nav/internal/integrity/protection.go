package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// cover is the share of the distance to another answer that is added as a sigma.
const cover = 0.5

// protection covers the answers that the filter has not followed, and that may yet be the right ones.
type protection struct {
	lastPose time.Duration // that was fused
	inMap    bool          // its frame is known
	ofPoses  lie.Mat3      // the covariance in ECEF of their error that does not average out

	// Of their jumps since the last fix:
	jumped    time.Duration
	jumpError float64  // m by which they say that the position may be out
	turned    float64  // and rad, of the heading
	turnedAt  lie.Vec3 // Bank.Travelled then
}

// covering returns the covariance for an offset in ECEF, and some metres in any direction.
func covering(offset lie.Vec3, metres float64) lie.Mat3 {
	return lie.Outer(offset, offset).Scale(cover * cover).Add(states.Isotropic(cover * metres))
}

// notePlace takes in a fix that was used. The heading takes longer to check than the position.
func (p *protection) notePlace(travelled float64) {
	const checked = 20 // m
	p.jumpError = 0
	if p.turned > 0 {
		p.turned *= math.Exp(-min(travelled, 1) / checked)
	}
}

func (p *protection) jumpsAgain(now time.Duration) bool {
	const together = 10 * time.Second // loops are not closed so often
	return p.jumped != 0 && now-p.jumped < together
}

// NotePose takes note of a pose that was fused.
func (m *Monitor) NotePose(b *bank.Bank, inputs *aiding.Inputs, pose *aiding.Measurement) {
	const mostLasting = 0.3 // m; in a frame of their own, more is its drift
	p := &m.protection
	p.lastPose = b.Now.Time
	p.inMap = pose.Frame != nil
	if p.inMap {
		p.ofPoses = pose.Frame.Axes.Sandwich(pose.Covariance)
		m.travelled = 0
		return
	}
	byJumps := cover * math.Hypot(p.jumpError, p.turned*b.Travelled.Sub(p.turnedAt).Norm())
	own := min(math.Sqrt(pose.Covariance.X.X), mostLasting)
	p.ofPoses = states.Isotropic(math.Hypot(own, byJumps)).Add(inputs.FrameDriftCovariance(m.travelled))
}

// NoteJump allows for what a jump of the poses shows, by some metres and a turn. A loop closure undoes drift that the estimate has followed.
func (m *Monitor) NoteJump(b *bank.Bank, pose *aiding.Measurement, size, turn float64) {
	// A jump beyond these is a new origin, and no drift.
	const (
		mostDrift = 0.2 // of the way since a fix
		mostTurn  = 0.3 // rad
	)
	p, now := &m.protection, b.Now.Time
	switch {
	case pose.Frame != nil || m.FixesFit(now):
	case p.jumpsAgain(now):
		p.jumpError = min(p.jumpError+size, m.travelled)
	case size < mostDrift*m.travelled && math.Abs(turn) < mostTurn:
		p.jumpError = math.Hypot(p.jumpError, size)
		if math.Abs(turn) > p.turned {
			p.turned, p.turnedAt = math.Abs(turn), b.Travelled
		}
	}
	p.jumped = now
}

// UnmodelledPosition returns the covariance, in ECEF, of the errors that the filter has no states for. Bias is the receiver's share of them.
func (m *Monitor) UnmodelledPosition(bias lie.Mat3, now time.Duration) lie.Mat3 {
	p := &m.protection
	if m.MapRules(now) {
		return p.ofPoses
	}
	for i := range m.sources {
		if s := &m.sources[i]; now-s.last <= outage {
			bias = bias.Add(s.receiver.otherPlace)
		}
	}
	if !m.FixesFit(now) {
		bias = bias.Add(p.ofPoses)
	}
	return bias
}

// UnmodelledYaw returns the variance that the heading owes to a jump of the poses.
func (m *Monitor) UnmodelledYaw() float64 {
	return cover * cover * m.protection.turned * m.protection.turned
}
