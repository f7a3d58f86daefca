package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// trial is the fault test of one velocity. The gate misses a source that drifts slowly, such as wheels that begin to slip,
// since the filter follows it. So its own path is compared with the fixes', and if they part, the other sensors vote.
type trial struct {
	parity
	missedIMU   time.Duration // when its misfit was last high
	missedGate  time.Duration // when a measurement last lay halfway out to the gate
	retrialEnds time.Duration // until which a second disagreement excludes it
	probation   time.Duration // for which it must agree to be taken back
}

// followVelocity takes in a velocity's offset from the filter's, and how far that may be out.
func (m *Monitor) followVelocity(b *bank.Bank, measurement *aiding.Measurement, r *innovation.Record, errors *aiding.Errors) {
	const (
		shortestPeriod = 0.2 // s; the errors of faster measurements are not independent
		longestPeriod  = 1.0 // s; a longer one was an outage
		leastSlow      = 0.7 // of the white noise; a lasting error below this is no failure
		turningSigmas  = 3   // by which the wheels' speed must stand clear of zero
	)
	s, now, f := &m.sources[measurement.Input], b.Now.Time, b.Best()
	if s.Measures == aiding.WheelVelocity {
		m.wheelsTurn = measurement.Value.Norm() > turningSigmas*errors.White.X
	}
	t := &s.trial
	if s.misfit > highMisfit {
		t.missedIMU = now
	}
	if r.NIS > innovation.HardLimit/2 {
		t.missedGate = now
	}
	period := min(max(s.period.Seconds(), shortestPeriod), longestPeriod)
	t.note(velocityOffset(b, measurement, errors.SlowValue.Sub(r.Innovation)))
	t.noteSpeed(f.Velocity.Norm(), math.Hypot(b.Layout.Slot(s.Delay).Sigma(f), b.Layout.Slot(b.Layout.Leading).Sigma(f)))
	t.sigma = max(errors.Slow.X, leastSlow*errors.White.X)
	t.density = math.Hypot(errors.White.X, b.MotionNow().Noise.Speed) * math.Sqrt(period)
	if s.state == excluded && now-max(t.tested, t.missedGate) > patience[s.Measures] {
		s.state = fusing // with no fixes to try it against, fitting the filter must do
	}
}

// velocityOffset turns a measurement's offset from the filter's velocity into ENU.
func velocityOffset(b *bank.Bank, m *aiding.Measurement, offset lie.Vec3) lie.Vec3 {
	if !m.Source.InBody() {
		return offset
	}
	attitude := b.Attitude()
	offset = m.Axes.Apply(offset)
	if m.Source.Measures == aiding.WheelVelocity && !m.Measured[1] {
		// What wheels do not measure, they take for zero.
		slide := attitude.ApplyT(b.Best().Velocity)
		offset = offset.Sub(lie.Vec3{Y: slide.Y, Z: slide.Z})
	}
	return states.ENU(b.Best().Position).ApplyT(attitude.Apply(offset))
}

// testVelocities compares each with a step of the leading receiver. It excludes one that keeps disagreeing, and takes
// back one that fits again. If the filter was following the one that it excludes, the position is to be reset to the fix.
func (m *Monitor) testVelocities(b *bank.Bank, step *fixStep, smooth bool) (d Decision) {
	now := b.Now.Time
	step.yawSigma = 1 // rad, so that no path is too bent
	if m.situation.Aligned {
		step.yawSigma = b.MotionNow().Noise.Yaw
	}
	for i := range m.sources {
		s := &m.sources[i]
		s.trial.endStep(step, smooth && s.present(now) && s.GivesVelocity(), now)
	}
	for i := range m.sources {
		s := &m.sources[i]
		if now <= s.trial.since {
			continue
		}
		switch worst := s.trial.test(step, s.InBody(), now); {
		case s.state == excluded:
			s.retry(worst, now)
		case m.isAtFault(s, worst, now):
			if followed := now-s.used < imu.Seconds(parityWindows[worst.window]); followed {
				d = Decision{Cause: event.Misled, Loosen: m.afterMisleading(b, s, worst.window)}
			}
			s.exclude(worst.window, now)
		}
	}
	return d
}

