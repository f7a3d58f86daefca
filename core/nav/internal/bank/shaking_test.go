package bank

import (
	"math/rand/v2"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestCorrectionsThatAreTakenBackShowShaking(t *testing.T) {
	for name, c := range map[string]struct{ takenBack, least, most float64 }{"noise": {0, 0.6, 1.01}, "shaking": {1, 0.09, 0.11}} {
		random := rand.New(rand.NewPCG(1, 2))
		var s shaking
		s.noise(lie.Splat(0.01)) // at rest
		var last lie.Vec3
		var mean float64
		const ticks = 20000
		for range ticks {
			fresh := lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64()}
			s.tick = fresh.Sub(last.Scale(c.takenBack))
			last = fresh
			s.learn(0.1)
			mean += s.noise(lie.Splat(1)).X / ticks
		}
		check.Above(t, name+": mean density", mean, c.least)
		check.Below(t, name+": last density", s.noise(lie.Splat(1)).X, c.most)
		check.Near(t, name+": density at rest", s.noise(lie.Splat(0.01)).X, 0.01, 0)
	}
}
