package rival

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// pair has ours, then theirs.
type pair[T any] [2]T

// trial is one test of both estimators, with the sigma that each one's error should have, and that of the test itself.
type trial struct {
	time          float64
	errors, sigma pair[float64]
	noise         float64
}

// measure appends a trial, unless either estimator has no value for it.
func measure(trials []trial, tracks pair[Track], time, noise float64, value func(Track) (err, sigma float64)) []trial {
	t := trial{time: time, noise: noise}
	for i, track := range tracks {
		if t.errors[i], t.sigma[i] = value(track); math.IsNaN(t.errors[i]) {
			return trials
		}
	}
	return append(trials, t)
}

func none() (err, sigma float64) { return math.NaN(), math.NaN() }

// nextFixes goes on from each fix by an estimator's own motion, without its corrections. So lying near the fixes earns nothing.
func nextFixes(tracks pair[Track], fixes Track) (trials []trial) {
	const fewestPoses = 4
	period := fixes.period()
	for i := 1; i < len(fixes); i++ {
		from, to := fixes[i-1], fixes[i]
		if to.Time-from.Time > 1.5*period {
			continue
		}
		trials = measure(trials, tracks, to.Time, 0, func(t Track) (float64, float64) {
			within := t.between(from.Time, to.Time)
			if len(within) < fewestPoses {
				return none()
			}
			return cmplx.Abs(from.At + scaled(within.velocity(), to.Time-from.Time) - to.At), 0
		})
	}
	return trials
}

// gapEnds takes each estimator's last pose from before the fixes came back.
func gapEnds(tracks pair[Track], fixes Track) (trials []trial) {
	const (
		shortest = 3   // s
		margin   = 0.3 // s, in which the fix may be known already, as the clocks are fitted
		recent   = 0.5 // s
	)
	period := fixes.period()
	for i := 1; i < len(fixes); i++ {
		from, to := fixes[i-1], fixes[i]
		if to.Time-from.Time < max(shortest, 4*period) {
			continue
		}
		trials = measure(trials, tracks, to.Time, to.Sigma, func(t Track) (float64, float64) {
			before := t.between(from.Time-longestStep, to.Time-margin)
			if len(before) == 0 {
				return none()
			}
			last := before[len(before)-1]
			if moving := before.between(to.Time-margin-recent, to.Time); len(moving) > 1 {
				last.At += scaled(moving.velocity(), to.Time-last.Time)
			}
			return cmplx.Abs(last.At - to.At), last.Sigma
		})
	}
	// The first fix after a gap is often too poor to test either.
	return slices.DeleteFunc(trials, func(t trial) bool { return t.noise > max(t.errors[0], t.errors[1]) })
}

// blockLength is in seconds. Errors within one are taken to be one and the same.
const blockLength = 10

// jumps finds, in each block, the largest step that the steps around it do not explain.
func jumps(tracks pair[Track], from, to float64) (trials []trial) {
	const around = 2
	for start := from; start+blockLength <= to; start += blockLength {
		trials = measure(trials, tracks, start, 0, func(t Track) (largest, _ float64) {
			within := t.between(start, start+blockLength)
			if len(within) < 2*around+2 {
				return none()
			}
			for i := around; i+around+1 < len(within); i++ {
				motion := scaled(within[i-around:i+around+2].velocity(), within[i+1].Time-within[i].Time)
				largest = max(largest, cmplx.Abs(within[i+1].At-within[i].At-motion))
			}
			return largest, 0
		})
	}
	return trials
}

// Speed is what the wheels, or else the receiver's Doppler, have measured.
type Speed struct{ Time, Value float64 }

// creep finds how far each wanders in a few seconds, while the measured speed says that the vehicle stands.
func creep(tracks pair[Track], speeds []Speed, still float64) (trials []trial) {
	const settle, length = 1.0, 5.0 // s
	since := math.NaN()
	for i, s := range speeds {
		if s.Value > still || i == 0 || s.Time-speeds[i-1].Time > longestStep {
			since = s.Time
		}
		if s.Time-since < length+2*settle {
			continue
		}
		trials = measure(trials, tracks, since, 0, func(t Track) (farthest, _ float64) {
			within := t.between(since+settle, since+settle+length)
			if len(within) < 2 {
				return none()
			}
			for _, p := range within {
				farthest = max(farthest, cmplx.Abs(p.At-within[0].At))
			}
			return farthest, 0
		})
		since += length
	}
	return trials
}

const (
	degree = math.Pi / 180
	// unknownHeading is the sigma from which an estimator says that it has none.
	unknownHeading = 30 * degree
)

