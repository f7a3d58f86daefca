package integrity

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

func TestTheAccelerometerIsBlamedOnlyForADriftThatTwoSourcesShow(t *testing.T) {
	ramp := func(seconds float64) float64 { return 2 * seconds }
	for name, c := range map[string]struct {
		climb, height func(seconds float64) float64 // innovations
		blamed        bool
	}{
		"its bias steps":         {ramp, func(s float64) float64 { return s * s }, true},
		"the velocity drifts":    {ramp, func(float64) float64 { return 0 }, false},
		"the two disagree":       {ramp, func(s float64) float64 { return -s * s }, false},
		"a reflection hits both": {func(float64) float64 { return 3 }, func(float64) float64 { return 5 }, false},
	} {
		var m Monitor
		m.Start(true, 2)
		beacon, velocity := &aiding.Source{Measures: aiding.Position}, &aiding.Source{Measures: aiding.GroundVelocity}
		blamed := false
		for now := time.Duration(0); now < 3*time.Second; now += time.Second / 5 {
			m.sources[0].note(beacon, &innovation.Record{Innovation: lie.Vec3{Z: c.height(now.Seconds())}, Covariance: states.Isotropic(0.5)}, now)
			m.sources[1].note(velocity, &innovation.Record{Innovation: lie.Vec3{Z: c.climb(now.Seconds())}, Covariance: states.Isotropic(0.1)}, now)
			blamed = blamed || m.checkAccelerometer(&m.sources[1], now).Loosen.Climb > 0
		}
		if blamed != c.blamed {
			t.Errorf("%s: blamed is %v", name, blamed)
		}
	}
}
