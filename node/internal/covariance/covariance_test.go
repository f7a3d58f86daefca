package covariance

import (
	"math"
	"testing"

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
