package score

import (
	"math"
	"slices"
	"time"
)

const (
	// LargestClockOffset bounds the search. Drivers' delays are shorter, and a wider search would explain real errors away.
	LargestClockOffset = time.Second
	// clockStep is the search's resolution: half of it is under 3 cm at 10 m/s.
	clockStep = 5 * time.Millisecond
	// clockPoints is about the most points that the search looks at, which bounds its time.
	clockPoints = 2000
	// leastTravel in metres, and leastTurn in radians, are the motion that stands out from a parked reference's noise.
	leastTravel = 1.0
	leastTurn   = 5 * degree
)

// ClockOffset returns the offset, within a second, at which the track runs closest to the fixes.
func (t Track) ClockOffset(fixes Track) time.Duration {
	var thinned Track
	for i := 0; i < len(fixes); i += 1 + len(fixes)/clockPoints {
		thinned = append(thinned, fixes[i])
	}
	return bestOffset(func(offset time.Duration) Series { return t.Distances(thinned, offset) })
}

// ReferenceClockOffset is ClockOffset for a reference, which may hold attitudes alone.
// It is zero for one that stands still, since any offset would fit.
func (t Track) ReferenceClockOffset(reference Track) time.Duration {
	if len(t) == 0 {
		return 0
	}
	reference = reference.Between(t[0].Time, t[len(t)-1].Time)
	placed := slices.DeleteFunc(slices.Clone(reference), func(p Point) bool { return !p.HasPosition() })
	if slices.ContainsFunc(placed, func(p Point) bool { return p.Distance(placed[0]) > leastTravel }) {
		return t.ClockOffset(placed)
	}
	turned := slices.DeleteFunc(slices.Clone(reference), func(p Point) bool { return !p.HasAttitude() })
	if slices.ContainsFunc(turned, func(p Point) bool { return p.turnTo(turned[0]).Norm() > leastTurn }) {
		return bestOffset(func(offset time.Duration) Series { return t.turnErrors(turned, offset) })
	}
	return 0
}

// turnErrors compares turns and not attitudes, or a constant error of heading would pass for a delay.
func (t Track) turnErrors(reference Track, offset time.Duration) (errs Series) {
	const span = time.Second // over which the rate of turn changes by more than the noise
	before := reference[0]
	for i := 0; i < len(reference); i += 1 + len(reference)/clockPoints {
		after := reference[i]
		if after.Time-before.Time < span {
			continue
		}
		from, hasFrom := t.At(before.Time + offset)
		to, hasTo := t.At(after.Time + offset)
		if hasFrom && hasTo {
			errs = append(errs, from.turnTo(to).Sub(before.turnTo(after)).Norm())
		}
		before = after
	}
	return errs
}

// bestOffset goes by the mean of the errors, since only those on the move tell, and caps wild ones.
func bestOffset(errorsAt func(offset time.Duration) Series) (best time.Duration) {
	const wild = 3 // times the upper quartile
	limit := wild * errorsAt(0).Quantile(0.75)
	least := math.Inf(1)
	for offset := -LargestClockOffset; offset <= LargestClockOffset; offset += clockStep {
		errs := errorsAt(offset)
		for i := range errs {
			errs[i] = min(errs[i], limit)
		}
		if mean := errs.Mean(); mean < least {
			best, least = offset, mean
		}
	}
	return best
}
