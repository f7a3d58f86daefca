package integrity

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
)

// worstParity drives east at 2 m/s for an hour, with fixes of 0.3 m and an input that is off by an offset.
func worstParity(offset lie.Vec3, inBody bool) (worst float64) {
	const white, period = 0.3, 0.2
	random := rand.New(rand.NewPCG(7, 8))
	p := parity{sigma: 0.01}
	var before lie.Vec3
	for now := time.Duration(0); now < time.Hour; {
		now += 200 * time.Millisecond
		noise := lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(white)
		step := fixStep{predicted: lie.Vec3{X: 2 * period}, duration: period, white: white}
		step.measured = step.predicted.Add(noise).Sub(before)
		before = noise
		p.pending = offset.Scale(period)
		p.add(&step)
		worst = max(worst, p.test(&step, inBody, now).ratio)
	}
	return worst
}

func TestParityFindsOnlyAnInputThatIsOff(t *testing.T) {
	turned := lie.Vec3{X: -2, Y: 2}
	for name, c := range map[string]struct {
		offset        lie.Vec3
		inBody, fails bool
	}{
		"sound":                        {lie.Vec3{}, false, false},
		"a fifth too fast":             {lie.Vec3{X: 0.4}, true, true},
		"turned, over the ground":      {turned, false, true},
		"turned by the filter's fault": {turned, true, false},
	} {
		if worst := worstParity(c.offset, c.inBody); worst > 1 != c.fails {
			t.Errorf("%s: the worst ratio is %.2f", name, worst)
		}
	}
}

func TestAThirdSensorDecides(t *testing.T) {
	input := func(measures aiding.Quantity, travel float64) (s source) {
		s.Source = &aiding.Source{Measures: measures}
		s.trial.own[0], s.trial.fixes[0] = lie.Vec3{X: travel}, lie.Vec3{X: 1}
		return s
	}
	for name, c := range map[string]struct {
		third source
		votes int
	}{
		"with the fixes":       {input(aiding.GroundVelocity, 1), -1},
		"with the wheels":      {input(aiding.GroundVelocity, 3), 1},
		"fooled as the wheels": {input(aiding.BodyVelocity, 3), 0},
	} {
		m := Monitor{sources: []source{input(aiding.BodyVelocity, 3), c.third}}
		if got := m.votes(&m.sources[0], 0, time.Second); got != c.votes {
			t.Errorf("%s: %d votes", name, got)
		}
	}
}
