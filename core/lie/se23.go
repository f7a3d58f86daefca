package lie

// SE23 is an extended pose: the 5×5 matrix with top rows [R V P] and the identity below:
// a rotation, a velocity and a position. The group's identity is SE23{R: Identity()}.
type SE23 struct {
	R    Mat3
	V, P Vec3
}

// ExpSE23 returns the group exponential of the tangent vector (phi, nu, rho).
func ExpSE23(phi, nu, rho Vec3) SE23 {
	a, b, c := series(phi)
	jacobian := polynomial(phi, b, c)
	return SE23{polynomial(phi, a, b), jacobian.Apply(nu), jacobian.Apply(rho)}
}

// Mul returns a·b.
func (a SE23) Mul(b SE23) SE23 {
	return SE23{a.R.Mul(b.R), a.R.Apply(b.V).Add(a.V), a.R.Apply(b.P).Add(a.P)}
}

// Inverse returns a⁻¹.
func (a SE23) Inverse() SE23 {
	return SE23{a.R.T(), a.R.ApplyT(a.V).Scale(-1), a.R.ApplyT(a.P).Scale(-1)}
}
