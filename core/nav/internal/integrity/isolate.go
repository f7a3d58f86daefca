package integrity

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// settledFixes is how long fixes must have gone without a jump to witness against another input.
const settledFixes = 5 * time.Second

const (
	// imuMemory is how long a misfit against the IMU is remembered. The filter soon takes it in, and the fixes need time to tell.
	imuMemory = 20 * time.Second
	// secondedLimit is the share of the parity's limit that suffices when a third sensor sides with the fixes.
	secondedLimit = 0.6
	// misledLimit is the share from which the filter itself counts as having left the fixes.
	misledLimit = 0.4
)

// crossCheck compares each velocity input with a step of the fixes. It sets aside one that keeps
// disagreeing, and takes back one that fits again. It reports whether that one had misled the filter.
func (m *Monitor) crossCheck(b *bank.Bank, step *fixStep) (misled bool) {
	now := b.Now.Time
	for i := range m.inputs {
		switch h := &m.inputs[i]; {
		case !h.givesVelocity(now):
			h.parity.restart(now)
		case now > h.parity.since:
			h.parity.add(step)
		}
	}
	m.filter.add(step)
	strayed := m.filter.test(step, false, now).ratio > misledLimit
	m.suspicion = 0
	for i := range m.inputs {
		h := &m.inputs[i]
		if !h.givesVelocity(now) || now <= h.parity.since {
			continue
		}
		worst := h.parity.test(step, h.source.InBody, now)
		if h.aside {
			h.retry(worst, now)
			continue
		}
		votes := m.votes(h, worst.window, now)
		limit := 1.0
		if votes < 0 {
			limit = secondedLimit
		}
		switch {
		case worst.ratio <= limit || votes > 0 || now-m.track.jumped < settledFixes:
			m.suspicion = max(m.suspicion, worst.ratio)
		case votes < 0 || h.confirms(worst, now):
			h.setAside(worst.window, now)
			if strayed && !misled {
				m.repair(b, worst.window)
				misled = true
			}
		}
	}
	return misled
}

// confirms reports whether a disagreement has gone on. Reflections can slide the fixes by metres in
// a few seconds, and then they stay. So the input is given a second trial.
func (h *history) confirms(worst disparity, now time.Duration) bool {
	const slide = 3 * time.Second
	if now < h.retrialEnds {
		return true
	}
	h.retrialEnds = now + slide + imu.Seconds(2*parityWindows[worst.window])
	h.parity.restart(now + slide)
	return false
}

// votes returns how many more sensors side with an input than with the fixes. On a tie the fixes
// win: they may jump, which is judged apart, but they seldom drift far and smoothly.
func (m *Monitor) votes(suspect *history, window int, now time.Duration) (votes int) {
	// The IMU can judge odometry. A GNSS velocity lags it in every manoeuvre.
	switch {
	case !suspect.source.InBody:
	case suspect.missedIMU != 0 && now-suspect.missedIMU < imuMemory:
		votes--
	case m.parked:
		votes++ // it has felt no start
	}
	gap := suspect.parity.gap(window, suspect.source.InBody)
	for i := range m.inputs {
		h := &m.inputs[i]
		switch {
		case h == suspect || h.aside || !h.givesVelocity(now):
		case h.parity.own[window].Sub(suspect.parity.own[window]).Norm() > gap/2:
			if h.parity.gap(window, h.source.InBody) < gap/2 {
				votes--
			}
		case h.source.InBody != suspect.source.InBody: // a ferry fools all odometry alike
			votes++
		}
	}
	return votes
}

func (h *history) setAside(window int, now time.Duration) {
	h.aside = true
	h.probation = imu.Seconds(2 * parityWindows[window])
	h.parity.restart(now)
}

// repair opens up all that a failed input may have misled.
func (m *Monitor) repair(b *bank.Bank, window int) {
	const (
		tiltPerSpeed = 0.02 // rad for each m/s: the speed's error may have been put down to gravity, over five seconds
		mostYaw      = 0.4  // rad; what one filter recovers from
		mostTilt     = 0.1  // rad
	)
	speed := 2 * m.filter.gap(window, false) / parityWindows[window]
	var yaw float64
	if m.rolls {
		yaw = min(speed/2/max(b.Best().Velocity.Norm(), speed), mostYaw) // the heading has followed the course
	}
	m.filter.restart(b.Now.Time)
	m.trusted[0].restore(b)
	for f := range b.Filters {
		states.Loosen(f, ins.Velocity, min(speed, states.AnySpeed))
		states.Widen(f, ins.Attitude, min(tiltPerSpeed*speed, mostTilt))
		states.WidenYaw(f, yaw)
	}
}

// retry takes an input back once it has agreed for twice as long as it last took to disagree.
func (h *history) retry(worst disparity, now time.Duration) {
	const (
		shortest = 3 * time.Second // a few fixes at the slowest rate
		fits     = 0.6             // of the limit
	)
	lasted := now - h.parity.since
	switch {
	case worst.ratio > 1:
		h.probation = max(2*lasted, shortest)
		h.parity.restart(now)
	case lasted > h.probation && worst.ratio < fits:
		h.aside = false
	}
}
