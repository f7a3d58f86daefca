package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// Decision is what a measurement calls for. The zero value calls for nothing.
type Decision struct {
	// Cause, unless it is zero, is why the estimate is to be reset to the measurement, which lies Size from it.
	Cause event.Cause
	Size  float64
	// Loosen is what else may have gone wrong meanwhile.
	Loosen Loosening
}

// Loosening holds sigmas to add.
type Loosening struct {
	Velocity, Attitude, Yaw float64
	Biases                  float64 // as a share of their starting sigmas
	// Climb is the m/s by which a step of the accelerometer's bias has put the climb out, over ClimbTime seconds.
	Climb, ClimbTime float64
}

// decide resets the estimate to a source that has been rejected for its time-out, unless another source outvotes it.
func (m *Monitor) decide(b *bank.Bank, measurement *aiding.Measurement, r *innovation.Record) Decision {
	s, now := &m.sources[measurement.Input], b.Now.Time
	if s.Measures == aiding.Position {
		m.pollReceivers(s, r, now)
	}
	if m.outvoted(measurement, now) {
		return Decision{}
	}
	if s.Measures == aiding.Yaw && isErratic(measurement, r) {
		m.situation.Unchecked = false
		return Decision{Cause: event.HeadingLost, Size: r.Sigma().X}
	}
	if s.state != rejecting || !s.keepsToOneAnswer(r, now) || now-s.since < m.timeout(s, now) {
		return Decision{}
	}
	switch size := r.Innovation.Norm(); {
	case s.Measures == aiding.Position:
		return Decision{event.Moved, size, m.afterDrift(b, s, r)}
	case s.Measures == aiding.Pose:
		return Decision{event.PoseJumped, size, m.afterJump(b, s, r)}
	case s.Measures == aiding.Yaw:
		m.situation.Unchecked = false
		return Decision{Cause: event.HeadingStepped, Size: size}
	case s.HasOffset():
		return Decision{Cause: event.OffsetStepped, Size: size}
	default:
		return Decision{Cause: event.VelocityStepped, Size: size}
	}
}

// outvoted reports whether something better than the IMU speaks for the estimate, against a source.
func (m *Monitor) outvoted(measurement *aiding.Measurement, now time.Duration) bool {
	switch s := &m.sources[measurement.Input]; {
	case s.Measures == aiding.Position:
		return m.MapRules(now) || s.receiver.outvoted
	case s.Measures == aiding.Pose:
		return measurement.Frame != nil && m.FixesFit(now)
	case s.Measures == aiding.Yaw:
		return !m.situation.Unchecked // motion has borne the heading out
	case s.GivesVelocity():
		return m.velocityFits(now) || now-m.lastFix <= patience[s.Measures]
	}
	return false
}

// keepsToOneAnswer is false for a measurement that the one before does not bear out.
func (s *source) keepsToOneAnswer(r *innovation.Record, now time.Duration) bool {
	const steadySigmas = 6
	if s.Measures == aiding.Yaw && math.Abs(math.Remainder(r.Innovation.X-s.first.X, 2*math.Pi)) > steadySigmas*r.Sigma().X {
		s.reject(r, now)
	}
	return (s.rejections > 1 || s.period > outage) && s.receiver.track.jumped != now
}

// isErratic finds a heading that scatters far more than it states, as a course does at rest.
func isErratic(heading *aiding.Measurement, r *innovation.Record) bool {
	const erratic = 0.5 // rad, of the innovation's sigma
	return r.Sigma().X > max(erratic, 2*math.Sqrt(heading.Covariance.X.X))
}

// drift returns the rate at which the estimate has drawn away from a source that is being rejected, and the seconds for which it has.
func (s *source) drift(b *bank.Bank, r *innovation.Record) (rate lie.Vec3, seconds float64) {
	seconds = max((b.Now.Time - s.since).Seconds(), b.Now.Period) // the rejections may have begun just now
	return r.Innovation.Sub(s.first).Scale(1 / seconds), seconds
}

// afterDrift opens up the rest of the state, as far as the estimate drifted from the fixes by more than its sigma explains.
func (m *Monitor) afterDrift(b *bank.Bank, s *source, r *innovation.Record) Loosening {
	const (
		attitudeSigma = 0.1 // rad; the most that one filter recovers from at once
		fullDrift     = 0.3 // m/s, or half the speed if that is more, at which all of that is added
	)
	drift, seconds := s.drift(b, r)
	if m.velocityFits(b.Now.Time) {
		drift = lie.Vec3{Z: drift.Z} // it is the fixes that drift
	}
	excess := max(horizontal(drift).Norm()-horizontal(r.Sigma()).Norm()/seconds, 0)
	share := min(excess/max(b.Best().Velocity.Norm()/2, fullDrift), 1)
	return Loosening{Velocity: drift.Norm(), Attitude: share * attitudeSigma, Biases: share / 2}
}

// afterJump opens up the velocity if poses keep jumping, since that is a disagreement about the speed.
func (m *Monitor) afterJump(b *bank.Bank, s *source, r *innovation.Record) Loosening {
	if !m.protection.jumpsAgain(b.Now.Time) || m.twistFits(b.Now.Time) {
		return Loosening{}
	}
	drift, _ := s.drift(b, r)
	return Loosening{Velocity: drift.Norm()}
}
