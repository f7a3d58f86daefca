package crosscheck

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	mostPoints = 48
	// blockPoints are averaged where a relation depends on a derivative, which would magnify noise.
	blockPoints = 3
	mostBlocks  = mostPoints / blockPoints
)

// span is a stretch of bins that ends before one. Each of its points is the mean of stride bins.
type span struct {
	end            int64
	points, stride int
}

func (s span) step() float64 { return float64(s.stride) * binLength.Seconds() }

// series is a quantity at each point of a span. It is nil if the sensor did not cover the span.
type series []lie.Vec3

// buffer is the memory of a series.
type buffer [mostPoints]lie.Vec3

func (s series) mapped(by lie.Mat3, into *buffer) series {
	if s == nil {
		return nil
	}
	for i, v := range s {
		into[i] = by.Apply(v)
	}
	return into[:len(s)]
}

// rate returns the derivative at a point, by central differences.
func (s series) rate(i int, step float64) lie.Vec3 {
	before, after := max(i-1, 0), min(i+1, len(s)-1)
	return s[after].Sub(s[before]).Scale(1 / (step * float64(after-before)))
}

func (s series) mean() (sum lie.Vec3) {
	for _, v := range s {
		sum = sum.Add(v)
	}
	return sum.Scale(1 / float64(len(s)))
}

// median is that of each axis.
func (s series) median() lie.Vec3 {
	var x, y, z [mostPoints]float64
	for i, v := range s {
		x[i], y[i], z[i] = v.X, v.Y, v.Z
	}
	middle := func(values []float64) float64 {
		slices.Sort(values)
		return values[len(values)/2]
	}
	return lie.Vec3{X: middle(x[:len(s)]), Y: middle(y[:len(s)]), Z: middle(z[:len(s)])}
}

// level returns a vector's horizontal part as a complex number, so that a product turns it.
func level(v lie.Vec3) complex128 { return complex(v.X, v.Y) }

func turnBy(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

func times(z complex128, s float64) complex128 { return complex(real(z)*s, imag(z)*s) }

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

func length(z complex128) float64 { return math.Sqrt(dot(z, z)) }

func direction(z complex128) complex128 {
	if z == 0 {
		return 1
	}
	return times(z, 1/length(z))
}

// bestTurn returns the rotation that brings b closest to a.
func bestTurn(a, b []complex128) complex128 {
	var sum complex128
	for i := range a {
		sum += a[i] * cmplx.Conj(b[i])
	}
	return direction(sum)
}

// power returns the mean square.
func power(a []complex128) (sum float64) {
	for _, z := range a {
		sum += dot(z, z)
	}
	return sum / float64(len(a))
}

// integrate turns rates into their integral at the middle of each step, less its mean.
func integrate(a []complex128, step float64) {
	var sum, mean complex128
	for i, rate := range a {
		half := times(rate, step/2)
		a[i] = sum + half
		sum += half + half
		mean += a[i]
	}
	mean = times(mean, 1/float64(len(a)))
	for i := range a {
		a[i] -= mean
	}
}

// detrend takes out the straight line that fits best, which is what a bias adds to an integral.
func detrend(a []complex128) {
	n := float64(len(a))
	middle := (n - 1) / 2
	var mean, slope complex128
	for i, z := range a {
		mean += z
		slope += times(z, float64(i)-middle)
	}
	mean = times(mean, 1/n)
	slope = times(slope, 12/(n*(n*n-1)))
	for i := range a {
		a[i] -= mean + times(slope, float64(i)-middle)
	}
}
