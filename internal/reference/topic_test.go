package reference_test

import (
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func poses(seconds ...float64) (*reference.Reference, error) {
	var list []sim.Event
	for _, at := range seconds {
		m := new(msgs.PoseWithCovarianceStamped)
		m.Stamp = msgs.TimeAt(sim.At(at))
		m.Pose.Position.X = at
		list = append(list, sim.Event{Topic: "/pose", Message: m})
	}
	events := replay.Events(slices.Values(list))
	return reference.ReadTopic(events, events.Topics()[0])
}

func TestPosesOutOfOrderAreSkippedAndCounted(t *testing.T) {
	r, err := poses(1, 3, 2, 3, 4)
	check.NoError(t, err)
	check.Near(t, "skipped", float64(r.Skipped), 2, 0)
	check.NearVec(t, "the last position", score.MapFrame().FromECEF(r.Track[2].Position), lie.Vec3{X: 4}, 1e-6)
	if _, err := poses(0, 0, 0); err == nil {
		t.Error("stamps that stand still were taken")
	}
}
