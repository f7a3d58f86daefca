package eskf_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/eskf"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// The paper's theorems are tested on the inertial model, in core/ins/dense.

func newCart() eskf.Filter[pose, [2]float64] {
	return eskf.Filter[pose, [2]float64]{Model: cart{}, X: pose{0.3, 3, 4}, P: mat.NewDense(3, 3, []float64{1, 0.2, 0, 0.2, 4, 1, 0, 1, 4})}
}

func TestDiscretiseMatchesTheExponential(t *testing.T) {
	f, g := mat.NewDense(2, 2, []float64{0, 1, -2, -0.5}), mat.NewDense(2, 1, []float64{0, 3})
	phi, q := eskf.Discretise(f, g, 0.01)
	var want mat.Dense
	f.Scale(0.01, f)
	want.Exp(f)
	check.Below(t, "gap", check.Gap(phi, &want), 1e-6)
	check.Near(t, "Q", q.At(1, 1), 0.09, 1e-15)
}

// At the least of the cost, the pull of the prior and that of the measurement cancel.
func TestIteratedUpdateFindsTheMostLikelyState(t *testing.T) {
	const measured, variance = 2.0, 0.1
	cost := func(p pose) float64 {
		start := newCart()
		d := mat.NewVecDense(3, []float64{p.heading - start.X.heading, p.x - start.X.x, p.y - start.X.y})
		var weighted mat.VecDense
		check.NoError(t, weighted.SolveVec(start.P, d))
		return mat.Dot(d, &weighted) + math.Pow(math.Hypot(p.x, p.y-3)-measured, 2)/variance
	}
	slope := func(iterations int) float64 {
		f := newCart()
		f.Iterations = iterations
		check.NoError(t, f.Update(func(p pose) eskf.Observation {
			r := math.Hypot(p.x, p.y-3)
			return eskf.Observation{
				Residual: mat.NewVecDense(1, []float64{r - measured}),
				H:        mat.NewDense(1, 3, []float64{0, p.x / r, (p.y - 3) / r}), R: mat.NewDense(1, 1, []float64{variance}),
			}
		}))
		return math.Abs(cost(pose{f.X.heading, f.X.x, f.X.y + 1e-5})-cost(pose{f.X.heading, f.X.x, f.X.y - 1e-5})) / 2e-5
	}
	check.Below(t, "slope after 30 iterations", slope(30), 1e-6)
	check.Above(t, "slope after one", slope(1), 1e-3)
}

func TestSingularInnovationIsAnErrorAndChangesNothing(t *testing.T) {
	blind := func(pose) eskf.Observation {
		return eskf.Observation{Residual: mat.NewVecDense(1, []float64{1}), H: mat.NewDense(1, 3, nil), R: mat.NewDense(1, 1, nil)}
	}
	f := newCart()
	if f.Update(blind) == nil || f.SwitchUpdate(blind, inCart) == nil || f.TransformUpdate(blind, inCart) == nil {
		t.Error("no error")
	}
	if f.X != newCart().X || !mat.Equal(f.P, newCart().P) {
		t.Error("the filter changed")
	}
}

func TestConstantDefinitionNeedsNoTransformation(t *testing.T) {
	constant := eskf.Definition[pose](func(pose) *mat.Dense { return mat.NewDense(3, 3, []float64{2, 1, 0, 0, 1, 5, 1, 0, 3}) })
	identity := mat.NewDiagDense(3, []float64{1, 1, 1})
	check.Below(t, "T from b to a", check.Gap(constant.T(pose{}, pose{1, 2, 3}), identity), 1e-14)
	check.Below(t, "T from a to b", check.Gap(constant.Inverse().T(pose{}, pose{1, 2, 3}), identity), 1e-14)
	check.Above(t, "T when A varies", check.Gap(eskf.Definition[pose](inCart).T(pose{}, pose{1, 2, 3}), identity), 0.1)
}

func TestOrthogonalTransformationKeepsTheTrace(t *testing.T) {
	sheared := func(p pose) *mat.Dense { return mat.NewDense(3, 3, []float64{1, 0, 0, p.y, 1, 0, -p.x, 0, 1}) }
	plain, turned, other := newCart(), newCart(), newCart()
	check.NoError(t, plain.Update(positionSensor(pose{})))
	check.NoError(t, turned.TransformUpdate(positionSensor(pose{}), inCart))
	check.NoError(t, other.TransformUpdate(positionSensor(pose{}), sheared))
	check.Near(t, "trace", mat.Trace(turned.P), mat.Trace(plain.P), 1e-14)
	check.Above(t, "change of the covariance", check.Gap(turned.P, plain.P), 1e-3)
	check.Above(t, "trace under a shear", mat.Trace(other.P), 2*mat.Trace(plain.P))
	check.Near(t, "determinant under a shear", mat.Det(other.P), mat.Det(plain.P), 1e-12)
}