// courses compares each mean heading with the direction of a straight stretch of fixes.
func courses(tracks pair[Track], fixes Track) (trials []trial) {
	const (
		shortest, longest = 2.0, 10.0 // m
		sigmas            = 10
		quickest, slowest = 2.0, 30.0 // s
	)
	for start, i := 0, 1; i < len(fixes); i++ {
		for fixes[i].Time-fixes[start].Time > slowest {
			start++
		}
		from, to := fixes[start], fixes[i]
		chord := to.At - from.At
		if to.Time-from.Time < quickest || cmplx.Abs(chord) < min(max(sigmas*max(from.Sigma, to.Sigma), shortest), longest) {
			continue
		}
		start = i
		before := len(trials)
		// A heading differs from the course by the sideslip, and by how the IMU is mounted.
		const sideslip = 2 * degree
		trials = measure(trials, tracks, to.Time, math.Hypot(to.Sigma/cmplx.Abs(chord), sideslip), func(t Track) (float64, float64) {
			return t.between(from.Time, to.Time).headingFrom(chord)
		})
		if last := len(trials) - 1; last == before && min(trials[last].errors[0], trials[last].errors[1]) > math.Pi/2 { // it reverses
			trials[last].errors = pair[float64]{math.Pi - trials[last].errors[0], math.Pi - trials[last].errors[1]}
		}
	}
	return trials
}

// headingFrom goes on from the first heading without the corrections, which would come from the chord's own fixes.
// It has no value for a stretch with a turn, an unknown heading, or a length other than the chord's, which has a false fix then.
func (t Track) headingFrom(chord complex128) (err, sigma float64) {
	const straight, tolerance = 0.98, 0.3
	if len(t) < 2 || slices.ContainsFunc(t, func(p Pose) bool { return p.YawSigma > unknownHeading }) {
		return none()
	}
	var mean complex128
	for i, yaw := 1, t[0].Yaw; i < len(t); i++ {
		yaw += t[max(i-3, 0):min(i+3, len(t))].turnRate() * (t[i].Time - t[i-1].Time)
		mean += cmplx.Rect(1/float64(len(t)-1), yaw)
	}
	if !(cmplx.Abs(mean) > straight) || math.Abs(cmplx.Abs(t[len(t)-1].At-t[0].At)/cmplx.Abs(chord)-1) > tolerance {
		return none()
	}
	return math.Abs(turn(cmplx.Phase(mean), cmplx.Phase(chord))), t[0].YawSigma
}

// withoutHeading has 1 for each second in which an estimator says that it has none.
func withoutHeading(tracks pair[Track], from, to float64) (trials []trial) {
	for time := from; time < to; time++ {
		trials = measure(trials, tracks, time, 0, func(t Track) (float64, float64) {
			p, covered := t.at(time)
			switch {
			case !covered || math.IsNaN(p.YawSigma):
				return none()
			case p.YawSigma > unknownHeading:
				return 1, 0
			}
			return 0, 0
		})
	}
	return trials
}

// againstReference holds an estimator to its last pose while it is silent, as its users would be.
func againstReference(tracks pair[Track], reference Track) (positions, headings []trial) {
	for _, want := range reference {
		positions = measure(positions, tracks, want.Time, 0, func(t Track) (float64, float64) {
			p, covered := t.at(want.Time)
			if before := t.countBefore(want.Time); !covered && before > 0 {
				p = t[before-1]
			} else if !covered {
				return none()
			}
			return cmplx.Abs(p.At - want.At), p.Sigma
		})
		headings = measure(headings, tracks, want.Time, 0, func(t Track) (float64, float64) {
			if p, covered := t.at(want.Time); covered && !(p.YawSigma > unknownHeading) {
				return math.Abs(turn(p.Yaw, want.Yaw)), p.YawSigma
			}
			return none()
		})
	}
	return positions, headings
}

// beyondSigma has 1 for each error beyond three sigmas.
func beyondSigma(all ...[]trial) (trials []trial) {
	for _, t := range slices.Concat(all...) {
		if math.IsNaN(t.sigma[0] + t.sigma[1]) {
			continue
		}
		for i, err := range t.errors {
			if t.errors[i] = 0; err > 3*math.Hypot(t.sigma[i], t.noise) {
				t.errors[i] = 1
			}
		}
		t.noise = 0
		trials = append(trials, t)
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return int(math.Floor(a.time)) - int(math.Floor(b.time)) })
	return trials
}

// scatter returns the median distance of a fix from the line between its neighbours.
func (t Track) scatter() float64 {
	var kinks score.Series
	for i := 2; i < len(t); i++ {
		share := (t[i-1].Time - t[i-2].Time) / (t[i].Time - t[i-2].Time)
		kinks = append(kinks, cmplx.Abs(t[i-2].At+scaled(t[i].At-t[i-2].At, share)-t[i-1].At))
	}
	return kinks.Median()
}
