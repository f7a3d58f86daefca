package rival

import (
	"math"
	"math/cmplx"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// Fit takes a track into the frame and onto the clock of the fixes or the reference.
type Fit struct {
	Turn        float64 `json:"turn"`         // rad
	ClockOffset float64 `json:"clock_offset"` // s by which the track's stamps are later
	Miss        float64 `json:"miss"`         // the median distance that is left, m

	factor, shift complex128
	lever         complex128 // from the track's point to the one that is followed
	cost          float64
}

func (f *Fit) point(p Pose) complex128 {
	if f.lever == 0 || math.IsNaN(p.Yaw) {
		return p.At
	}
	return p.At + f.lever*cmplx.Rect(1, p.Yaw)
}

// apply moves a track to the point that is followed.
func (f Fit) apply(t Track) Track {
	moved := make(Track, len(t))
	for i, p := range t {
		p.Time, p.At, p.Yaw = p.Time-f.ClockOffset, f.factor*f.point(p)+f.shift, p.Yaw+f.Turn
		moved[i] = p
	}
	return moved
}

// ofBase is apply without the lever arm.
func (f Fit) ofBase(t Track) Track {
	f.lever = 0
	return f.apply(t)
}

// fitTo tries the track with the antenna's lever arm and without, since estimators differ in which point they give.
func (t Track) fitTo(target Track, lever complex128) Fit {
	const (
		mostPoints   = 600
		coarse, fine = 0.05, 0.005 // s
	)
	var thinned Track
	for i := 0; i < len(target); i += 1 + len(target)/mostPoints {
		thinned = append(thinned, target[i])
	}
	best := t.fitAt(thinned, Fit{})
	try := func(f Fit) {
		// An offset must earn its place, or a parked drive would get any.
		if f = t.fitAt(thinned, f); f.cost < 0.999*best.cost {
			best = f
		}
	}
	for _, arm := range []complex128{0, lever} {
		for offset := -score.LargestClockOffset.Seconds(); offset <= score.LargestClockOffset.Seconds(); offset += coarse {
			try(Fit{ClockOffset: offset, lever: arm})
		}
	}
	for around, offset := best, -coarse; offset <= coarse; offset += fine {
		try(Fit{ClockOffset: around.ClockOffset + offset, lever: around.lever})
	}
	return best
}

// fitAt finds the turn and the shift with the least sum of distances, so that false fixes count little.
// The scale is free only as far as UTM's differs from 1.
func (t Track) fitAt(target Track, f Fit) Fit {
	const rounds, utmScale, floor = 12, 0.001, 0.002
	var from, to []complex128
	for _, want := range target {
		if p, covered := t.at(want.Time + f.ClockOffset); covered {
			from, to = append(from, f.point(p)), append(to, want.At)
		}
	}
	if f.cost, f.Miss = math.Inf(1), math.NaN(); len(from) < fewestPoints {
		return f
	}
	misses := make(score.Series, len(from))
	for range rounds {
		var total, spread float64
		var meanFrom, meanTo, cross complex128
		for i, miss := range misses {
			weight := 1 / max(miss, floor)
			total, meanFrom, meanTo = total+weight, meanFrom+scaled(from[i], weight), meanTo+scaled(to[i], weight)
		}
		meanFrom, meanTo = scaled(meanFrom, 1/total), scaled(meanTo, 1/total)
		for i, miss := range misses {
			a, weight := from[i]-meanFrom, 1/max(miss, floor)
			cross, spread = cross+scaled((to[i]-meanTo)*cmplx.Conj(a), weight), spread+weight*real(a*cmplx.Conj(a))
		}
		f.Turn = cmplx.Phase(cross)
		f.factor = cmplx.Rect(min(max(cmplx.Abs(cross)/max(spread, floor), 1-utmScale), 1+utmScale), f.Turn)
		f.shift = meanTo - f.factor*meanFrom
		for i := range misses {
			misses[i] = cmplx.Abs(f.factor*from[i] + f.shift - to[i])
		}
	}
	f.cost, f.Miss = misses.Mean(), misses.Median()
	return f
}

// fewestPoints is the least number in common from which a frame is fitted.
const fewestPoints = 10

// extent returns the diagonal of the box around a track.
func (t Track) extent() float64 {
	if len(t) == 0 {
		return 0
	}
	low, high := t[0].At, t[0].At
	for _, p := range t {
		low, high = complex(min(real(low), real(p.At)), min(imag(low), imag(p.At))), complex(max(real(high), real(p.At)), max(imag(high), imag(p.At)))
	}
	return cmplx.Abs(high - low)
}
