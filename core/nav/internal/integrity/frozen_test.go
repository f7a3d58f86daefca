package integrity

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

func TestOnlyACoarseGridExplainsARepeatedFix(t *testing.T) {
	for name, c := range map[string]struct {
		step, sigma, travel float64
		explained           bool
	}{
		"single precision":            {0.4, 2, 0.8, true},
		"the same, but far on":        {0.4, 2, 3, false},
		"noise":                       {0.02, 2, 0.03, false},
		"RTK at a steady speed":       {0.4, 0.02, 0.4, false},
		"ordinary fixes on a highway": {5, 10, 5, false},
	} {
		var r rounding
		for i := range 10 {
			r.note(place.ToECEF(lie.Vec3{X: float64(i) * c.step}))
		}
		if got := r.explains(c.travel, &aiding.Measurement{Covariance: states.Isotropic(c.sigma)}); got != c.explained {
			t.Errorf("%s: explained is %v", name, got)
		}
	}
}
