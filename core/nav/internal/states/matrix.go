package states

import "github.com/ct-eskf/ct_eskf/core/lie"

// These change a matrix in place, for the paths of every sample and update. The compiler keeps a
// Vec3 in registers, but copies a Mat3 for each of its methods, which costs more than the arithmetic.

// AddScaled adds s·n to m.
func AddScaled(m, n *lie.Mat3, s float64) {
	m.X = m.X.Add(n.X.Scale(s))
	m.Y = m.Y.Add(n.Y.Scale(s))
	m.Z = m.Z.Add(n.Z.Scale(s))
}

// AddTransposed adds nᵀ to m.
func AddTransposed(m, n *lie.Mat3) {
	m.X = m.X.Add(lie.Vec3{X: n.X.X, Y: n.Y.X, Z: n.Z.X})
	m.Y = m.Y.Add(lie.Vec3{X: n.X.Y, Y: n.Y.Y, Z: n.Z.Y})
	m.Z = m.Z.Add(lie.Vec3{X: n.X.Z, Y: n.Y.Z, Z: n.Z.Z})
}

// AddDiagonal adds d to the diagonal of m.
func AddDiagonal(m *lie.Mat3, d lie.Vec3) {
	m.X.X += d.X
	m.Y.Y += d.Y
	m.Z.Z += d.Z
}

// AddOuter adds s·a·bᵀ to m.
func AddOuter(m *lie.Mat3, a, b lie.Vec3, s float64) {
	m.X = m.X.Add(b.Scale(a.X).Scale(s))
	m.Y = m.Y.Add(b.Scale(a.Y).Scale(s))
	m.Z = m.Z.Add(b.Scale(a.Z).Scale(s))
}
