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
func Usable(stated lie.Mat3, sigma lie.Vec3, useless float64) (usable lie.Mat3, measured [3]bool) {
	variance := func(v, sigma float64) float64 {
		if v > 0 && v < useless {
			return v
		}
		return sigma * sigma
	}
	x, y, z := stated.X.X, stated.Y.Y, stated.Z.Z
	measured = [3]bool{!(x >= useless), !(y >= useless), !(z >= useless)}
	usable.X.X = variance(x, sigma.X)
	usable.Y.Y = variance(y, sigma.Y)
	usable.Z.Z = variance(z, sigma.Z)
	if allKept := usable.X.X == x && usable.Y.Y == y && usable.Z.Z == z; allKept && stated != usable {
		symmetric := stated.Add(stated.T()).Scale(0.5)
		if _, positive := symmetric.Whitener(); positive {
			return symmetric, measured
		}
	}
	return usable, measured
}
