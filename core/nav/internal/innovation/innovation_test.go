package innovation

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func TestVerdictFollowsTheTestRatio(t *testing.T) {
	for _, c := range []struct {
		gate          Gate
		nis           float64
		verdict       Verdict
		ratio, weight float64
	}{
		{Gate{Limit: 36, Falloff: 2}, 9, Used, 0.25, 1},
		{Gate{Limit: 36, Falloff: 2}, 18, Used, 0.5, 0.25},
		{Gate{Limit: 36, Falloff: 1}, 72, Outlier, 2, 0.125},
		{Open, math.Inf(1), Outlier, math.Inf(1), 1},
	} {
		r := c.gate.Judge(lie.Vec3{}, lie.Identity(), c.nis)
		if r.Verdict != c.verdict || r.TestRatio != c.ratio || c.gate.Weight(c.nis) != c.weight {
			t.Errorf("%+v gave %+v at a weight of %v", c, r, c.gate.Weight(c.nis))
		}
	}
}
