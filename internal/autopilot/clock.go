package autopilot

import (
	"time"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// Limits on disorder; docs/limits.md states the first.
const (
	maxLate     = 3 * time.Second // behind the newest reading
	maxStep     = time.Second     // ahead of it, with no need of witnesses
	witnesses   = 4               // readings in a row that make a longer step a real gap
	maxLoneGap  = time.Minute     // at either end of a log, where witnesses lack
	restartSign = 1000            // late readings in a row, which mean that another boot follows
)

// clock passes on the readings whose times agree with those around them.
// Neither format has a checksum, and one damaged time would otherwise stretch a log over years.
type clock struct {
	pass     func(*reading.Reading)
	now      time.Duration
	suspects []reading.Reading // far ahead of now
	heard    [reading.Kinds][sources]bool

	accepted, mistimed, lateInARow, afterRestart int64
}

func (c *clock) add(r *reading.Reading) {
	heard := &c.heard[r.Kind][indexOf(r.Source)]
	first := !*heard
	*heard = true
	switch {
	case c.lateInARow >= restartSign:
		c.afterRestart++
	case r.Time <= 0 || r.Time < c.now-maxLate:
		if first { // PX4 starts each topic with its latest message, however old
			return
		}
		if c.mistimed++; r.Time > 0 {
			c.lateInARow++
		}
	case c.now == 0 || r.Time > c.now+maxStep:
		c.suspect(r)
	default:
		c.reject(len(c.suspects))
		c.suspects = c.suspects[:0]
		c.accept(r)
	}
}

// reject counts suspects as damage, except among the stale readings that a log may start with.
func (c *clock) reject(count int) {
	if c.accepted > int64(reading.Kinds) {
		c.mistimed += int64(count)
	}
}

func (c *clock) accept(r *reading.Reading) {
	c.accepted++
	c.now, c.lateInARow = max(c.now, r.Time), 0
	c.pass(r)
}

func (c *clock) suspect(r *reading.Reading) {
	c.suspects = append(c.suspects, *r)
	if len(c.suspects) < witnesses {
		return
	}
	// The oldest is judged by those after it.
	oldest, earlier, near := &c.suspects[0], 0, 0
	for i := 1; i < witnesses; i++ {
		step := c.suspects[i].Time - oldest.Time
		if step < -maxLate {
			earlier++
		} else if step < maxLoneGap {
			near++
		}
	}
	switch {
	case 2*earlier >= witnesses:
		c.reject(1)
	case near > 0 || c.now > 0:
		c.accept(oldest)
	}
	c.retry()
}

// retry takes the suspects again without the oldest, since the clock may have caught up with them.
func (c *clock) retry() {
	var rest [witnesses]reading.Reading
	n := copy(rest[:], c.suspects[1:])
	c.suspects = c.suspects[:0]
	for i := range n {
		if c.now > 0 && rest[i].Time < c.now-maxLate {
			continue // as old as a topic's first may be
		}
		c.add(&rest[i])
	}
}

func (c *clock) finish(facts *reading.Facts) {
	for i := range c.suspects {
		if r := &c.suspects[i]; c.now == 0 || r.Time >= c.now-maxLate && r.Time < c.now+maxLoneGap {
			c.accept(r)
		} else {
			c.mistimed++
		}
	}
	if c.lateInARow >= restartSign {
		c.mistimed, c.afterRestart = c.mistimed-restartSign, c.afterRestart+restartSign
	}
	facts.Damaged(c.mistimed, "is damaged: %d readings have times that cannot be right, and are left out")
	facts.Damaged(c.afterRestart, "goes back in time, as if two logs were joined: the %d readings after that are left out")
}
