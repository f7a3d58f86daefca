package output

import (
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

// lowestRate is in Hz, and keeps the period within what a duration can hold.
const lowestRate = 1e-3

// limiter thins the estimates out to a rate.
type limiter struct {
	due time.Duration // of the next
}

// admit takes the estimate that is nearest to each due time, or every one at a rate of zero.
func (l *limiter) admit(now time.Duration, rate float64, imuPeriod time.Duration) bool {
	if rate == 0 {
		return true
	}
	period := clock.Seconds(1 / max(rate, lowestRate))
	early := l.due - now
	timeWentBack := early > 2*period
	if early > imuPeriod/2 && !timeWentBack {
		return false
	}
	if early.Abs() > period {
		l.due = now
	}
	l.due += period
	return true
}
