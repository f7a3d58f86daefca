package score

import (
	"slices"
	"time"
)

// knownHeadingSigma is in degrees. Above it, three sigmas do not even tell ahead from sideways.
const knownHeadingSigma = 30

// Deviation is the size of one error, and the sigma that was claimed for it.
type Deviation struct {
	Time         time.Duration // on the estimates' clock
	Error, Sigma float64
}

// Deviations is one kind of error, in order of time. The shares of an empty list are NaN.
type Deviations []Deviation

// Errors returns the errors.
func (all Deviations) Errors() Series {
	return all.of(func(d Deviation) float64 { return d.Error })
}

// Sigmas returns the sigmas.
func (all Deviations) Sigmas() Series {
	return all.of(func(d Deviation) float64 { return d.Sigma })
}

// Within returns the share of errors that do not exceed a limit.
func (all Deviations) Within(limit float64) float64 {
	return all.share(func(d Deviation) bool { return d.Error <= limit })
}

// Within3Sigma returns the share of errors that do not exceed three sigmas plus a margin.
func (all Deviations) Within3Sigma(margin float64) float64 {
	return all.share(func(d Deviation) bool { return d.Error <= 3*d.Sigma+margin })
}

func (all Deviations) of(measure func(Deviation) float64) Series {
	s := make(Series, len(all))
	for i, d := range all {
		s[i] = measure(d)
	}
	return s
}

func (all Deviations) share(holds func(Deviation) bool) float64 {
	var count float64
	for _, d := range all {
		if holds(d) {
			count++
		}
	}
	return count / float64(len(all))
}

// Accuracy holds a track's errors at each point of a reference that can tell them.
type Accuracy struct {
	Points               int        // that gave any error
	Horizontal, Vertical Deviations // in metres
	Tilt, Heading        Deviations // in degrees
}

// Compare scores the track at the reference's own times, so the reference is never interpolated.
// The track's clock is ahead by offset.
func (t Track) Compare(reference Track, offset time.Duration) (a Accuracy) {
	for _, want := range reference {
		got, covered := t.At(want.Time + offset)
		placed := got.HasPosition() && want.HasPosition()
		if !covered || !placed && !want.HasAttitude() {
			continue
		}
		a.Points++
		if placed {
			a.Horizontal = append(a.Horizontal, Deviation{got.Time, got.Distance(want), got.Sigma.Horizontal})
		}
		if placed && !want.NoHeight {
			a.Vertical = append(a.Vertical, Deviation{got.Time, got.heightFrom(want), got.Sigma.Vertical})
		}
		if want.HasAttitude() {
			a.Tilt = append(a.Tilt, Deviation{got.Time, got.tiltFrom(want), got.Sigma.Tilt})
			a.Heading = append(a.Heading, Deviation{got.Time, got.HeadingFrom(want), got.Sigma.Heading})
		}
	}
	return a
}

// KnownHeading returns the heading's errors at the times when the track claims to know it.
func (a Accuracy) KnownHeading() Deviations {
	return slices.DeleteFunc(slices.Clone(a.Heading), func(d Deviation) bool { return d.Sigma >= knownHeadingSigma })
}
