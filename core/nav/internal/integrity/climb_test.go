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
		b, m := standing(0), new(Monitor)
		m.Reset(&Config{Gating: true}, 2)
		velocity := &aiding.Source{Measures: aiding.Velocity}
		for ; b.Now.Time < 3*time.Second; b.Now.Time += time.Second / 5 {
			now := b.Now.Time
			m.inputs[0].note(beacon, &innovation.Record{Innovation: lie.Vec3{Z: c.height(now.Seconds())}, Covariance: states.Isotropic(0.5)}, now)
			m.inputs[1].note(velocity, &innovation.Record{Innovation: lie.Vec3{Z: c.climb(now.Seconds())}, Covariance: states.Isotropic(0.1)}, now)
			m.checkAccelerometer(b, &m.inputs[1])
		}
		if b.AccelBiasChanges > 0 != c.blamed {
			t.Errorf("%s: blamed %d times", name, b.AccelBiasChanges)
		}
	}
}
