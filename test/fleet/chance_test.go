package fleet

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// count is how many of those that were judged miss a rule.
type count struct{ missed, judged int }

// under fails unless the share that miss is under a ceiling. That is fair only to a large sample.
func (c count) under(t *testing.T, what string, ceiling float64) {
	t.Helper()
	if c.missed > 0 {
		check.Below(t, what, float64(c.missed)/float64(c.judged), ceiling)
	}
}

// couldBeUnder fails if the sample shows that the true share is over a ceiling, whatever the seeds.
func (c count) couldBeUnder(t *testing.T, what string, ceiling float64) {
	t.Helper()
	if most := mostByChance(c.judged, ceiling); c.missed > most {
		t.Errorf("%s: %d of %d, where a true share of %v would give at most %d", what, c.missed, c.judged, ceiling, most)
	}
}

// mostByChance returns the number of misses that only one sample in a thousand exceeds, at a true share.
func mostByChance(judged int, share float64) (most int) {
	misses := distuv.Binomial{N: float64(judged), P: share}
	for most < judged && misses.Survival(float64(most)) > 1e-3 {
		most++
	}
	return most
}

// At 1 %, four or more of 50 miss in 0.16 % of samples, and five or more in 0.015 %.
func TestTheBoundIsBinomial(t *testing.T) {
	for judged, want := range map[int]int{0: 0, 4: 1, 50: 4, 1000: 21} {
		check.Near(t, "most by chance", float64(mostByChance(judged, 0.01)), float64(want), 0)
	}
}
