package ins

import "github.com/ct-eskf/ct_eskf/core/lie"

// Covariance is the symmetric covariance of an Error.
type Covariance [MaxStates]Error

// Block returns the 3×3 block that starts at a row and a column.
func (p *Covariance) Block(row, column int) lie.Mat3 {
	return lie.Mat3{X: p[row].Part(column), Y: p[row+1].Part(column), Z: p[row+2].Part(column)}
}

// SetBlock sets the block on the diagonal at index at from the lower triangle of m.
func (p *Covariance) SetBlock(at int, m lie.Mat3) {
	p[at].SetPart(at, lie.Vec3{X: m.X.X, Y: m.Y.X, Z: m.Z.X})
	p[at+1].SetPart(at, lie.Vec3{X: m.Y.X, Y: m.Y.Y, Z: m.Z.Y})
	p[at+2].SetPart(at, m.Z)
}

// Reset makes state i independent of all others, with a variance.
func (p *Covariance) Reset(i int, variance float64) {
	for j := range p {
		p[i][j], p[j][i] = 0, 0
	}
	p[i][i] = variance
}

// navigation counts the states of attitude, velocity and position, the only ones that Φ and T change.
const navigation = GyroBias

// sandwich sets P to M·P·Mᵀ.
// The function apply multiplies an error by M, which may change the navigation states only.
func (f *Filter) sandwich(apply func(*Error)) {
	p, n := &f.P, f.states()
	if f.trail != nil {
		for j := range n {
			apply(&f.trail.cross[j])
		}
	}
	for i := range n {
		apply(&p[i])
	}
	// p is now P·Mᵀ. Its transpose M·P has the same rows beyond the navigation block.
	for i := range navigation {
		for j := range i {
			p[i][j], p[j][i] = p[j][i], p[i][j]
		}
		for j := navigation; j < n; j++ {
			p[i][j] = p[j][i]
		}
	}
	for i := range navigation {
		apply(&p[i])
		for j := range i {
			p[j][i] = p[i][j]
		}
	}
}

// Jacobian is the derivative of a 3-vector by an Error, as one column for each state.
type Jacobian [MaxStates]lie.Vec3

// SetBlock sets the three columns from index at.
func (h *Jacobian) SetBlock(at int, m lie.Mat3) {
	m = m.T()
	h[at], h[at+1], h[at+2] = m.X, m.Y, m.Z
}

// Premultiply sets h to m·h.
func (h *Jacobian) Premultiply(m lie.Mat3) {
	for i, column := range h {
		if column != (lie.Vec3{}) {
			h[i] = m.Apply(column)
		}
	}
}

// times returns h·e.
func (h *Jacobian) times(e *Error) (v lie.Vec3) {
	for i := range h {
		v = v.Add(h[i].Scale(e[i]))
	}
	return v
}

// timesT returns h·gᵀ.
func (h *Jacobian) timesT(g *Jacobian) lie.Mat3 {
	var x, y, z lie.Vec3
	for i := range h {
		if column := h[i]; column != (lie.Vec3{}) {
			x, y, z = x.Add(g[i].Scale(column.X)), y.Add(g[i].Scale(column.Y)), z.Add(g[i].Scale(column.Z))
		}
	}
	return lie.Mat3{X: x, Y: y, Z: z}
}

// project returns h·p over the first n states.
func (p *Covariance) project(n int, h *Jacobian) (hp Jacobian) {
	for i := range n {
		if column := h[i]; column != (lie.Vec3{}) {
			for j, v := range p[i][:n] {
				hp[j] = hp[j].Add(column.Scale(v))
			}
		}
	}
	return hp
}
