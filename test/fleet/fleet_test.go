// Package fleet holds the node to its rules, over simulated robots of every kind.
package fleet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
	"github.com/ct-eskf/ct_eskf/internal/rig"
)

func runFamily(t *testing.T, f fleet.Family) fleet.Results {
	drawn := make([]*fleet.Robot, howMany(f.Short, f.Long))
	if len(drawn) == 0 {
		t.Skip("needs -long, or -family with -robots")
	}
	for i := range drawn {
		drawn[i] = draw(t, f, *first+uint64(i))
	}
	failures := make([]error, len(drawn))
	all := rig.Each(len(drawn), func(i int) (result *fleet.Result) {
		if result, failures[i] = drawn[i].Run(); result != nil {
			result.Errors = nil // they are judged, and those of a long fleet would take a gigabyte
		}
		return result
	})
	check.NoError(t, cmp.Or(failures...))
	return all
}

// worstOver returns the three worst of the robots whose measure passes a limit.
func worstOver(all fleet.Results, measure func(*fleet.Result) float64, limit float64) fleet.Results {
	over := all.Where(func(r *fleet.Result) bool { return measure(r) > limit })
	slices.SortFunc(over, func(a, b *fleet.Result) int { return cmp.Compare(measure(b), measure(a)) })
	return over[:min(len(over), 3)]
}

func introduce(r *fleet.Result) string {
	return fmt.Sprintf("%s\n  go test ./test/fleet -v -run OneRobot -family %s -robot %d", r.Robot, r.Family, r.Seed)
}

// countOver counts the robots whose measure passes a limit, and names the worst.
func countOver(t *testing.T, all fleet.Results, what string, measure func(*fleet.Result) float64, limit float64) count {
	t.Helper()
	c := count{len(all.Where(func(r *fleet.Result) bool { return measure(r) > limit })), len(all.Of(measure))}
	t.Logf("%s over %v: %d of %d robots", what, limit, c.missed, c.judged)
	for _, r := range worstOver(all, measure, limit) {
		t.Logf("  %.3g: %s", measure(r), introduce(r))
	}
	return c
}

func TestFleet(t *testing.T) {
	var all fleet.Results
	families := chosenFamilies(t, *family)
	for _, f := range families {
		t.Run(f.Name, func(t *testing.T) {
			results := runFamily(t, f)
			all = append(all, results...)
			judge(t, results, f.Name, f.Name == fleet.Mixed)
		})
	}
	if len(families) > 1 && len(all) > 0 {
		t.Run(together, func(t *testing.T) { judge(t, all, together, *long) })
	}
}

const together = "together"

// shares are the most that may miss each rule.
type shares struct{ position, heading, sureAndWrong, warned, constants float64 }

// missed has the families that exceed the usual shares, with ceilings that keep the misses from growing.
var missed = map[string]shares{
	"stops":     {heading: 0.012, warned: 0.03},
	"smoothing": {position: 0.08, heading: 0.016, sureAndWrong: 0.26, warned: 0.05, constants: 0.07},
	together:    {warned: 0.016, constants: 0.013},
}

func sharesFor(name string) shares {
	s := missed[name]
	return shares{cmp.Or(s.position, 0.01), cmp.Or(s.heading, 0.01), cmp.Or(s.sureAndWrong, 0.06), cmp.Or(s.warned, 0.01), cmp.Or(s.constants, 0.01)}
}

// judge holds some robots to the rules. Where docs/accuracy.md lists a rule as missed, the limit here is a ceiling
// that keeps the miss from growing. A sample that is too small to measure a share must only not disprove its ceiling.
func judge(t *testing.T, all fleet.Results, name string, broad bool) {
	most := sharesFor(name)
	// A hundred robots of the mixed family measure the shares that are a few per cent, and those of 1 % take a thousand.
	large := broad && len(all) >= 100
	common, rare := count.couldBeUnder, count.couldBeUnder
	if large {
		common = count.under
	}
	if large && *long {
		rare = count.under
	}
	t.Run("honest", func(t *testing.T) {
		judgeSigmas(t, all, "position", func(r *fleet.Result) fleet.Honesty { return r.Position }, most.position, large || *long)
		judgeSigmas(t, all, "heading", func(r *fleet.Result) fleet.Honesty { return r.Heading }, most.heading, large || *long)
		unwarned := func(r *fleet.Result) float64 { return max(r.Position.Unwarned, r.Heading.Unwarned) }
		common(countOver(t, all, "seconds outside 3σ with no warning", unwarned, 10), t, "share sure and wrong", most.sureAndWrong)
	})
	t.Run("never worse than the receiver", func(t *testing.T) {
		const what = "error over the receiver's"
		t.Logf("%s: a median of %.2f", what, all.Of(func(r *fleet.Result) float64 { return r.Own / r.Receiver }).Median())
		common(countOver(t, all, what, (*fleet.Result).OverReceiver, 1.2), t, "share worse", 0.035)
		common(countOver(t, all, what, (*fleet.Result).OverReceiver, 2), t, "share far worse", 0.015)
	})
	t.Run("quiet", func(t *testing.T) {
		// A healthy robot can drive so that nothing shows its heading. To be told so is no false alarm.
		isTrue := func(warning string) bool { return strings.HasSuffix(warning, "[no-heading]") }
		told := all.Healthy().Where(func(r *fleet.Result) bool { return slices.ContainsFunc(r.Warnings, isTrue) })
		t.Logf("warned that they have no heading: %d healthy robots", len(told))
		warnings := func(r *fleet.Result) float64 {
			return float64(len(slices.DeleteFunc(slices.Clone(r.Warnings), isTrue)))
		}
		rare(countOver(t, all.Healthy(), "warnings", warnings, 0), t, "share of healthy robots warned", most.warned)
	})
	t.Run("ready", func(t *testing.T) { judgeReadiness(t, all, large) })
	t.Run("learns the truth", func(t *testing.T) {
		rare(constantsOutside(t, all), t, "share of constants outside 3σ", most.constants)
	})
}

// judgeSigmas only prints the figures of a few robots, since one of them can outweigh the rest.
func judgeSigmas(t *testing.T, all fleet.Results, name string, of func(*fleet.Result) fleet.Honesty, most float64, enough bool) {
	t.Helper()
	outside := all.ShareOutside(of)
	ratios := all.Healthy().Of(func(r *fleet.Result) float64 { return of(r).Ratio })
	t.Logf("%s: outside 3σ for %.2f %% of the time; healthy robots' σ is %.2f times their error", name, 100*outside, ratios.Median())
	if enough {
		check.Below(t, name+": share outside 3σ", outside, most)
	}
	if enough && len(ratios) > 0 {
		check.Below(t, name+": σ over error", ratios.Median(), 3)
	}
}
