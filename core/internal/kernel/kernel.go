// Package kernel holds the inner loops over a covariance's rows. Each is written in Go, and again in
// assembly for amd64 with AVX. The two round alike, to the last bit.
//
// Only the first n states are in use. Beyond them every row must be zero, since the assembly works in whole vectors.
package kernel

import "github.com/ct-eskf/ct_eskf/core/lie"

// States is the length of a row, which the assembly has built in.
const States = 58

// Row has a value for each state.
type Row interface{ ~[States]float64 }

// Column is one column of a sparse matrix H that has three rows.
type Column struct {
	Value lie.Vec3
	State int
}

// Apply returns H·e.
func Apply[R Row](h []Column, e *R) (v lie.Vec3) {
	for i := range h {
		v = v.Add(h[i].Value.Scale((*e)[h[i].State]))
	}
	return v
}

// Multiply sets product to H·m. The product may be three rows of m itself.
func Multiply[R Row](product *[3]R, h []Column, m []R, n int) {
	if !multiplyVectors(product, h, m, n) {
		multiplyScalars(product, h, m, n)
	}
}

func multiplyScalars[R Row](product *[3]R, h []Column, m []R, n int) {
	// Two columns at once halve the loads of h. The length of a row is even.
	for j := 0; j < n; j += 2 {
		var even, odd lie.Vec3
		for i := range h {
			value, row := h[i].Value, &m[h[i].State]
			even = even.Add(value.Scale((*row)[j]))
			odd = odd.Add(value.Scale((*row)[j+1]))
		}
		product[0][j], product[1][j], product[2][j] = even.X, even.Y, even.Z
		product[0][j+1], product[1][j+1], product[2][j+1] = odd.X, odd.Y, odd.Z
	}
}

// MultiplyT returns the rows of H·mᵀ.
func MultiplyT[R Row](h []Column, m *[3]R) (x, y, z lie.Vec3) {
	var c [3][4]float64
	if !multiplyTVectors(&c, h, m) {
		return multiplyTScalars(h, m)
	}
	x = lie.Vec3{X: c[0][0], Y: c[1][0], Z: c[2][0]}
	y = lie.Vec3{X: c[0][1], Y: c[1][1], Z: c[2][1]}
	z = lie.Vec3{X: c[0][2], Y: c[1][2], Z: c[2][2]}
	return x, y, z
}

func multiplyTScalars[R Row](h []Column, m *[3]R) (x, y, z lie.Vec3) {
	for i := range h {
		value, other := h[i].Value, At(m, h[i].State)
		x = x.Add(other.Scale(value.X))
		y = y.Add(other.Scale(value.Y))
		z = z.Add(other.Scale(value.Z))
	}
	return x, y, z
}

// At returns a column of three rows.
func At[R Row](m *[3]R, j int) lie.Vec3 { return lie.Vec3{X: m[0][j], Y: m[1][j], Z: m[2][j]} }

// Substitute changes the covariance p to that of an error whose three states from index at are replaced by H·e.
func Substitute[R Row](p []R, at int, h []Column) {
	rows := (*[3]R)(p[at:])
	Multiply(rows, h, p, len(p))
	x, y, z := MultiplyT(h, rows)
	rows[0][at] = x.X
	rows[1][at], rows[1][at+1] = y.X, y.Y
	rows[2][at], rows[2][at+1], rows[2][at+2] = z.X, z.Y, z.Z
	if !mirrorVectors(p, at) {
		mirrorScalars(p, at)
	}
}

// mirrorScalars copies three rows into their columns. Where the two cross, the lower triangle prevails.
func mirrorScalars[R Row](p []R, at int) {
	x, y, z := &p[at], &p[at+1], &p[at+2]
	for j := range min(len(p), States) {
		row := &p[j]
		(*row)[at], (*row)[at+1], (*row)[at+2] = (*x)[j], (*y)[j], (*z)[j]
	}
}

// Downdate takes rootᵀ·root out of the symmetric p, except between two states that both have their bit set in held.
func Downdate[R Row](p []R, root *[3]R, held uint64) {
	if !downdateVectors(p, root, held) {
		downdateScalars(p, root, held)
	}
}

func downdateScalars[R Row](p []R, root *[3]R, held uint64) {
	for i := range p {
		own, row := At(root, i), &p[i]
		var skipped uint64
		if held>>i&1 != 0 {
			skipped = held
		}
		for j := range i + 1 {
			if skipped&1 == 0 {
				(*row)[j] -= own.Dot(At(root, j))
				p[j][i] = (*row)[j]
			}
			skipped >>= 1
		}
	}
}
