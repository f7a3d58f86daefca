package lie

import "math"

// Exp returns the rotation about the direction of phi, by its length.
func Exp(phi Vec3) Mat3 {
	a, b, _ := series(phi)
	return polynomial(phi, a, b)
}

// Log returns the shortest rotation vector of r.
func Log(r Mat3) Vec3 {
	q := r.Quat()
	axis := Vec3{q.X, q.Y, q.Z}
	sin := axis.Norm()
	if sin == 0 {
		return Vec3{}
	}
	return axis.Scale(2 * math.Atan2(sin, q.W) / sin)
}

// series returns sin θ/θ, (1−cos θ)/θ² and (θ−sin θ)/θ³ for θ = |phi|.
func series(phi Vec3) (a, b, c float64) {
	t2 := phi.Dot(phi)
	if t2 < 1e-3 { // the next term is below rounding, and the closed forms cancel
		return 1 - t2*(1.0/6-t2*(1.0/120-t2*(1.0/5040))),
			0.5 - t2*(1.0/24-t2*(1.0/720-t2*(1.0/40320))),
			1.0/6 - t2*(1.0/120-t2*(1.0/5040-t2*(1.0/362880)))
	}
	t := math.Sqrt(t2)
	sin, cos := math.Sincos(t)
	return sin / t, (1 - cos) / t2, (t - sin) / (t2 * t)
}

// polynomial returns I + a·phi× + b·(phi×)².
func polynomial(phi Vec3, a, b float64) (m Mat3) {
	d, s, q := 1-b*phi.Dot(phi), phi.Scale(a), phi.Scale(b)
	m.X = Vec3{d + q.X*phi.X, q.X*phi.Y - s.Z, q.X*phi.Z + s.Y}
	m.Y = Vec3{q.Y*phi.X + s.Z, d + q.Y*phi.Y, q.Y*phi.Z - s.X}
	m.Z = Vec3{q.Z*phi.X - s.Y, q.Z*phi.Y + s.X, d + q.Z*phi.Z}
	return m
}

// FromRPY returns the rotation by roll about x, then pitch about y, then yaw about z, all fixed axes.
func FromRPY(rpy Vec3) Mat3 {
	sr, cr := math.Sincos(rpy.X)
	sp, cp := math.Sincos(rpy.Y)
	sy, cy := math.Sincos(rpy.Z)
	return Mat3{
		Vec3{cy * cp, cy*sp*sr - sy*cr, cy*sp*cr + sy*sr},
		Vec3{sy * cp, sy*sp*sr + cy*cr, sy*sp*cr - cy*sr},
		Vec3{-sp, cp * sr, cp * cr},
	}
}

// RPY inverts FromRPY. Roll and yaw lose their meaning at a pitch of ±π/2.
func (m Mat3) RPY() Vec3 {
	return Vec3{math.Atan2(m.Z.Y, m.Z.Z), math.Atan2(-m.Z.X, math.Hypot(m.Z.Y, m.Z.Z)), math.Atan2(m.Y.X, m.X.X)}
}

// Quat is a Hamilton quaternion, in the order of ROS.
type Quat struct{ X, Y, Z, W float64 }

// Norm returns the length of q.
func (q Quat) Norm() float64 { return math.Sqrt(q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W) }

// Mat returns the rotation of q, which need not be of unit length. The zero Quat is not a rotation, and gives NaN.
func (q Quat) Mat() Mat3 {
	s := 2 / (q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W)
	return polynomial(Vec3{q.X, q.Y, q.Z}, s*q.W, s)
}

// Quat returns the unit quaternion of the rotation m, with W ≥ 0.
func (m Mat3) Quat() Quat {
	// Each case is the quaternion times one of its own components; the largest keeps precision.
	var q Quat
	switch trace := m.X.X + m.Y.Y + m.Z.Z; {
	case trace >= m.X.X && trace >= m.Y.Y && trace >= m.Z.Z:
		q = Quat{m.Z.Y - m.Y.Z, m.X.Z - m.Z.X, m.Y.X - m.X.Y, 1 + trace}
	case m.X.X >= m.Y.Y && m.X.X >= m.Z.Z:
		q = Quat{1 + 2*m.X.X - trace, m.X.Y + m.Y.X, m.X.Z + m.Z.X, m.Z.Y - m.Y.Z}
	case m.Y.Y >= m.Z.Z:
		q = Quat{m.X.Y + m.Y.X, 1 + 2*m.Y.Y - trace, m.Y.Z + m.Z.Y, m.X.Z - m.Z.X}
	default:
		q = Quat{m.X.Z + m.Z.X, m.Y.Z + m.Z.Y, 1 + 2*m.Z.Z - trace, m.Y.X - m.X.Y}
	}
	s := math.Copysign(1/q.Norm(), q.W)
	return Quat{s * q.X, s * q.Y, s * q.Z, s * q.W}
}
