package aiding

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// errorModel is what has been learned of one input's noise.
type errorModel struct {
	scatters [2]scatter // by grade

	// Of the latest measurement:
	time       time.Duration
	innovation lie.Vec3
	grade      int
}

// scatter is how many times its stated variance an input scatters from one measurement to the next.
type scatter struct {
	ratio, samples float64
}

func statedNoise(m *Measurement) lie.Mat3 {
	d := m.Covariance.Diagonal()
	least := m.Source.LeastSigma * m.Source.LeastSigma
	return m.Covariance.Add(lie.Diag(lie.Vec3{X: max(least-d.X, 0), Y: max(least-d.Y, 0), Z: max(least-d.Z, 0)}))
}

// noise returns the stated covariance, raised for an input that clearly scatters more.
func (e *errorModel) noise(m *Measurement) lie.Mat3 {
	const margin = 1.5 // an honest input measures about 1.2, with the filter's own share
	return statedNoise(m).Scale(max(e.scatters[m.grade].ratio/margin, 1))
}

func (e *errorModel) learn(m *Measurement, r *innovation.Record, now time.Duration, lastUsed bool) {
	const longestStep = 1500 * time.Millisecond // passes a sensor at 1 Hz, and no outage
	if now-e.time < longestStep && e.grade == m.grade {
		e.scatters[m.grade].add(e.stepRatio(m, r, lastUsed))
	}
	e.time = now
	e.innovation = r.Innovation
	e.grade = m.grade
}

// stepRatio compares an innovation with the one before. An error of the filter is much the same in
// both, so what is left is the input's own, and is seen even while its measurements are rejected.
func (e *errorModel) stepRatio(m *Measurement, r *innovation.Record, lastUsed bool) float64 {
	stated := statedNoise(m).Diagonal()
	step := r.Innovation.Sub(e.innovation)
	if m.Source.Measures == Yaw {
		step.X = math.Remainder(step.X, 2*math.Pi)
	}
	ratio := step.X * step.X / 2 / stated.X
	if m.Measured[1] {
		ratio = (ratio + step.Y*step.Y/2/stated.Y) / 2
	}
	// Where the filter is less sure than the input, the step is mostly the filter's.
	if lastUsed {
		own, sigma := e.noise(m).X.X, r.Sigma().X
		ratio /= max(1, (sigma*sigma-own)/own/2)
	}
	return ratio
}

func (s *scatter) add(ratio float64) {
	const (
		quickMemory = 20.0 // samples, to follow a receiver into a city
		slowMemory  = 60.0 // below a ratio of 1, on which the slow error hangs and must not flicker
		mostRatio   = 1e4  // a hundred times the stated sigma
	)
	s.samples++
	memory := quickMemory
	if s.ratio < 1 {
		memory = slowMemory
	}
	// A jump counts only so far, except at first, when the stated variance may be far out.
	ratio = min(max(ratio, 0), (5+100/s.samples)*max(s.ratio, 1))
	s.ratio = min(s.ratio+(ratio-s.ratio)/min(memory, s.samples+2), mostRatio)
}
