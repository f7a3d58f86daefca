package fleet

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
)

// judgeReadiness only prints the figures of a few robots, since one of them can outweigh the rest.
func judgeReadiness(t *testing.T, all fleet.Results, enough bool) {
	sum := all.Readiness()
	wrong := float64(sum.Wrong) / float64(sum.Ready)
	t.Logf("ready, with an error over three times a limit, for %.3f %% of that time", 100*wrong)
	countOver(t, all, "estimates that were ready and wrong", func(r *fleet.Result) float64 { return float64(r.Readiness.Wrong) }, 0)

	sound := all.Healthy().Where(func(r *fleet.Result) bool { return r.Wheels.Rate > 0 && r.Fix.Rate > 0 })
	sum = sound.Readiness()
	kept := float64(sum.Ready) / float64(sum.SinceFirst)
	never := sound.Where(func(r *fleet.Result) bool { return r.Readiness.Ready == 0 })
	t.Logf("%d healthy robots with wheels and fixes: %d never ready; the rest for %.2f %% of the time after they first were, with %d losses",
		len(sound), len(never), 100*kept, sum.Losses)
	countOver(t, sound, "share not ready again", func(r *fleet.Result) float64 { return 1 - float64(r.Readiness.Ready)/float64(r.Readiness.SinceFirst) }, 0.01)
	if enough {
		check.Below(t, "share ready and wrong", wrong, 0.001)
		check.Above(t, "share of the time that healthy robots stay ready", kept, 0.99)
	}
}
