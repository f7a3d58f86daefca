package lie

import "math"

// Mat3 is a 3×3 matrix whose fields are its rows: m.X.Y is in the first row and the second column.
// Its zero value is the zero matrix, not the identity.
type Mat3 struct{ X, Y, Z Vec3 }

// Identity returns I.
func Identity() Mat3 { return Diag(Splat(1)) }

// Diag returns the matrix with d on its diagonal.
func Diag(d Vec3) Mat3 { return Mat3{Vec3{X: d.X}, Vec3{Y: d.Y}, Vec3{Z: d.Z}} }

// Skew returns the matrix that takes b to a × b.
func Skew(a Vec3) Mat3 {
	return Mat3{Vec3{0, -a.Z, a.Y}, Vec3{a.Z, 0, -a.X}, Vec3{-a.Y, a.X, 0}}
}

// Outer returns abᵀ.
func Outer(a, b Vec3) Mat3 { return Mat3{b.Scale(a.X), b.Scale(a.Y), b.Scale(a.Z)} }

// Add returns m + n.
func (m Mat3) Add(n Mat3) Mat3 { return Mat3{m.X.Add(n.X), m.Y.Add(n.Y), m.Z.Add(n.Z)} }

// Sub returns m − n.
func (m Mat3) Sub(n Mat3) Mat3 { return Mat3{m.X.Sub(n.X), m.Y.Sub(n.Y), m.Z.Sub(n.Z)} }

// Scale returns s·m.
func (m Mat3) Scale(s float64) Mat3 { return Mat3{m.X.Scale(s), m.Y.Scale(s), m.Z.Scale(s)} }

// T returns mᵀ.
func (m Mat3) T() Mat3 {
	return Mat3{Vec3{m.X.X, m.Y.X, m.Z.X}, Vec3{m.X.Y, m.Y.Y, m.Z.Y}, Vec3{m.X.Z, m.Y.Z, m.Z.Z}}
}

// Apply returns m·v.
func (m Mat3) Apply(v Vec3) Vec3 {
	return Vec3{
		m.X.X*v.X + m.X.Y*v.Y + m.X.Z*v.Z,
		m.Y.X*v.X + m.Y.Y*v.Y + m.Y.Z*v.Z,
		m.Z.X*v.X + m.Z.Y*v.Y + m.Z.Z*v.Z,
	}
}

// ApplyT returns mᵀ·v.
func (m Mat3) ApplyT(v Vec3) Vec3 {
	return Vec3{
		m.X.X*v.X + m.Y.X*v.Y + m.Z.X*v.Z,
		m.X.Y*v.X + m.Y.Y*v.Y + m.Z.Y*v.Z,
		m.X.Z*v.X + m.Y.Z*v.Y + m.Z.Z*v.Z,
	}
}

// Mul returns m·n.
func (m Mat3) Mul(n Mat3) Mat3 {
	// The compiler keeps a Vec3 in registers, but copies a Mat3 for each call, so this works by rows.
	return Mat3{mix(m.X, n.X, n.Y, n.Z), mix(m.Y, n.X, n.Y, n.Z), mix(m.Z, n.X, n.Y, n.Z)}
}

// mix returns the sum of x, y and z with weights w.
func mix(w, x, y, z Vec3) Vec3 {
	return Vec3{w.X*x.X + w.Y*y.X + w.Z*z.X, w.X*x.Y + w.Y*y.Y + w.Z*z.Y, w.X*x.Z + w.Y*y.Z + w.Z*z.Z}
}

// Sandwich returns m·p·mᵀ: the covariance of m·v, when p is that of v.
func (m Mat3) Sandwich(p Mat3) Mat3 {
	x, y, z := mix(m.X, p.X, p.Y, p.Z), mix(m.Y, p.X, p.Y, p.Z), mix(m.Z, p.X, p.Y, p.Z)
	return Mat3{
		Vec3{x.Dot(m.X), x.Dot(m.Y), x.Dot(m.Z)},
		Vec3{y.Dot(m.X), y.Dot(m.Y), y.Dot(m.Z)},
		Vec3{z.Dot(m.X), z.Dot(m.Y), z.Dot(m.Z)},
	}
}

// Diagonal returns the diagonal of m.
func (m Mat3) Diagonal() Vec3 { return Vec3{m.X.X, m.Y.Y, m.Z.Z} }

// Array returns the elements by row, then column.
func (m Mat3) Array() [3][3]float64 { return [3][3]float64{m.X.Array(), m.Y.Array(), m.Z.Array()} }

// Whitener returns the lower-triangular W with W·m·Wᵀ = I, the inverse of m's Cholesky factor.
// It reads the lower triangle, and reports false unless m is finite and positive definite.
func (m Mat3) Whitener() (Mat3, bool) {
	wx := 1 / math.Sqrt(m.X.X)
	yx, zx := m.Y.X*wx, m.Z.X*wx
	wy := 1 / math.Sqrt(m.Y.Y-yx*yx)
	zy := (m.Z.Y - zx*yx) * wy
	wz := 1 / math.Sqrt(m.Z.Z-zx*zx-zy*zy)
	w := Mat3{Vec3{X: wx}, Vec3{X: -yx * wx * wy, Y: wy}, Vec3{(zy*yx*wy - zx) * wx * wz, -zy * wy * wz, wz}}
	return w, wx > 0 && wy > 0 && wz > 0 && w.Diagonal().Finite()
}
