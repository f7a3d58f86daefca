// Package eskf is the error-state Kalman filter with covariance switch and covariance
// transformation, for any model, error definition and dimension. It follows Han, Ouyang, Zhu and
// Wu, "CT-ESKF" (arXiv:2511.00453).
//
// X is the type of a state and U that of the input for one step. An error is the estimate less
// the truth, in whatever sense a model gives to that. As everywhere in gonum, matrices whose
// sizes do not fit cause a panic. A Filter is not safe for concurrent use.
package eskf

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Model is a system, linearised in an error definition of its own.
type Model[X, U any] interface {
	// Propagate returns the state after a step, the transition Φ of the error, and the covariance added.
	Propagate(x X, u U) (next X, phi, q *mat.Dense)
	// Correct returns x with an error taken out.
	Correct(x X, e *mat.VecDense) X
}

// Observation is a measurement, linearised at a state. It needs all three fields.
type Observation struct {
	Residual *mat.VecDense // predicted less measured
	H, R     *mat.Dense    // the Jacobian of the prediction, and the covariance of the measurement
}

// Sensor linearises one measurement at any state.
type Sensor[X any] func(X) Observation

// Filter is an error-state Kalman filter. Set Model, X and P, then call Propagate for each step, and one of
// the updates for each measurement. After an error, it is as it was.
type Filter[X, U any] struct {
	Model Model[X, U]
	X     X
	P     *mat.Dense // in the model's error definition
	// Iterations is how often an update takes its observation, each time at the latest iterate. Zero means once.
	Iterations int
}

// Discretise turns ξ' = F·ξ + G·w, where w is white with unit density, into Φ and Q for a step.
// Φ is of second order in dt.
func Discretise(f, g *mat.Dense, dt float64) (phi, q *mat.Dense) {
	phi, q = product(f, f), product(g, g.T())
	phi.Scale(dt/2, phi)
	phi.Add(phi, f)
	phi.Scale(dt, phi)
	for i := range phi.RawMatrix().Rows {
		phi.Set(i, i, phi.At(i, i)+1)
	}
	q.Scale(dt, q)
	return phi, q
}

// Propagate moves the filter over one step. It cannot look inside u, so the caller must leave out an input that is NaN.
// It panics if the filter has no Model or no P.
func (f *Filter[X, U]) Propagate(u U) {
	if err := f.check(); err != nil {
		panic(err)
	}
	next, phi, q := f.Model.Propagate(f.X, u)
	f.X, f.P = next, Congruence(phi, f.P)
	f.P.Add(f.P, q)
}

// Update is the ordinary update, in the model's own error definition.
// It refuses an observation that is incomplete, NaN or infinite, or whose H·P·Hᵀ + R is singular.
func (f *Filter[X, U]) Update(sensor Sensor[X]) error {
	if err := f.check(); err != nil {
		return err
	}
	x, correction := f.X, mat.NewVecDense(f.P.RawMatrix().Rows, nil)
	var gainT, hp *mat.Dense
	for range max(f.Iterations, 1) {
		o := sensor(x)
		if err := o.check(); err != nil {
			return err
		}
		hp, gainT = product(o.H, f.P), new(mat.Dense)
		s := product(hp, o.H.T())
		s.Add(s, o.R)
		if err := gainT.Solve(s, hp); err != nil {
			return fmt.Errorf("eskf: H·P·Hᵀ + R cannot be inverted: %w", err)
		}
		var innovation mat.VecDense
		innovation.MulVec(o.H, correction)
		innovation.AddVec(&innovation, o.Residual)
		correction.MulVec(gainT.T(), &innovation)
		x = f.Model.Correct(f.X, correction)
	}
	p := product(gainT.T(), hp)
	p.Sub(f.P, p)
	f.X, f.P = x, symmetric(p)
	return nil
}

// SwitchUpdate is the paper's Algorithm 1: it switches the covariance to another error definition,
// updates there, and switches back at the updated state.
func (f *Filter[X, U]) SwitchUpdate(sensor Sensor[X], a Definition[X]) error {
	if err := f.checkWith(a); err != nil {
		return err
	}
	switched := Filter[X, U]{Express(f.Model, a), f.X, Congruence(a(f.X), f.P), f.Iterations}
	if err := switched.Update(ExpressSensor(sensor, a)); err != nil {
		return err
	}
	f.X, f.P = switched.X, Congruence(a.Inverse()(switched.X), switched.P)
	return nil
}

// TransformUpdate is the paper's Algorithm 2: an ordinary update, then P ← T·P·Tᵀ toward another error definition.
func (f *Filter[X, U]) TransformUpdate(sensor Sensor[X], a Definition[X]) error {
	if err := f.checkWith(a); err != nil {
		return err
	}
	before := f.X
	if err := f.Update(sensor); err != nil {
		return err
	}
	f.P = Congruence(a.T(before, f.X), f.P)
	return nil
}
