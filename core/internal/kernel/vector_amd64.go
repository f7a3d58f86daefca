//go:build !purego

package kernel

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// The assembly takes 12 or 4 columns at a time, and must stay within a row.
const (
	mostToMultiply = States / 12 * 12
	mostToDowndate = States / 4 * 4
)

// Each of these reports false, and does nothing, if the assembly cannot be used. That checks no bounds, so they do.

func multiplyVectors[R Row](product *[3]R, h []Column, m []R, n int) bool {
	if !cpu.X86.HasAVX || n > mostToMultiply || len(h) == 0 {
		return false
	}
	for i := range h {
		_ = &m[h[i].State]
	}
	multiplyAVX(&product[0][0], &h[0], len(h), &m[0][0], (n-1)/12*12)
	return true
}

// multiplyTVectors sets the product's columns, each with a spare element.
func multiplyTVectors[R Row](columns *[3][4]float64, h []Column, m *[3]R) bool {
	if !cpu.X86.HasAVX || len(h) == 0 {
		return false
	}
	for i := range h {
		_ = &m[0][h[i].State]
	}
	multiplyTAVX(columns, &h[0], len(h), &m[0][0])
	return true
}

func mirrorVectors[R Row](p []R, at int) bool {
	if !cpu.X86.HasAVX || len(p) > States {
		return false
	}
	_ = &p[at+2]
	mirrorAVX(&p[0][at], &p[at][0], len(p))
	return true
}

// downdateVectors works out both triangles, which is quicker than to copy one.
func downdateVectors[R Row](p []R, root *[3]R, held uint64) bool {
	if !cpu.X86.HasAVX || len(p) > mostToDowndate {
		return false
	}
	free := *root
	for rest := held & (1<<len(p) - 1); rest != 0; rest &= rest - 1 {
		j := bits.TrailingZeros64(rest)
		free[0][j], free[1][j], free[2][j] = 0, 0, 0
	}
	downdateAVX(&p[0][0], len(p), &root[0][0], &free[0][0], held)
	return true
}

// multiplyAVX is told where the last twelve columns start.
//
//go:noescape
func multiplyAVX(product *float64, h *Column, count int, m *float64, last int)

//go:noescape
func multiplyTAVX(columns *[3][4]float64, h *Column, count int, m *float64)

//go:noescape
func mirrorAVX(columns, rows *float64, n int)

// downdateAVX takes root[:,i]ᵀ·root from each row i, or root[:,i]ᵀ·free if i is held.
//
//go:noescape
func downdateAVX(p *float64, n int, root, free *float64, held uint64)
