package frames

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestIsolatedNeitherSendsNorFollows(t *testing.T) {
	for _, odomToBase := range []string{odomAuto, odomExternal} {
		b := newBench()
		b.params.Isolated, b.params.EarthToMap, b.params.MapToUTM, b.params.OdomToBase = true, true, true, odomToBase
		b.datum.Set(47.4, 8.5, 450)
		b.BroadcastDatum()
		for _, others := range [][]msgs.TransformStamped{nil, {stamped(0, "map", "odom", at(5, 1)), stamped(0, "odom", "base", at(7, 2))}} {
			b.Hear(others)
			b.CheckExternalOdom()
			if inOdom, known := b.Broadcast(0, at(1, 0), at(2, 0), true); !known || !inOdom.Near(at(2, 0)) {
				t.Errorf("%s: the pose in odom is %+v, and not the node's own", odomToBase, inOdom)
			}
		}
		if len(b.sent) > 0 || len(b.codes) > 0 {
			t.Errorf("%s: it sent %v and found %v", odomToBase, b.sent, b.codes)
		}
	}
}
