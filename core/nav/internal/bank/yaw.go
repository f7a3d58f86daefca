package bank

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// heldYaw is the yaw and its drift before an update. Where the motion does not show them, the IMU's
// noise would pass for motion, and the filter would grow sure of a heading that nothing has measured.
type heldYaw struct {
	before     ins.State
	up, bodyUp lie.Vec3
	variances  [3]float64
}

func holdYaw(f *ins.Filter) heldYaw {
	h := heldYaw{before: f.State, up: earth.Up(f.Position)}
	h.bodyUp = f.Attitude.ApplyT(h.up)
	h.variances = h.measure(f)
	return h
}

// measure returns the variance of the yaw, its covariance with the drift, and the variance of that.
func (h *heldYaw) measure(f *ins.Filter) [3]float64 {
	return [3]float64{
		h.up.Dot(f.P.Block(ins.Attitude, ins.Attitude).Apply(h.up)),
		h.up.Dot(f.P.Block(ins.Attitude, ins.GyroBias).Apply(h.bodyUp)),
		h.bodyUp.Dot(f.P.Block(ins.GyroBias, ins.GyroBias).Apply(h.bodyUp)),
	}
}

// restore takes back what the update did to the two, as a Schmidt filter would have left them, and applies T.
func (h *heldYaw) restore(f *ins.Filter, toward ins.ErrorDefinition) {
	correction := h.before.Minus(&f.State)
	without := func(part int, axis lie.Vec3) {
		v := correction.Part(part)
		correction.SetPart(part, v.Sub(axis.Scale(v.Dot(axis))))
	}
	without(ins.Attitude, h.up)
	without(ins.GyroBias, h.bodyUp)
	f.State = h.before
	f.Correct(&correction)

	now := h.measure(f)
	yaw, both, drift := h.variances[0]-now[0], h.variances[1]-now[1], h.variances[2]-now[2]
	f.P.SetBlock(ins.Attitude, f.P.Block(ins.Attitude, ins.Attitude).Add(lie.Outer(h.up, h.up).Scale(yaw)))
	f.P.SetBlock(ins.GyroBias, f.P.Block(ins.GyroBias, ins.GyroBias).Add(lie.Outer(h.bodyUp, h.bodyUp).Scale(drift)))
	for i, row := range lie.Outer(h.up, h.bodyUp).Scale(both).Array() {
		for j, v := range row {
			f.P[ins.Attitude+i][ins.GyroBias+j] += v
			f.P[ins.GyroBias+j][ins.Attitude+i] += v
		}
	}
	f.Transform(toward, &correction)
}
