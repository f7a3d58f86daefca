package aiding

import "math"

// scatter is how many times its stated variance an input scatters from one measurement to the next.
type scatter struct {
	ratio, samples float64
	logRatio       float64 // the mean logarithm, on which jumps have little hold
	wild           int     // steps on end that were far above the ratio
}

// add takes in a step. Jumps is set for an input that throws lone wild measurements.
func (s *scatter) add(ratio float64, jumps bool) {
	const (
		quickMemory = 20.0 // samples, to follow a receiver into a city
		slowMemory  = 60.0 // below a ratio of 1, on which the slow error hangs and must not flicker
		mostRatio   = 1e4  // a hundred times the stated sigma
	)
	s.samples++
	s.logRatio += (math.Log(min(max(ratio, 1/mostRatio), mostRatio)) - s.logRatio) / min(slowMemory, s.samples)
	memory := quickMemory
	if s.ratio < 1 {
		memory = slowMemory
	}
	// A jump counts only so far, except at first, when the stated variance may be far out.
	most := 5 + 100/s.samples
	s.wild++
	if ratio <= most*s.ratio {
		s.wild = 0
	}
	if s.wild > 2 || !jumps || s.samples < quickMemory { // one wild measurement makes two steps
		most *= max(s.ratio, 1)
	} else {
		most *= s.ratio
	}
	ratio = min(max(ratio, 0), most)
	s.ratio = min(s.ratio+(ratio-s.ratio)/min(memory, s.samples+2), mostRatio)
}

// usual is the ratio that the steps show when the jumps among them are left out.
func (s *scatter) usual() float64 {
	const geometricMean = 0.5615 // of χ² with two degrees of freedom, over its mean
	return min(math.Exp(s.logRatio)/geometricMean, s.ratio)
}
