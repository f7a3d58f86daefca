package imu

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestOnlyAClippedRateIsSaturated(t *testing.T) {
	for name, c := range map[string]struct {
		read      func(float64) float64
		saturated bool
	}{
		"clipped":   {func(rate float64) float64 { return min(rate, 2) }, true},
		"whole":     {func(rate float64) float64 { return rate }, false},
		"quantised": {func(rate float64) float64 { return math.Round(rate/0.005) * 0.005 }, false},
	} {
		for seed := range uint64(200) {
			random := rand.New(rand.NewPCG(seed, 2))
			var axis clipping
			most := 0
			for i := range 2000 {
				most = max(most, axis.clipped(c.read(3*math.Sin(float64(i)/300)+0.005*random.NormFloat64())))
			}
			if most > 0 != c.saturated {
				t.Errorf("%s, seed %d: %d readings in a row count as saturated", name, seed, most)
			}
		}
	}
}

// The reference conditions the process on both readings, by the normal equations.
func TestAGapIsBridgedAsAGaussMarkovProcess(t *testing.T) {
	const first, last = 0.5, -0.2
	var m Monitor
	m.Describe(0, ins.Reading{Gyro: lie.Vec3{Z: first}})
	after := Sample{Time: 3 * time.Second, Reading: ins.Reading{Gyro: lie.Vec3{Z: last}}}
	correlation := func(seconds float64) float64 { return math.Exp(-seconds / manoeuvreTime) }
	for at := GapStep; at < after.Time; at += GapStep {
		ends := correlation(3)
		toFirst, toLast := correlation(at.Seconds()), correlation(3-at.Seconds())
		want := (first*(toFirst-ends*toLast) + last*(toLast-ends*toFirst)) / (1 - ends*ends)
		check.Near(t, "bridged", m.Synthesise(at, at-GapStep, &after).Gyro.Z, want, 1e-12)
		check.Near(t, "carried on", m.Synthesise(at, at-GapStep, nil).Gyro.Z, first*toFirst, 1e-12)
	}
}

func TestANoiselessSteadyTurnIsNotSaturated(t *testing.T) {
	var axis clipping
	for i := range 500 {
		if axis.clipped(min(float64(i)/200, 0.5)) > 0 {
			t.Fatalf("saturated at reading %d", i)
		}
	}
}

func TestAGyroThatIsKnockedIntoItsLimitIsSaturated(t *testing.T) {
	m := Monitor{Model: Model{Mend: true}}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 315 { // the step is held back for 15, as it may be a burst
		rate := 0.005 * random.NormFloat64()
		if i >= 200 {
			rate = 4
		}
		m.Describe(time.Duration(i)*10*time.Millisecond, m.Despike(ins.Reading{Gyro: lie.Vec3{Z: rate}}))
	}
	check.Above(t, "saturated readings", float64(m.Saturated), 90)
}
