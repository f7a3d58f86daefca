package sensor

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

// Grade is how good the fixes are that are being fused.
type Grade int

// The grades, from the worst.
const (
	NoFixes Grade = iota
	OrdinaryFixes
	RTKFixes
)

// BestFixes returns the grade of the best receiver. Without fixes, the receiver is the one that was last fused.
func (set *Set) BestFixes() (Grade, *Sensor) {
	best, receiver := NoFixes, set.fixes[0].Sensor
	for _, f := range set.fixes {
		if grade := f.grade(); grade > best || grade == best && f.Unused() < receiver.Unused() {
			best, receiver = grade, f.Sensor
		}
	}
	return best, receiver
}

func (f *fix) noteGrade(o *nav.Outcome) {
	if o.Verdict == nav.Used {
		f.fusedRTK = f.latestRTK
	}
}

func (f *fix) grade() Grade {
	const periods = 2.5 // a slow receiver may lose one fix
	switch {
	case f.Used == 0 || f.Lapsed() && f.Unused() > f.periods(periods):
		return NoFixes
	case f.fusedRTK:
		return RTKFixes
	}
	return OrdinaryFixes
}

// periods returns the time of so many messages at the mean rate, or zero while that is not known.
func (s *Sensor) periods(count float64) time.Duration {
	if rate := s.Traffic.Rate(); rate > 0 {
		return clock.Seconds(count / rate)
	}
	return 0
}

// InGap reports whether the sensor has been silent for much longer than it usually is, and without a reason.
func (s *Sensor) InGap() bool {
	shortest := 2 * time.Second // a link may hold messages up for less, and they are still fused
	if s.Propagates {
		shortest = notableGap
	}
	silence := s.clock.Elapsed() - s.LastArrival
	return silence > shortest && s.Received > gapPeriods && silence > s.periods(gapPeriods) && !s.Embedded() && (s.SilenceExpected == nil || !s.SilenceExpected())
}
