package fleet

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/fleet"
)

// constantsOutside counts the learned constants that are beyond 3σ of their truth, and prints the share of each.
func constantsOutside(t *testing.T, all fleet.Results) (total count) {
	t.Helper()
	counts, undefined := map[string]count{}, map[string]int{}
	for _, r := range all {
		for _, c := range r.Constants {
			if math.IsNaN(c.Sigmas) {
				undefined[c.Name]++
				continue
			}
			n := counts[c.Name]
			n.judged++
			if c.Sigmas > 3 {
				n.missed++
			}
			counts[c.Name] = n
		}
	}
	show := func(name string, c count) {
		t.Logf("%s: %d of %d within 3σ, %.1f %%", name, c.judged-c.missed, c.judged, 100-100*float64(c.missed)/float64(c.judged))
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		show(name, counts[name])
		total = count{total.missed + counts[name].missed, total.judged + counts[name].judged}
	}
	show("all constants", total)
	if len(undefined) > 0 {
		t.Logf("learned, but with no truth to judge by: %v", undefined)
	}
	for _, r := range worstOver(all, func(r *fleet.Result) float64 { return worstConstant(r).Sigmas }, 3) {
		t.Logf("  %.3gσ, %s: %s", worstConstant(r).Sigmas, worstConstant(r), introduce(r))
	}
	return total
}

func worstConstant(r *fleet.Result) (worst fleet.Constant) {
	for _, c := range r.Constants {
		if c.Sigmas > worst.Sigmas {
			worst = c
		}
	}
	return worst
}
