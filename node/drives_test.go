package node_test

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestRealDrivesFollowTheirFixes(t *testing.T) {
	for name, limit := range map[string]float64{"tokyo": 0.3, "hills": 0.3, "campus": 0.3, "husky": 3, "plane": 3} {
		t.Run(name, func(t *testing.T) {
			var track, fixes score.Track
			var antenna lie.Vec3
			rig.Feed(node.New(node.DefaultParams(), node.Options{
				OnEstimate: func(e *node.Estimate) { track.AddEstimate(e, antenna) },
				OnMeasurement: func(topic string, o nav.Outcome) {
					if topic == sim.FixTopic {
						antenna, fixes = o.Lever, append(fixes, score.Point{Time: o.Time, Position: o.Value})
					}
				},
			}), sim.Inject(rig.Real(t, name), sim.Rename("/fix", sim.FixTopic)))
			median := track.Distances(fixes, track.ClockOffset(fixes)).Median()
			t.Logf("median distance from the fixes: %.3f m", median)
			check.Below(t, "median distance from the fixes", median, limit)
		})
	}
}
