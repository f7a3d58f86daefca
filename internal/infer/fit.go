package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// pairs is a quantity as the fixes show it, and as a field gives it.
type pairs struct{ shown, given, weights []float64 }

func (p *pairs) add(shown, given, weight float64) {
	if !math.IsNaN(given) {
		p.shown, p.given, p.weights = append(p.shown, shown), append(p.given, given), append(p.weights, weight)
	}
}

// fit returns the factor that turns what is given into what is shown, and their correlation, which is 0 where there is
// too little to tell. It regresses on the field, which has less noise, and then again without the pairs that false fixes spoil.
func (p *pairs) fit() (factor, correlation float64) {
	const kept = 0.95
	if len(p.shown) < fewestLegs {
		return 0, 0
	}
	offset, factor := stat.LinearRegression(p.given, p.shown, p.weights, false)
	misses, weights := make([]float64, len(p.shown)), slices.Clone(p.weights)
	for i := range misses {
		misses[i] = math.Abs(p.shown[i]-offset-factor*p.given[i]) * math.Sqrt(weights[i])
	}
	for i, worst := 0, quantile(misses, kept); i < len(misses); i++ {
		if misses[i] > worst {
			weights[i] = 0
		}
	}
	floats.Scale(float64(len(weights))/floats.Sum(weights), weights) // gonum takes them for counts
	_, factor = stat.LinearRegression(p.given, p.shown, weights, false)
	if correlation = stat.Correlation(p.shown, p.given, weights); math.IsNaN(correlation) {
		return 0, 0
	}
	return factor, correlation
}

// explainedShare returns how much of the variance of what is shown goes with what is given, or 0 where there is too little to tell.
func explainedShare(all ...*pairs) float64 {
	var total, left float64
	for _, p := range all {
		if len(p.shown) < fewestLegs {
			return 0
		}
		total += robustVariance(p.shown, p.weights)
		left += robustVariance(floats.SubTo(make([]float64, len(p.shown)), p.shown, p.given), p.weights)
	}
	if !(total > 0) || math.IsNaN(left) || math.IsInf(left, 0) {
		return 0
	}
	return 1 - left/total
}

// robustVariance squares the mean distance from the median, which a few false fixes move little.
func robustVariance(values, weights []float64) float64 {
	median, distances := quantile(values, 0.5), make([]float64, len(values))
	for i, value := range values {
		distances[i] = math.Abs(value - median)
	}
	mean := stat.Mean(distances, weights)
	return mean * mean
}
