package crosscheck

import "math"

// tolerance says how closely a relation can hold between sound sensors.
type tolerance struct {
	noise float64 // in its unit; a smaller signal says nothing
	model float64 // the misfit that delays, slip and lever arms leave
}

// misfit returns the share of a signal's power that is left unexplained.
func (t tolerance) misfit(residual, signal float64) float64 {
	floor := t.noise * t.noise
	return min((residual+floor)/(signal+floor), 1)
}

// score is the log likelihood that a relation holds, against its not holding at all. So a sensor
// that slips, freezes or jumps for a while fits no cure, and supports none.
func (t tolerance) score(residual, signal float64) float64 {
	const chance = 0.4 // the misfit that unrelated smooth signals often reach
	return math.Log1p(chance / (t.misfit(residual, signal) + t.model))
}

// compare scores two series that should be equal. The noisier is the one to be explained, or its noise would pass for a scale.
func (t tolerance) compare(noisier, other []complex128) float64 {
	return t.score(residual(noisier, other), power(noisier))
}

func residual(a, b []complex128) (sum float64) {
	for i := range a {
		sum += dot(a[i]-b[i], a[i]-b[i])
	}
	return sum / float64(len(a))
}
