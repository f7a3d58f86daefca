package smooth

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestAResetIsSpreadBackAndCovered(t *testing.T) {
	const jump, speed, step, epochs = 5.0, 2.0, 300 * time.Millisecond, 100
	at := func(i int) *epoch {
		e := &epoch{header: header{Count: 2}}
		e.Samples[1].Time = step
		e.State.Velocity.X = speed
		e.State.Position.X = speed * step.Seconds() * float64(i)
		e.P.SetBlock(ins.Position, states.Isotropic(0.02))
		e.P.SetBlock(ins.Velocity, states.Isotropic(0.02))
		return e
	}
	var s stepBlender
	later := at(epochs)
	later.State.Position.Y = jump
	offset := lie.Vec3{Y: jump}
	for i := epochs - 1; i >= 0; i-- {
		s.extend(at(i), later, lie.Vec3{})
		later = at(i)
		moved := at(i)
		s.move(moved)
		next := moved.State.Position.Sub(later.State.Position)
		check.Below(t, "m/s that the velocity does not explain", next.Sub(offset).Norm()/step.Seconds(), 1.001)
		check.Below(t, "sigmas from where it was", next.Norm()/math.Sqrt(moved.P[ins.Position+1][ins.Position+1]), 2.001)
		offset = next
	}
	check.Below(t, "offset at the start", offset.Norm(), 1e-3)
}
