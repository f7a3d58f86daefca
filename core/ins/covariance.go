package ins

import (
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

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

// substitute replaces the errors of three states by H·e, in the covariance and in the trail.
// Φ and every T are block triangular, so each is a few of these, in an order that replaces no error while it is still needed.
func (f *Filter) substitute(part int, h []kernel.Column) {
	n := f.states()
	kernel.Substitute(f.P[:n], part, h)
	if f.trail == nil {
		return
	}
	for j := range n {
		row := &f.trail.cross[j]
		row.SetPart(part, kernel.Apply(h, row))
	}
}

// turn rotates the errors of three states.
func (f *Filter) turn(part int, rotation *lie.Mat3) {
	var h [3]kernel.Column
	for i := range h {
		h[i] = kernel.Column{State: part + i, Value: column(rotation, i)}
	}
	f.substitute(part, h[:])
}

// axes are the unit vectors. A linear map's values at them are its columns.
var axes = [3]lie.Vec3{{X: 1}, {Y: 1}, {Z: 1}}

func column(m *lie.Mat3, i int) lie.Vec3 { return product(m, axes[i]) }

// Joint returns the covariance of two 3-vectors, given their Jacobians.
func (f *Filter) Joint(a, b *Jacobian) (aa, ab, bb lie.Mat3) {
	inA, inB := a.used(), b.used()
	for rest := inA | inB; rest != 0; {
		i := rest.next()
		withB := b.timesOver(inB, &f.P[i])
		if inA.has(i) {
			addOuter(&aa, a[i], a.timesOver(inA, &f.P[i]))
			addOuter(&ab, a[i], withB)
		}
		if inB.has(i) {
			addOuter(&bb, b[i], withB)
		}
	}
	return aa, ab, bb
}
