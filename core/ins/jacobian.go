package ins

import (
	"math"
	"math/bits"

	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Jacobian is the derivative of a 3-vector by an Error, as one column for each state.
// Most columns are zero, and its products skip them.
type Jacobian [MaxStates]lie.Vec3

// Block returns the three columns from index at.
func (h *Jacobian) Block(at int) lie.Mat3 { return lie.Mat3{X: h[at], Y: h[at+1], Z: h[at+2]}.T() }

// SetBlock sets the three columns from index at.
func (h *Jacobian) SetBlock(at int, m lie.Mat3) {
	h[at] = lie.Vec3{X: m.X.X, Y: m.Y.X, Z: m.Z.X}
	h[at+1] = lie.Vec3{X: m.X.Y, Y: m.Y.Y, Z: m.Z.Y}
	h[at+2] = lie.Vec3{X: m.X.Z, Y: m.Y.Z, Z: m.Z.Z}
}

// Premultiply sets h to m·h.
func (h *Jacobian) Premultiply(m lie.Mat3) {
	for i := range h {
		if column := &h[i]; !isZero(column) {
			*column = product(&m, *column)
		}
	}
}

// isZero takes one comparison, where == takes three. The shift drops the sign.
func isZero(v *lie.Vec3) bool {
	return (math.Float64bits(v.X)|math.Float64bits(v.Y)|math.Float64bits(v.Z))<<1 == 0
}

// states is a set of states, with a bit for each.
type states uint64

// next takes the first state out of s.
func (s *states) next() int {
	first := bits.TrailingZeros64(uint64(*s))
	*s &= *s - 1
	return first
}

func (s states) has(i int) bool { return s>>i&1 != 0 }

// used returns the columns that are not zero.
func (h *Jacobian) used() (s states) {
	for i := range h {
		if !isZero(&h[i]) {
			s |= 1 << (i & 63)
		}
	}
	return s
}

// times returns h·e.
func (h *Jacobian) times(e *Error) lie.Vec3 { return h.timesOver(h.used(), e) }

// timesOver is times, given the columns that are not zero.
func (h *Jacobian) timesOver(used states, e *Error) (v lie.Vec3) {
	for used != 0 {
		i := used.next()
		v = v.Add(h[i].Scale(e[i]))
	}
	return v
}

// sparse appends those of the first n columns that are not zero.
func (h *Jacobian) sparse(columns []kernel.Column, n int) []kernel.Column {
	for i := range h[:n] {
		if !isZero(&h[i]) {
			columns = append(columns, kernel.Column{State: i, Value: h[i]})
		}
	}
	return columns
}

// addOuter adds a·bᵀ to m.
func addOuter(m *lie.Mat3, a, b lie.Vec3) {
	m.X = m.X.Add(b.Scale(a.X))
	m.Y = m.Y.Add(b.Scale(a.Y))
	m.Z = m.Z.Add(b.Scale(a.Z))
}
