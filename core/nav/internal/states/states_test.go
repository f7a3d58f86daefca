package states

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/filtertest"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestCovarianceEditsMatchDenseProducts(t *testing.T) {
	// At the pole yaw is about z, and turns a velocity along x towards y.
	filtertest.CovarianceEdit(t, "SetYawSigma", func(f *ins.Filter) { SetYawSigma(f, 0.5, lie.Vec3{X: 2}, lie.Vec3{}) },
		map[[2]int]float64{{2, 2}: 0, {ins.Velocity + 1, 2}: -2}, map[int]float64{2: 0.5, ins.Velocity + 1: 1})
	filtertest.CovarianceEdit(t, "fade", func(f *ins.Filter) { fade(f, 17, 0.6) }, map[[2]int]float64{{17, 17}: 0.6}, map[int]float64{17: 0.8})
}

func TestStatesAreHandedOutOnceInTheOrderAskedFor(t *testing.T) {
	scale, offset := &Kind{Usual: Constant{1, 0.1}, Observable: Moving}, &Kind{Size: 3}
	l := NewLayout([]Start{{scale, Constant{1.5, 0.2}}})
	var f ins.Filter
	check.Near(t, "value before the claim", l.Slot(scale).Value(&f.State), 1.5, 0)
	for _, kind := range []*Kind{offset, scale, offset} {
		l.Claim(kind)
	}
	l.Fill(&f)
	if l.Slot(offset).Index != 15 || l.Slot(scale).Index != 18 || f.Calibrations != 4 || l.Held(Motion{}) != 1<<18 {
		t.Errorf("the layout is %+v, with %d states", l, f.Calibrations)
	}
	if got := l.Constant(&f, scale); got != (Constant{1.5, 0.2}) {
		t.Errorf("it starts at %v", got)
	}
}

func TestStatesAgeAsTheirClosedForms(t *testing.T) {
	walk, markov := &Kind{Usual: Constant{Sigma: 0.3}, Walk: 0.1}, &Kind{Usual: Constant{Value: 2}, CorrelationTime: 8}
	var l Layout
	var f ins.Filter
	l.Claim(walk)
	l.Claim(markov)
	l.Fill(&f)
	for range 160 {
		l.Age(&f, 0.1)
	}
	check.Near(t, "sigma of the walk", l.Constant(&f, walk).Sigma, 0.5, 1e-12)
	check.Near(t, "Gauss-Markov value", l.Constant(&f, markov).Value, 2*math.Exp(-2), 1e-12)
	check.Near(t, "Gauss-Markov sigma", l.Constant(&f, markov).Sigma, math.Sqrt(1-math.Exp(-4)), 1e-12)
}

func TestAPriorStretchesOnlyWhileItPullsAndOnlySoOften(t *testing.T) {
	kind := &Kind{Usual: Constant{Sigma: 0.1}, Stretches: 1}
	for name, c := range map[string]struct{ value, sigma, want float64 }{
		"near": {0.1, 0.05, 0}, "far": {5, 0.05, 0.2*0.2 - 0.1*0.1}, "far and measured": {5, 0.001, 0},
	} {
		var layout Layout
		var f ins.Filter
		layout.Claim(kind)
		layout.Fill(&f)
		f.Calibration[0], f.P[ins.Calibration][ins.Calibration] = c.value, c.sigma*c.sigma
		check.Near(t, name, layout.Stretch(&f)[ins.Calibration], c.want, 1e-12)
		check.Near(t, name+", again", layout.Stretch(&f)[ins.Calibration], 0, 0)
	}
}

func TestAddToMatchesADenseProduct(t *testing.T) {
	const part = 20
	var h ins.Jacobian
	h[2], h[part+1], h[30] = lie.Vec3{X: 2, Z: -1}, lie.Vec3{X: 0.5}, lie.Vec3{Y: 3}
	filtertest.CovarianceEdit(t, "AddTo", func(f *ins.Filter) { AddTo(f, part, &h) },
		map[[2]int]float64{{part, 2}: 2, {part + 2, 2}: -1, {part, part + 1}: 0.5, {part + 1, 30}: 3}, nil)
}
