package ins

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Trail ties a filter's error to its error at an earlier mark, for smoothing. Every step that acts on
// the covariance acts on the trail too, each T included, so the backward pass needs to know none of them.
type Trail struct {
	cross      Covariance // row j holds the covariance of the marked error j with the present error
	p          Covariance // of the marked error, given all that has been measured since
	correction Error      // of the marked state, by those measurements
}

// Mark starts a trail, and attaches it. Copies of the filter share it, so only one of them may go on.
func (f *Filter) Mark(t *Trail) { *t, f.trail = Trail{cross: f.P, p: f.P}, t }

// Attached reports whether t is the filter's trail.
func (f *Filter) Attached(t *Trail) bool { return f.trail == t }

// Unmark detaches the trail.
func (f *Filter) Unmark() { f.trail = nil }

// Follow tells the trail of a linear change that the caller makes to the error, and so to P.
func (f *Filter) Follow(change func(Error) Error) {
	if f.trail != nil {
		for j := range f.states() {
			f.trail.cross[j] = change(f.trail.cross[j])
		}
	}
}

func (t *Trail) absorb(n int, g *gain, h *Jacobian, white lie.Vec3) {
	var root Jacobian
	for j := range n {
		root[j] = g.whitener.Apply(h.times(&t.cross[j]))
	}
	for j := range n {
		if !g.holds(j) {
			t.correction[j] += root[j].Dot(white)
		}
		for i := range n {
			if !g.holds(i) || !g.holds(j) {
				t.cross[j][i] -= root[j].Dot(g.rootOf(i))
				t.p[j][i] -= root[j].Dot(root[i])
			}
		}
	}
}

// Link is one step of a Rauch-Tung-Striebel smoother: the marked error is Offset + Gain·e + noise,
// where e is the error at the trail's end.
type Link struct {
	Offset      Error
	Gain, Noise Covariance
}

// Link closes the attached trail. It reports false if P is not positive definite.
func (f *Filter) Link(l *Link) bool {
	// Scaling to unit variances, with a little on the diagonal, copes with states that are known exactly.
	var memory Error
	n := f.states()
	scale := memory[:n]
	for i := range scale {
		if f.P[i][i] > 0 {
			scale[i] = 1 / math.Sqrt(f.P[i][i])
		}
	}
	p, cross := mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	for i := range scale {
		for j := range scale {
			p.SetSym(i, j, f.P[i][j]*scale[i]*scale[j])
			cross.Set(i, j, f.trail.cross[j][i]*scale[i])
		}
		p.SetSym(i, i, 1+1e-12)
	}
	var factor mat.Cholesky
	if !factor.Factorize(p) || factor.SolveTo(cross, cross) != nil {
		return false
	}
	*l = Link{Offset: f.trail.correction}
	for j := range scale {
		for i := range scale {
			l.Gain[j][i] = cross.At(i, j) * scale[i]
		}
		for k := range j + 1 {
			v := f.trail.p[j][k] - floats.Dot(l.Gain[j][:n], f.trail.cross[k][:n])
			l.Noise[j][k], l.Noise[k][j] = v, v
		}
	}
	return true
}

// Back returns the error at the mark and its covariance, given those at the trail's end.
func (l *Link) Back(e *Error, p *Covariance) (marked Error, covariance Covariance) {
	n := MaxStates
	for n > 0 && p[n-1][n-1] == 0 && l.Noise[n-1][n-1] == 0 && l.Offset[n-1] == 0 && e[n-1] == 0 {
		n-- // a state that is not estimated
	}
	for j := range n {
		var row Error
		for i := range n {
			row[i] = floats.Dot(l.Gain[j][:n], p[i][:n])
		}
		marked[j] = l.Offset[j] + floats.Dot(l.Gain[j][:n], e[:n])
		for k := range j + 1 {
			v := l.Noise[j][k] + floats.Dot(row[:n], l.Gain[k][:n])
			covariance[j][k], covariance[k][j] = v, v
		}
	}
	return marked, covariance
}
