package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// lowPassed returns a signal after a first-order filter, to be read at rising times from zero on.
// The filter runs in continuous time, so its lag is its time constant at any rate of reading.
// It starts as if the signal had always changed as it does at first.
func lowPassed(timeConstant float64, signal func(t float64) lie.Vec3) func(t float64) lie.Vec3 {
	const longestStep = 0.01 // s
	if timeConstant == 0 {
		return signal
	}
	now, input := 0.0, signal(0)
	behind := signal(longestStep).Sub(input).Scale(timeConstant / longestStep)
	return func(t float64) lie.Vec3 {
		for steps := math.Ceil((t - now) / longestStep); steps > 0; steps-- {
			step := (t - now) / steps
			next, kept := signal(now+step), math.Exp(-step/timeConstant)
			// This is exact for a signal that is straight over the step.
			behind = behind.Scale(kept).Add(next.Sub(input).Scale((1 - kept) * timeConstant / step))
			now, input = now+step, next
		}
		return input.Sub(behind)
	}
}

// lowPass returns the same filter for errors, which exist only at each next reading of a sensor.
func lowPass(timeConstant, rate float64) func(lie.Vec3) lie.Vec3 {
	if timeConstant == 0 {
		return func(v lie.Vec3) lie.Vec3 { return v }
	}
	var output lie.Vec3
	followed := 1.0 // it starts at the first
	return func(v lie.Vec3) lie.Vec3 {
		output = output.Add(v.Sub(output).Scale(followed))
		followed = 1 - math.Exp(-1/(rate*timeConstant))
		return output
	}
}
