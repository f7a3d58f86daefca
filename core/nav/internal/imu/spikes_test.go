package imu

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestSpikesAndBurstsAreTakenOutAndBlowsKept(t *testing.T) {
	for name, c := range map[string]struct {
		readings            []float64
		sum, spikes, bursts float64
	}{
		"a spike":                {[]float64{50}, 0, 1, 0},
		"a burst at full scale":  {[]float64{157, 156, 158}, 0, 0, 1},
		"a blow that fades":      {[]float64{-22, -13, -4}, -39, 0, 0},
		"a hard blow":            {[]float64{50, 71, 50}, 171, 0, 0},
		"the bounce of a tyre":   {[]float64{25, 25, 25}, 75, 0, 0},
		"a push that goes on":    {slices.Repeat([]float64{50}, 10), 500, 0, 0},
		"a burst, then a second": {[]float64{157, 157, 0, 0, -157, -157}, 0, 0, 2},
	} {
		t.Run(name, func(t *testing.T) {
			var d despiker
			var sum lie.Vec3
			for i, x := range slices.Concat(make([]float64, 50), c.readings, make([]float64, 50)) {
				reading := lie.Vec3{X: x}
				if i > 50 {
					reading.Y = 1
				}
				sum = sum.Add(d.clean(reading, leastAccelSpike, fewestBurst))
			}
			check.Near(t, "integral", sum.X, c.sum, 0.1)
			check.Near(t, "integral of the sound axis", sum.Y, float64(49+len(c.readings)), 1e-9)
			check.Near(t, "spikes", float64(d.spikes), c.spikes, 0)
			check.Near(t, "bursts", float64(d.bursts), c.bursts, 0)
		})
	}
}

func TestOnlyANoisyIMUThatStopsChangingIsRepeated(t *testing.T) {
	const period = 10 * time.Millisecond
	for name, c := range map[string]struct {
		noise    float64
		holds    int // readings for which the driver publishes each one
		repeated bool
	}{
		"a real part":                  {0.005, 1, true},
		"a driver that reads at 10 Hz": {0.005, 10, true},
		"a simulator with no noise":    {0, 1, false},
	} {
		m := Monitor{Model: Model{Mend: true}}
		random := rand.New(rand.NewPCG(1, 2))
		var r ins.Reading
		var s Sample
		for i := range 2100 {
			if i < 2000 && i%c.holds == 0 {
				r.Gyro.Z = float64(i)/1e4 + c.noise*random.NormFloat64()
			}
			s = m.Describe(time.Duration(i)*period, m.Despike(r))
			if i < 2000 && s.Repeated > 0 {
				t.Fatalf("%s: repeated at reading %d, while it was live", name, i)
			}
		}
		if s.Repeated > 0 != c.repeated {
			t.Errorf("%s: repeated for %g s", name, s.Repeated)
		}
	}
}
