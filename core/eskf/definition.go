package eskf

import "gonum.org/v1/gonum/mat"

// Definition is an error definition a, given by the matrix A(x̂) with ξa = A(x̂)·ξb, where b is the
// model's own. A must be invertible; where it is not, what is derived from it is NaN.
type Definition[X any] func(X) *mat.Dense

// Inverse returns b as seen from a.
func (a Definition[X]) Inverse() Definition[X] {
	return func(x X) *mat.Dense { return inverse(a(x)) }
}

// From returns a as seen from c, where both are given against the same b.
func (a Definition[X]) From(c Definition[X]) Definition[X] {
	return func(x X) *mat.Dense { return product(a(x), inverse(c(x))) }
}

// T returns the covariance transformation from b to a, A⁻¹(x̂⁺)·A(x̂⁻). The paper's other form,
// from a to b, is a.Inverse().T: A(x̂⁺)·A⁻¹(x̂⁻).
func (a Definition[X]) T(before, after X) *mat.Dense { return product(inverse(a(after)), a(before)) }

// Express returns the model in another error definition. A correction moves the state as the
// equivalent one would in the original, so the two agree after one update, and not only to first order.
func Express[X, U any](model Model[X, U], a Definition[X]) Model[X, U] {
	return expressed[X, U]{model, a}
}

type expressed[X, U any] struct {
	Model[X, U]
	a Definition[X]
}

func (m expressed[X, U]) Propagate(x X, u U) (next X, phi, q *mat.Dense) {
	next, phi, q = m.Model.Propagate(x, u)
	a := m.a(next)
	return next, product(product(a, phi), inverse(m.a(x))), Congruence(a, q)
}

func (m expressed[X, U]) Correct(x X, e *mat.VecDense) X {
	var own mat.VecDense
	own.MulVec(inverse(m.a(x)), e)
	return m.Model.Correct(x, &own)
}

// ExpressSensor returns the sensor in another error definition: Ha = Hb·A⁻¹.
func ExpressSensor[X any](sensor Sensor[X], a Definition[X]) Sensor[X] {
	return func(x X) Observation {
		o := sensor(x)
		if o.H != nil { // Update refuses it otherwise
			o.H = product(o.H, inverse(a(x)))
		}
		return o
	}
}
