package eskf

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

func (f *Filter[X, U]) check() error {
	switch {
	case f.Model == nil:
		return errors.New("eskf: the Filter has no Model; set one")
	case f.P == nil || f.P.IsEmpty():
		return errors.New("eskf: the Filter has no P; set it to the covariance of the starting error")
	}
	return nil
}

func (f *Filter[X, U]) checkWith(a Definition[X]) error {
	if a == nil {
		return errors.New("eskf: the Definition is nil; give one, or call Update to stay in the model's own")
	}
	return f.check()
}

func (o *Observation) check() error {
	if o.Residual == nil || o.H == nil || o.R == nil {
		return errors.New("eskf: the Observation is incomplete; set Residual, H and R")
	}
	for i, m := range [...]mat.Matrix{o.Residual, o.H, o.R} {
		if sum := mat.Sum(m); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("eskf: the Observation's %s holds %g; leave such a measurement out", [...]string{"Residual", "H", "R"}[i], sum)
		}
	}
	return nil
}
