package node

import "time"

// imuClock turns the IMU's stamps into times that always advance.
type imuClock struct {
	count    int
	last     time.Duration // the last stamp that was believed
	period   time.Duration
	suspect  time.Duration // a stamp that has jumped
	suspects int           // in a row that agree on the jump
	time     time.Duration // the last one given out
	bunched  int           // samples to go before the stamps are trusted again
}

type stampVerdict int

const (
	inStep     stampVerdict = iota
	suspicious              // it has jumped, and the next must confirm that
	afterGap                // it confirms a jump forward
	wentBack                // it confirms a jump back
	behind
)

const (
	// longestBurst is the longest that a driver sits on samples before it stamps them all at once.
	longestBurst = 250 * time.Millisecond
	clockMemory  = 200 // samples
)

func (c *imuClock) judge(stamp time.Duration) stampVerdict {
	const confirmations = 4
	step, sinceSuspect := stamp-c.last, stamp-c.suspect
	near := max(5*c.period, longestBurst/5)
	if c.count < 10 {
		near = max(near, time.Second)
	}
	agrees := c.suspects > 0 && sinceSuspect >= 0 && sinceSuspect <= max(near, longestBurst)
	switch suspects := c.suspects; {
	case c.count == 0 || step >= 0 && step <= near:
		c.suspects = 0
		return inStep
	case step < 0 && step > -longestBurst && !agrees:
		c.suspects = 0
		return behind
	case agrees && c.suspect > c.last:
		c.suspects = 0
		return afterGap
	case agrees && suspects >= confirmations:
		*c = imuClock{}
		return wentBack
	case agrees:
		c.suspect, c.suspects = stamp, suspects+1
	default:
		c.suspect, c.suspects = stamp, 1
	}
	return suspicious
}

// smooth returns the time of a sample whose stamp is believed. Even stamps pass unchanged. While they
// come in bunches, samples are spread at the mean period, and the stamps only steer that slowly.
func (c *imuClock) smooth(stamp time.Duration) time.Duration {
	const steering, leastStep = 20, 10 * time.Microsecond
	if c.count++; c.count == 1 {
		c.last, c.time = stamp, stamp
		return stamp
	}
	step := stamp - c.last
	if step <= c.period/4 {
		c.bunched = clockMemory
	}
	if step <= longestBurst || step <= 2*c.period || c.count == 2 {
		c.period += (step - c.period) / time.Duration(min(c.count-1, clockMemory))
	}
	t, expected := stamp, c.time+c.period
	if miss := stamp - expected; c.bunched > 0 && miss.Abs() < longestBurst {
		t = max(expected+miss/time.Duration(min(c.count, steering)), c.time+c.period/4)
	}
	c.last, c.time, c.bunched = stamp, max(t, c.time+leastStep), max(c.bunched-1, 0)
	return c.time
}
