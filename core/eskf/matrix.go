package eskf

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Congruence returns M·P·Mᵀ, exactly symmetric.
func Congruence(m, p *mat.Dense) *mat.Dense { return symmetric(product(product(m, p), m.T())) }

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// inverse puts up with a large condition number, which states in mixed units give for no fault.
func inverse(a *mat.Dense) *mat.Dense {
	var b mat.Dense
	var condition mat.Condition
	if err := b.Inverse(a); errors.As(err, &condition) && math.IsInf(float64(condition), 1) {
		b.Scale(math.NaN(), a)
	}
	return &b
}

// symmetric changes p in place.
func symmetric(p *mat.Dense) *mat.Dense {
	for i := range p.RawMatrix().Rows {
		for j := range i {
			mean := (p.At(i, j) + p.At(j, i)) / 2
			p.Set(i, j, mean)
			p.Set(j, i, mean)
		}
	}
	return p
}
