package states

import (
	"math"
)

// Regressor makes a signal that comes about ten times a second fit to learn a constant from.
//
// A filter takes every wiggle in a Jacobian for information. If the wiggle is a sensor's noise, that same
// noise is in the innovation, and the constant is pulled to wherever it cancels the noise best.
type Regressor struct {
	// Level is the signal's mean, held until that has clearly changed, and zero unless it is clear of zero.
	Level float64

	recent   [regressorSpan + 1]float64 // the newest first
	count    int
	scatter2 float64 // the variance of one value, whether from noise or from shaking
}

// regressorSpan is the values in a mean. It is longer than a trot's stride, and shorter than a manoeuvre.
const regressorSpan = 4

// Add takes the next value, and the sigma of any error in it that does not average out. It reports whether Level changed.
func (r *Regressor) Add(value, bias float64) bool {
	copy(r.recent[1:], r.recent[:])
	r.recent[0] = value
	r.count++
	if r.count < len(r.recent) {
		return false
	}
	r.measureScatter(bias)
	var mean float64
	for _, v := range r.recent[:regressorSpan] {
		mean += v / regressorSpan
	}
	before, limit := r.Level, clearSigmas*math.Sqrt(r.scatter2/regressorSpan+bias*bias)
	switch {
	case math.Abs(mean) < limit/2:
		r.Level = 0
	case math.Abs(mean-r.Level) > limit:
		r.Level = mean
	}
	return r.Level != before
}

// measureScatter goes by the second difference, which has six times the variance of white noise, and little of a manoeuvre.
func (r *Regressor) measureScatter(bias float64) {
	const memory = 50 // values
	bend := r.recent[0] - 2*r.recent[1] + r.recent[2]
	variance, terms := bend*bend/6, r.count-regressorSpan
	if terms > regressorSpan {
		variance = min(variance, clearSigmas*clearSigmas*(r.scatter2+bias*bias))
	}
	r.scatter2 += (variance - r.scatter2) / float64(min(terms, memory))
}

// Slope returns by how much the signal has lately risen with each value, or zero unless that is clear of its noise and a least noise.
func (r *Regressor) Slope(least float64) float64 {
	change := r.recent[0] - r.recent[regressorSpan]
	if r.count < len(r.recent) || math.Abs(change) < clearSigmas*math.Sqrt2*(math.Sqrt(r.scatter2)+least) {
		return 0
	}
	return change / regressorSpan
}
