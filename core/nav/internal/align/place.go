package align

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Place takes the position, and the heading if it has one, from a pose whose frame is known.
// It leaves them with wide sigmas, so the pose must then be fused.
func (a *Aligner) Place(b *bank.Bank, inputs *aiding.Inputs, m *aiding.Measurement) {
	const (
		placeSigma = 100 // m
		floorSigma = 1   // m, for a height that is not given
		yawSigma   = 1   // rad
	)
	place, attitude := inputs.OnEarth(b, m)
	enu := earth.FromECEF(place).Frame().Axes
	up := enu.T().Z
	searched := b.Searching()
	b.KeepBest()
	b.Unmark()
	b.Relocations++
	f := b.Best()
	f.Rotate(enu.Mul(earth.FromECEF(f.Position).Frame().Axes.T()))
	if m.Oriented() {
		velocity := f.Velocity
		f.Rotate(lie.Exp(up.Scale(states.Twist(enu.T().Mul(attitude).Mul(b.Attitude().T()).Mul(enu)))))
		states.SetYawSigma(f, yawSigma, f.Velocity, lie.Vec3{})
		if searched {
			states.Widen(f, ins.Velocity, f.Velocity.Sub(velocity).Norm()) // GNSS gave it, so it may not turn
		}
		a.Aligned = true
	}
	place = place.Sub(b.Attitude().Apply(m.Lever))
	variance := lie.Splat(placeSigma * placeSigma)
	switch {
	case m.Measured[2]:
		a.HasHeight = true
	case a.HasHeight:
		place = place.Add(up.Scale(f.Position.Sub(place).Dot(up)))
		variance.Z = up.Dot(f.P.Block(ins.Position, ins.Position).Apply(up))
	default:
		variance.Z = floorSigma * floorSigma
	}
	f.Position = place
	states.ResetBlock(f, ins.Position, enu.Sandwich(lie.Diag(variance)))
	b.Gravity = earth.Gravity(place)
	a.Anchored = true
	a.Referenced = true
	a.ByPose = true
	if !a.Aligned {
		a.Antenna = m.Lever
		a.split(b, true)
	}
}
