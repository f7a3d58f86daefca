package mapping

import "time"

// Year2001 is before any recording, and after any time that counts from a boot or from the start of a week.
const Year2001 = 1e9 * time.Second

// deviceClock moves a device's own times onto the computer's clock. That keeps their even spacing, which arrivals lack.
type deviceClock struct {
	offset, last time.Duration
	running      bool
}

// follow goes by the message that was quickest to arrive, and lets that figure age as fast as a crystal can drift.
func (c *deviceClock) follow(stamp, arrival time.Duration) time.Duration {
	const (
		drift   = 10_000 // one part in so many
		restart = time.Second
	)
	if stamp == 0 || stamp > Year2001 {
		return stamp
	}
	offset := arrival - stamp
	c.offset += (stamp - c.last).Abs() / drift
	if !c.running || offset < c.offset || offset > c.offset+restart {
		c.offset = offset
	}
	c.last, c.running = stamp, true
	return stamp + c.offset
}

// intervals tells over how long an increment was summed.
type intervals struct{ last, step time.Duration }

// next returns seconds, or 0 for the first sample. After a gap it is the step from before that.
func (i *intervals) next(stamp time.Duration) float64 {
	before := *i
	if i.last = stamp; before.last == 0 {
		return 0
	}
	if i.step = stamp - before.last; before.step > 0 && 2*i.step > 3*before.step {
		return before.step.Seconds()
	}
	return max(i.step.Seconds(), 0)
}
