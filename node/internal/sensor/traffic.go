package sensor

import "time"

const (
	ageMemory  = 50        // messages; enough to average out the transport's jitter
	gapPeriods = 5         // a longer step is a gap, and no jitter
	clockStep  = time.Hour // a longer step is a clock that was set, and no gap
)

// Traffic describes the timing of a sensor's messages.
type Traffic struct {
	Age        float64 // usual seconds from a message's time to its arrival
	Gaps       int
	LongestGap time.Duration

	count int
	last  time.Duration // the time of the last one
	span  time.Duration // covered by them, without the jumps back
}

func (t *Traffic) record(at, arrival time.Duration) {
	step := at - t.last
	if t.count > 0 && step > 0 && step < clockStep {
		periodKnown := t.count > gapPeriods
		if periodKnown && step > gapPeriods*t.span/time.Duration(t.count-1) {
			t.Gaps++
			t.LongestGap = max(t.LongestGap, step)
		}
		t.span += step
	}
	t.count++
	t.last = at
	t.Age += (arrival.Seconds() - at.Seconds() - t.Age) / float64(min(t.count, ageMemory))
}

// Rate returns the mean rate, in Hz.
func (t *Traffic) Rate() float64 {
	if t.span == 0 {
		return 0
	}
	return float64(t.count-1) / t.span.Seconds()
}
