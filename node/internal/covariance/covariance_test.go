package covariance

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestUnusableVariancesGiveWayToTheDefault(t *testing.T) {
	got, measured := Usable(lie.Diag(lie.Vec3{X: 9, Y: math.NaN(), Z: UselessPosition}), lie.Splat(2), UselessPosition)
	check.NearMat(t, "covariance", got, lie.Diag(lie.Vec3{X: 9, Y: 4, Z: 4}), 0)
	if measured != [3]bool{true, true, false} {
		t.Errorf("measured %v", measured)
	}
}

func TestOnlyPossibleCorrelationsAreKept(t *testing.T) {
	for stated, want := range map[float64]float64{0.5: 0.5, 2: 0} {
		got, _ := Usable(UpperLeft([]float64{1, stated, 0, stated, 1, 0, 0, 0, 1}, 3), lie.Splat(2), UselessPosition)
		check.Near(t, "correlation", got.X.Y, want, 0)
	}
}

func TestPositiveDefiniteSeesTheCrossTerms(t *testing.T) {
	for cross, want := range map[float64]bool{0.9: true, 1.1: false, math.Inf(1): false} {
		c := nav.Covariance6{Linear: lie.Identity(), Cross: lie.Identity().Scale(cross), Angular: lie.Identity()}
		if PositiveDefinite(&c) != want {
			t.Errorf("a cross term of %v gave %v", cross, !want)
		}
	}
}

func TestPositiveDefiniteAgreesWithTheEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	counts := map[bool]int{}
	for range 500 {
		m := mat.NewSymDense(6, nil)
		for i := range 6 {
			for j := range i {
				m.SetSym(i, j, random.NormFloat64())
			}
			m.SetSym(i, i, 3.5+random.NormFloat64())
		}
		block := func(row, column int) lie.Mat3 {
			part := func(i int) lie.Vec3 { return lie.Vec3{X: m.At(i, column), Y: m.At(i, column+1), Z: m.At(i, column+2)} }
			return lie.Mat3{X: part(row), Y: part(row + 1), Z: part(row + 2)}
		}
		var eigen mat.EigenSym
		eigen.Factorize(m, false)
		want := eigen.Values(nil)[0] > 0
		counts[want]++
		if PositiveDefinite(&nav.Covariance6{Linear: block(0, 0), Cross: block(0, 3), Angular: block(3, 3)}) != want {
			t.Fatalf("got %v for the eigenvalues %v", !want, eigen.Values(nil))
		}
	}
	if counts[true] < 100 || counts[false] < 100 {
		t.Errorf("too few cases of one kind: %v", counts)
	}
}
