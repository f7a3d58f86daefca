package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

const (
	ageMemory  = 50        // messages; enough to average out the transport's jitter
	gapPeriods = 5         // a longer step is a gap, and no jitter
	clockStep  = time.Hour // a longer step is a clock that was set, and no gap

	// An age that lies this far from the usual one, in so many messages in a row, is a clock that has stepped.
	leastAgeStep = 1.0 // s
	steppedAges  = 3
)

// Traffic describes the timing of a sensor's messages.
type Traffic struct {
	Age        float64 // usual seconds from a message's time to its arrival
	Gaps       int
	LongestGap time.Duration
	Stepped    bool // its age has, and has stayed so

	count int
	last  time.Duration // the time of the last one
	span  time.Duration // covered by them, without the jumps back

	ages, oddAges int // in Age, and far from it in a row
	lastArrival   time.Duration
	jumped        bool    // the stamps have, and not the arrivals
	firstAge      float64 // before any step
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
	if t.count > 0 && step.Abs()-(arrival-t.lastArrival).Abs() > clock.Seconds(leastAgeStep) {
		t.jumped = true
	}
	t.count++
	t.last = at
	t.lastArrival = arrival
	t.recordAge(arrival.Seconds() - at.Seconds())
}

func (t *Traffic) recordAge(age float64) {
	if t.ages > 0 && math.Abs(age-t.Age) > leastAgeStep {
		if t.oddAges++; t.oddAges < steppedAges {
			return
		}
		t.ages = 0
	}
	t.oddAges = 0
	t.ages++
	t.Age += (age - t.Age) / float64(min(t.ages, ageMemory))
	if t.ages == t.count {
		t.firstAge = t.Age
	}
	t.Stepped = t.jumped && math.Abs(t.Age-t.firstAge) > leastAgeStep
}

// Rate returns the mean rate, in Hz.
func (t *Traffic) Rate() float64 {
	if t.span == 0 {
		return 0
	}
	return float64(t.count-1) / t.span.Seconds()
}
