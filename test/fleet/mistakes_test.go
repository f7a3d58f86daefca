package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

// tally counts what became of some mistakes.
type tally struct{ told, named, mended, both, hidden, worse int }

func (c *tally) add(m *fleet.Repair) {
	count := func(counter *int, condition bool) {
		if condition {
			*counter++
		}
	}
	told := m.Hidden == ""
	count(&c.told, told)
	count(&c.named, told && m.Named)
	count(&c.mended, told && m.Repaired())
	count(&c.both, told && m.Named && m.Repaired())
	count(&c.hidden, !told)
	count(&c.worse, m.Worse())
}

func (c *tally) String() string {
	return fmt.Sprintf("%d | %d | %d | %d | %d | %d |", c.told, c.named, c.mended, c.both, c.hidden, c.worse)
}

// The share made worse is a ceiling that keeps a missed aim from growing: the aim is none.
func TestMistakes(t *testing.T) {
	check.Slow(t)
	if *family != "" {
		t.Skip("miswired robots are of no family")
	}
	count := howMany(30, 600)
	failures := make([]error, count)
	all := rig.Each(count, func(i int) (m *fleet.Repair) {
		m, failures[i] = fleet.RunRepair(t.Context(), *first+uint64(i))
		return m
	})
	check.NoError(t, cmp.Or(failures...))

	var total tally
	var covered score.Series
	kinds := map[string]*tally{}
	for _, m := range all {
		kinds[m.Kind] = cmp.Or(kinds[m.Kind], new(tally))
		kinds[m.Kind].add(m)
		total.add(m)
		if share := m.Before.Covered(); m.Named && !math.IsNaN(share) {
			covered = append(covered, share)
		}
		if m.Worse() || m.Hidden == "" && (!m.Named || !m.Repaired()) {
			t.Logf("seed %d, %s %s: named %v; errors %.2g set up rightly, %.2g before, %.2g after %v\n  %s",
				m.Seed, m.Kind, m.Detail, m.Named, m.Right.Accuracy(), m.Before.Accuracy(), m.After.Accuracy(), m.Kept(), m.Robot)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		t.Logf("| %s | %s", kind, kinds[kind])
	}
	t.Logf("| all | %s", &total)
	t.Logf("once warned, and not yet mended, they are within 3σ for %.1f %% of the time", 100*covered.Mean())
	check.Above(t, "share named and mended", float64(total.both)/float64(total.told), 0.95)
	check.Below(t, "share made worse", float64(total.worse)/float64(count), 0.015)
	check.Above(t, "share of the time within 3σ, once warned", covered.Mean(), 0.97)
}

// This robot's lever arm is proved while the gyro's scale, which could explain the same misses, is still dormant.
func TestOpeningOneLatentStateLeavesTheOthersSound(t *testing.T) {
	robot, mistake := fleet.DrawMiswired(3000557)
	run := rig.Simulate(t, robot.With(mistake).Scenario, "imu.gyro_bias_sigma:=0.054", "motion_model:=wheeled")
	check.Below(t, "worst error", run.After(10).Of(score.Error.Horizontal).Max(), 10)
}
