package node

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// clock follows the transport's time, or /clock once that has been heard.
type clock struct {
	now       time.Duration // ROS time
	elapsed   time.Duration // since the start; it never goes back
	nextCheck time.Duration
	running   bool
	simulated bool
	// first and latest are the transport's times, which go on whatever /clock does.
	first, latest time.Duration
	awaited       time.Duration // when a player was last waited for, as elapsed time
}

// tick reports true once a second.
func (c *clock) tick(now time.Duration) bool {
	c.first, c.latest = cmp.Or(c.first, now), now
	if !c.simulated {
		c.moveTo(now)
	}
	if c.elapsed < c.nextCheck {
		return false
	}
	c.nextCheck = c.elapsed + time.Second
	return true
}

func (c *clock) moveTo(now time.Duration) {
	if c.running {
		c.elapsed += min(max(now-c.now, 0), time.Hour)
	}
	c.now, c.running = now, true
}

func (n *Node) onClock(_ *input, message msgs.Message) reason {
	if !n.clock.simulated {
		n.clock.simulated, n.clock.running = true, false
	}
	n.clock.moveTo(message.(*msgs.Clock).Clock.SinceEpoch())
	return accepted
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// timeOf returns the time that a sensor's message stands for, by the input's parameters.
func (n *Node) timeOf(in *input, m msgs.Stamped) (time.Duration, reason) {
	const manyRepeats = 20 // a simulator's first stamps may well be zero, and an IMU's may come in bunches
	t := m.Head().Stamp.SinceEpoch()
	if in.stamps == "arrival" {
		return n.clock.now + seconds(in.timeOffset), accepted
	}
	if in.repeats++; t != in.stamp {
		in.stamp, in.repeats = t, 0
	}
	if in.repeats >= manyRepeats && (in != n.imu.input || in.repeats >= 5*manyRepeats || t == 0) {
		n.reportWith(in, stuckStamps, in.group+".stamps:=arrival")
		return 0, noStamp
	}
	if t == 0 {
		return 0, noStamp
	}
	return t + seconds(in.timeOffset), accepted
}

// traffic describes the timing of an input's messages.
type traffic struct {
	count      int
	last       time.Duration // the time of the last one
	span       time.Duration // covered by them, without the jumps back
	heard      time.Duration // when the last one came, as elapsed time
	age        float64       // usual seconds from a message's time to its arrival
	gaps       int
	longestGap time.Duration
}

func (t *traffic) note(at time.Duration, c *clock) {
	const memory, gapPeriods = 50, 5
	if step := at - t.last; t.count > 0 && step > 0 && step < time.Hour {
		if t.count > gapPeriods && step > gapPeriods*t.span/time.Duration(t.count-1) {
			t.gaps, t.longestGap = t.gaps+1, max(t.longestGap, step)
		}
		t.span += step
	}
	t.count, t.last = t.count+1, at
	t.age += (c.now.Seconds() - at.Seconds() - t.age) / float64(min(t.count, memory))
}

func (t *traffic) rate() float64 {
	if t.span == 0 {
		return 0
	}
	return float64(t.count-1) / t.span.Seconds()
}
