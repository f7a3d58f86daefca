package node_test

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestRealDrivesFollowTheirFixes(t *testing.T) {
	for name, limit := range map[string]float64{"tokyo": 0.3, "hills": 0.3, "campus": 0.3, "husky": 3, "plane": 3} {
		t.Run(name, func(t *testing.T) {
			var track, fixes score.Track
			run := rig.Replay(t, sim.Inject(rig.Real(t, name), sim.Rename("/fix", sim.FixTopic),
				sim.Edit(func(m *msgs.NavSatFix) { fixes.AddFix(m, 0) }).On(sim.FixTopic)))
			for i := range run.Estimates {
				track.AddEstimate(&run.Estimates[i])
			}
			median := track.Distances(fixes, track.ClockOffset(fixes)).Median()
			t.Logf("median distance from the fixes: %.3f m", median)
			check.Below(t, "median distance from the fixes", median, limit)
		})
	}
}
