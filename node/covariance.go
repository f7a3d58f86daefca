package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// Drivers disown an axis with a huge variance: 1e3, 1e6 or 1e12, by taste.
const (
	uselessPositionVariance = 1e6
	uselessVelocityVariance = 1e3
)

// upperLeft returns the first 3×3 block of a row-major matrix.
func upperLeft(m []float64, columns int) lie.Mat3 {
	row := func(i int) lie.Vec3 { return lie.Vec3{X: m[i*columns], Y: m[i*columns+1], Z: m[i*columns+2]} }
	return lie.Mat3{X: row(0), Y: row(1), Z: row(2)}
}

// covariance is usableCovariance with an input's own default sigma, times a shape.
func (n *Node) covariance(in *input, stated lie.Mat3, shape lie.Vec3, useless float64) (lie.Mat3, [3]bool) {
	if !(stated.X.X > 0) && in.used == 0 && !n.reported(in, noCovariance) {
		n.report(in, noCovariance, in.sigma)
	}
	return usableCovariance(stated, shape.Scale(in.sigma), useless)
}

// usableCovariance makes a stated covariance positive definite. A variance that is zero, negative
// or NaN gives way to the default sigma; one that reaches useless marks its axis as not measured.
func usableCovariance(stated lie.Mat3, sigma lie.Vec3, useless float64) (_ lie.Mat3, measured [3]bool) {
	variance, fallback := stated.Diagonal().Array(), sigma.Times(sigma).Array()
	for i, v := range variance {
		if measured[i] = !(v >= useless); !(v > 0 && v < useless) {
			variance[i] = fallback[i]
		}
	}
	diagonal := lie.Vec3{X: variance[0], Y: variance[1], Z: variance[2]}
	if correlated := stated != lie.Diag(diagonal); correlated && diagonal == stated.Diagonal() {
		symmetric := stated.Add(stated.T()).Scale(0.5)
		if _, positive := symmetric.Whitener(); positive {
			return symmetric, measured
		}
	}
	return lie.Diag(diagonal), measured
}

// rowMajor lays a covariance out as ROS does, exactly symmetric.
func rowMajor(c *nav.Covariance6, out *[36]float64) {
	l, x, a := &c.Linear, &c.Cross, &c.Angular
	*out = [36]float64{
		l.X.X, l.Y.X, l.Z.X, x.X.X, x.X.Y, x.X.Z,
		l.Y.X, l.Y.Y, l.Z.Y, x.Y.X, x.Y.Y, x.Y.Z,
		l.Z.X, l.Z.Y, l.Z.Z, x.Z.X, x.Z.Y, x.Z.Z,
		x.X.X, x.Y.X, x.Z.X, a.X.X, a.Y.X, a.Z.X,
		x.X.Y, x.Y.Y, x.Z.Y, a.Y.X, a.Y.Y, a.Z.Y,
		x.X.Z, x.Y.Z, x.Z.Z, a.Z.X, a.Z.Y, a.Z.Z,
	}
}

// nine lays a covariance out likewise.
func nine(m lie.Mat3) [9]float64 {
	return [9]float64{m.X.X, m.Y.X, m.Z.X, m.Y.X, m.Y.Y, m.Z.Y, m.Z.X, m.Z.Y, m.Z.Z}
}

// flatten makes height, roll and pitch independent and as good as certain, as they are in a plane.
func flatten(c *[36]float64) {
	for i := 2; i <= 4; i++ {
		for j := range 6 {
			c[6*i+j], c[6*j+i] = 0, 0
		}
		c[7*i] = 1e-6
	}
}

// positiveDefinite eliminates one variable after another, and sees that each has variance left.
func positiveDefinite(c *nav.Covariance6) bool {
	var m [36]float64
	rowMajor(c, &m)
	for k := range 6 {
		if !(m[7*k] > 0 && m[7*k] <= math.MaxFloat64) {
			return false
		}
		for i := k + 1; i < 6; i++ {
			share := m[6*k+i] / m[7*k]
			for j := i; j < 6; j++ {
				m[6*i+j] -= share * m[6*k+j]
			}
		}
	}
	return true
}
