package eskf_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/eskf"
)

type constantModel struct{}

func oneByOne(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

func (constantModel) Propagate(x, _ float64) (next float64, phi, q *mat.Dense) {
	return x, oneByOne(1), oneByOne(0)
}

func (constantModel) Correct(x float64, e *mat.VecDense) float64 { return x - e.AtVec(0) }

func TestUpdatesRefuseWhatIsMissingOrNotFinite(t *testing.T) {
	type filter = eskf.Filter[float64, float64]
	residual := func(v float64) *mat.VecDense { return mat.NewVecDense(1, []float64{v}) }
	one, same := oneByOne(1), func(float64) *mat.Dense { return oneByOne(1) }
	sound := filter{Model: constantModel{}, X: 3, P: one}
	for want, c := range map[string]struct {
		filter      filter
		observation eskf.Observation
	}{
		"no Model":           {},
		"no P":               {filter: filter{Model: constantModel{}}},
		"incomplete":         {filter: sound},
		"Residual holds NaN": {sound, eskf.Observation{Residual: residual(math.NaN()), H: one, R: one}},
		"R holds +Inf":       {sound, eskf.Observation{Residual: residual(1), H: one, R: oneByOne(math.Inf(1))}},
	} {
		f, sensor := c.filter, func(float64) eskf.Observation { return c.observation }
		for _, err := range []error{f.Update(sensor), f.SwitchUpdate(sensor, same), f.TransformUpdate(sensor, same)} {
			if err == nil || !strings.Contains(err.Error(), want) || f != c.filter {
				t.Errorf("%s: got the error %v, and the filter %+v", want, err, f)
			}
		}
	}
	if err := sound.TransformUpdate(nil, nil); err == nil || !strings.Contains(err.Error(), "Definition is nil") {
		t.Errorf("with no definition: got the error %v", err)
	}
}
