// Package score measures estimates against truth, or against fixes where there is no truth.
package score

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Series is a list of measured values. The statistics of an empty one are NaN.
type Series []float64

// Mean returns the mean.
func (s Series) Mean() float64 { return floats.Sum(s) / float64(len(s)) }

// RMS returns the root of the mean square.
func (s Series) RMS() float64 { return math.Sqrt(floats.Dot(s, s) / float64(len(s))) }

// Max returns the largest value.
func (s Series) Max() float64 { return s.Quantile(1) }

// Median returns the middle value, or the mean of the two in the middle.
func (s Series) Median() float64 {
	if len(s) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

// Quantile returns the smallest value that a share p of the values do not exceed.
func (s Series) Quantile(p float64) float64 {
	if len(s) == 0 || floats.HasNaN(s) {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(s)), nil)
}
