// Package covariance converts between the filter's covariances and the arrays in ROS messages.
// It has no state.
package covariance

import "github.com/ct-eskf/ct_eskf/core/lie"

// Variances from which an axis counts as not measured. Drivers disown one with 1e3, 1e6 or 1e12, by taste.
const (
	UselessPosition = 1e6 // m²
	UselessVelocity = 1e3 // m²/s²
)

// UpperLeft returns the first 3×3 block of a row-major matrix.
func UpperLeft(m []float64, columns int) lie.Mat3 {
	row := func(i int) lie.Vec3 { return lie.Vec3{X: m[i*columns], Y: m[i*columns+1], Z: m[i*columns+2]} }
	return lie.Mat3{X: row(0), Y: row(1), Z: row(2)}
}

// Usable makes a stated covariance positive definite. A variance that is zero, negative or NaN
// gives way to the default sigma; one that reaches useless marks its axis as not measured.
func Usable(stated lie.Mat3, sigma lie.Vec3, useless float64) (_ lie.Mat3, measured [3]bool) {
	variance := stated.Diagonal().Array()
	fallback := sigma.Times(sigma).Array()
	for i, v := range variance {
		measured[i] = !(v >= useless)
		if !(v > 0 && v < useless) {
			variance[i] = fallback[i]
		}
	}
	diagonal := lie.Vec3{X: variance[0], Y: variance[1], Z: variance[2]}
	correlated := stated != lie.Diag(diagonal)
	if correlated && diagonal == stated.Diagonal() {
		symmetric := stated.Add(stated.T()).Scale(0.5)
		if _, positive := symmetric.Whitener(); positive {
			return symmetric, measured
		}
	}
	return lie.Diag(diagonal), measured
}
