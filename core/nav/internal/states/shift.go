package states

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Shift moves the published position by a linear function of three states.
type Shift struct {
	Of       Slot
	Gain     lie.Mat3
	Constant lie.Vec3
}

// At returns the shift for a state.
func (s *Shift) At(x *ins.State) lie.Vec3 { return s.Gain.Apply(s.Of.Vector(x)).Add(s.Constant) }
