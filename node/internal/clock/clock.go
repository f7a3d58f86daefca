// Package clock keeps the node's time: the transport's, or that of /clock once it has been received.
// It reads no clock itself. Only package node advances it; the other parts read it.
package clock

import (
	"cmp"
	"time"
)

const (
	checkPeriod = time.Second // the usual rate of /diagnostics
	longestStep = time.Hour   // caps a stepped clock, so that elapsed time cannot overflow
)

// LeastSetting is the step from which the clock is taken to have been set, with no time passed.
const LeastSetting = 24 * time.Hour

// Clock is ready to use as its zero value.
type Clock struct {
	now       time.Duration
	elapsed   time.Duration
	nextCheck time.Duration
	running   bool
	simulated bool
	// first and latest are the transport's times, which go on whatever /clock does.
	first, latest time.Duration
	moved         time.Duration // the transport's time when /clock last did
}

// Now returns ROS time.
func (c *Clock) Now() time.Duration { return c.now }

// Elapsed returns the ROS time that has passed since the start. It never goes back.
func (c *Clock) Elapsed() time.Duration { return c.elapsed }

// Uptime returns the transport's time since the start.
func (c *Clock) Uptime() time.Duration { return c.latest - c.first }

// Stopped reports whether /clock has stood still for some seconds, so that no silence can be timed by it.
func (c *Clock) Stopped() bool { return c.simulated && c.latest-c.moved > 3*time.Second }

// Tick takes the transport's time, and reports true once a second.
func (c *Clock) Tick(now time.Duration) bool {
	c.first = cmp.Or(c.first, now)
	c.latest = now
	if !c.simulated {
		c.moveTo(now)
	}
	if c.elapsed < c.nextCheck {
		return false
	}
	c.nextCheck = c.elapsed + checkPeriod
	return true
}

// Simulate takes a time from /clock, which replaces the transport's from then on.
func (c *Clock) Simulate(now time.Duration) {
	if !c.simulated {
		c.simulated = true
		c.running = false
	}
	if now != c.now {
		c.moved = c.latest
	}
	c.moveTo(now)
}

func (c *Clock) moveTo(now time.Duration) {
	if c.running && now-c.now <= LeastSetting {
		c.elapsed += min(max(now-c.now, 0), longestStep)
	}
	c.now = now
	c.running = true
}

// Seconds converts seconds to a duration.
func Seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
