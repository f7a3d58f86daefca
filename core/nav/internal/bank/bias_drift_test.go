package bank

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// A scalar Kalman filter on each axis measures the bias directly, for ten minutes.
func TestOnlyABiasThatMovesGetsAFasterWalk(t *testing.T) {
	const dt, noise, usualWalk = 0.1, 0.02, 3e-5
	for name, c := range map[string]struct{ warming, mostError float64 }{"steady": {0, 0.001}, "warming": {0.03, 0.003}} {
		for seed := range uint64(20) {
			random := rand.New(rand.NewPCG(seed, 2))
			var d biasDrift
			var bias lie.Vec3
			var truth float64
			variance := 0.01 * 0.01
			for tick := range 6000 {
				truth = 0.005 + c.warming*(1-math.Exp(-float64(tick)*dt/200))
				variance += (usualWalk*usualWalk + d.walk*d.walk) * dt
				gain := variance / (variance + noise*noise)
				measured := lie.Vec3{X: truth + noise*random.NormFloat64(), Y: truth + noise*random.NormFloat64()}
				correction := measured.Sub(bias).Scale(gain)
				bias = bias.Add(correction)
				d.note(correction, lie.Splat(gain*variance))
				variance -= gain * variance
				d.age(dt)
			}
			check.Near(t, name+": bias", bias.X, truth, c.mostError)
			if raised := d.walk > 0; raised != (c.warming > 0) {
				t.Errorf("%s, seed %d: the walk is %g", name, seed, d.walk)
			}
		}
	}
}
