package vehicle

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// weave feeds a filter two minutes of turns both ways, with an IMU that faces off the course and lies ahead of the pivot.
func weave(speed float64, current lie.Vec3) (s sideslip) {
	const offset, ahead, dt = 2.0, 0.4, 0.1
	for i := range 1200 {
		sin, cos := math.Sincos(0.2 * dt * float64(i))
		g := glide{heading: 1.5 * sin, turnRate: 0.3 * cos, variance: 1e-4}
		g.velocity = lie.Exp(lie.Vec3{Z: g.heading + offset}).Apply(lie.Vec3{X: speed, Y: ahead * g.turnRate}).Add(current)
		if !s.started {
			s.start(&g)
		}
		s.age(1e-7, dt)
		s.update(&g)
	}
	return s
}

func TestTurnsTellWheelsFromACurrent(t *testing.T) {
	for _, speed := range []float64{0.5, 2, -2} {
		wheeled, afloat := weave(speed, lie.Vec3{}), weave(speed, lie.Vec3{X: 0.15, Y: -0.2})
		check.Above(t, "evidence on wheels", wheeled.evidence(), wheeledEvidence)
		check.Below(t, "evidence in a current", afloat.evidence(), freeEvidence)
	}
}

func TestCorneringTellsTheGroundFromABank(t *testing.T) {
	var pushed, banked cornering
	for i := range 600 {
		turn, noise := 2*math.Sin(float64(i)/50), 0.3*math.Sin(float64(i))
		pushed.add(turn, 0.5+turn+noise, 0.1)
		banked.add(turn, 0.5+noise, 0.1)
	}
	check.Above(t, "evidence on the ground", pushed.evidence(), 10)
	check.Below(t, "evidence in the air", banked.evidence(), -10)
}