func (m *Monitor) restartTrials(now time.Duration) {
	for i := range m.sources {
		m.sources[i].trial.restart(now)
	}
}

// isAtFault reports whether a velocity is the one at fault. Reflections can slide the fixes by metres in
// a few seconds, and then they stay. So unless a third sensor sides with the fixes, it is given a second trial.
func (m *Monitor) isAtFault(s *source, worst disparity, now time.Duration) bool {
	const (
		settled  = 5 * time.Second // for which fixes must have gone without a jump
		seconded = 0.6             // of the limit, which suffices with a third sensor
	)
	t := &s.trial
	if worst.ratio <= seconded || now-m.sources[m.lead].receiver.track.jumped < settled {
		return false
	}
	switch votes := m.votes(s, worst.window, now); {
	case votes != 0:
		return votes < 0
	case worst.ratio <= 1:
		return false
	case now < t.retrialEnds:
		return true
	}
	t.retrialEnds = now + outage + imu.Seconds(2*parityWindows[worst.window])
	t.restart(now + outage)
	return false
}

// votes returns how many more sensors side with a velocity than with the fixes. On a tie the fixes
// win: they may jump, which is judged apart, but they seldom drift far and smoothly.
func (m *Monitor) votes(suspect *source, window int, now time.Duration) (votes int) {
	const imuMemory = 20 * time.Second // the filter soon takes a misfit in, and the fixes need time to tell
	// The IMU can judge odometry. A GNSS velocity lags it in every manoeuvre.
	switch t := &suspect.trial; {
	case !suspect.InBody():
	case t.missedIMU != 0 && now-t.missedIMU < imuMemory:
		votes--
	case m.parked:
		votes++ // it has felt no start
	}
	gap := suspect.trial.gap(window, suspect.InBody())
	for i := range m.sources {
		s := &m.sources[i]
		switch {
		case s == suspect || s.state == excluded || !s.present(now) || !s.GivesVelocity():
		case s.trial.own[window].Sub(suspect.trial.own[window]).Norm() > gap/2:
			if s.trial.gap(window, s.InBody()) < gap/2 {
				votes--
			}
		case s.InBody() != suspect.InBody(): // a ferry fools all odometry alike
			votes++
		}
	}
	return votes
}

// afterMisleading opens up what a failed velocity may have spoiled.
func (m *Monitor) afterMisleading(b *bank.Bank, s *source, window int) Loosening {
	const (
		tiltPerSpeed = 0.02 // rad for each m/s: the speed's error may have been put down to gravity, over five seconds
		mostYaw      = 0.4  // rad; what one filter recovers from
		mostTilt     = 0.1  // rad
	)
	speed := 2 * s.trial.gap(window, s.InBody()) / parityWindows[window]
	l := Loosening{Velocity: speed, Attitude: min(tiltPerSpeed*speed, mostTilt)}
	if m.situation.Rolls {
		l.Yaw = min(speed/2/max(b.Best().Velocity.Norm(), speed), mostYaw) // the heading has followed the course
	}
	return l
}

func (s *source) exclude(window int, now time.Duration) {
	s.state = excluded
	s.trial.probation = imu.Seconds(2 * parityWindows[window])
	s.trial.restart(now)
}

// retry takes a velocity back once it has agreed for twice as long as it last took to disagree.
func (s *source) retry(worst disparity, now time.Duration) {
	const fits = 0.6 // of the limit
	t := &s.trial
	switch lasted := now - t.since; {
	case worst.ratio > 1:
		t.probation = max(2*lasted, outage)
		t.restart(now)
	case lasted > t.probation && worst.ratio < fits:
		s.state = fusing
	}
}
