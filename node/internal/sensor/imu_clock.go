package sensor

import "time"

const (
	// longestBurst is the longest that a driver sits on samples before it stamps them all at once.
	longestBurst = 250 * time.Millisecond
	clockMemory  = 200 // samples over which the period is averaged; several bursts

	// A step is a jump if it is a gap, and longer than this too, which a busy host's jitter is not.
	shortestJump = 50 * time.Millisecond
	// Until there are enough samples to know the period, only a step of imuTimeout is a jump.
	samplesForPeriod = 10
	// confirmations is how many samples must agree that time went back, since that costs a restart.
	confirmations = 4

	bunchedShare  = 4                     // a step of one part in this many of the period is within a bunch
	steering      = 20                    // samples over which the times follow bunched stamps
	leastTimeStep = 10 * time.Microsecond // far below any IMU's period
)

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

func (c *imuClock) judge(stamp time.Duration) stampVerdict {
	longestStep := max(gapPeriods*c.period, shortestJump)
	if c.count < samplesForPeriod {
		longestStep = max(longestStep, imuTimeout)
	}
	step := stamp - c.last
	sinceSuspect := stamp - c.suspect
	followsLast := step >= 0 && step <= longestStep
	justBehind := step < 0 && step > -longestBurst
	followsSuspect := c.suspects > 0 && sinceSuspect >= 0 && sinceSuspect <= max(longestStep, longestBurst)
	switch {
	case c.count == 0 || followsLast:
		c.suspects = 0
		return inStep
	case justBehind && !followsSuspect:
		c.suspects = 0
		return behind
	case followsSuspect && c.suspect > c.last:
		c.suspects = 0
		return afterGap
	case followsSuspect && c.suspects >= confirmations:
		*c = imuClock{}
		return wentBack
	case followsSuspect:
		c.suspects++
	default:
		c.suspects = 1
	}
	c.suspect = stamp
	return suspicious
}

// smooth returns the time of a sample whose stamp is believed. Even stamps pass unchanged. While they
// come in bunches, samples are spread at the mean period, and the stamps only steer that slowly.
func (c *imuClock) smooth(stamp time.Duration) time.Duration {
	step := stamp - c.last
	c.last = stamp
	c.count++
	if c.count == 1 {
		c.time = stamp
		return stamp
	}
	if step <= c.period/bunchedShare {
		c.bunched = clockMemory
	}
	gap := c.count > 2 && step > longestBurst && step > 2*c.period
	if !gap {
		c.period += (step - c.period) / time.Duration(min(c.count-1, clockMemory))
	}
	t := stamp
	expected := c.time + c.period
	if miss := stamp - expected; c.bunched > 0 && miss.Abs() < longestBurst {
		steered := expected + miss/time.Duration(min(c.count, steering))
		t = max(steered, c.time+c.period/bunchedShare)
	}
	c.time = max(t, c.time+leastTimeStep)
	c.bunched = max(c.bunched-1, 0)
	return c.time
}
