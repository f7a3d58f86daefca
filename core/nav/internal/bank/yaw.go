package bank

import (
	"math/bits"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// heldYaw is the yaw and its drift before an update. Where the motion does not show them, the IMU's
// noise would pass for motion, and the filter would grow sure of a heading that nothing has measured.
type heldYaw struct {
	before     ins.State
	up, bodyUp lie.Vec3
	variances  [3]float64
	// The states that are held in one block with them, and the covariances of each with the two.
	tied uint64
	ties [ins.MaxStates - ins.Calibration][2]float64
}

// holdYaw also holds the yaw's companions, which are states that are measured only together with it.
func holdYaw(f *ins.Filter, companions uint64) heldYaw {
	h := heldYaw{before: f.State, up: earth.Up(f.Position)}
	h.bodyUp = f.Attitude.ApplyT(h.up)
	h.variances = h.measure(f)
	if companions == 0 {
		return h
	}
	// They keep their ties to the other held states, so the yaw must too, or P would not stay positive definite.
	f.Held |= companions
	h.tied = f.Held
	for k, rest := 0, h.tied; rest != 0; k, rest = k+1, rest&(rest-1) {
		row := &f.P[bits.TrailingZeros64(rest)]
		h.ties[k] = [2]float64{row.Part(ins.Attitude).Dot(h.up), row.Part(ins.GyroBias).Dot(h.bodyUp)}
	}
	return h
}

func (h *heldYaw) restoreTies(f *ins.Filter) {
	for k, rest := 0, h.tied; rest != 0; k, rest = k+1, rest&(rest-1) {
		index := bits.TrailingZeros64(rest)
		restore := func(part int, axis lie.Vec3, was float64) {
			now := f.P[index].Part(part)
			for i, v := range now.Add(axis.Scale(was - now.Dot(axis))).Array() {
				f.P[index][part+i], f.P[part+i][index] = v, v
			}
		}
		restore(ins.Attitude, h.up, h.ties[k][0])
		restore(ins.GyroBias, h.bodyUp, h.ties[k][1])
	}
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
		correction.SetPart(part, across(correction.Part(part), axis))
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
	h.restoreTies(f)
	f.Transform(toward, &correction)
}

// KeepHeading is told at each tick whether the vehicle has been seen not to turn. What the gyro then read is known to be its
// error, so it is taken out of the yaw again, where it would add up for as long as the vehicle stands.
func (b *Bank) KeepHeading(standing bool) {
	b.standing = standing
	if !standing {
		return
	}
	for f := range b.Filters {
		up := earth.Up(f.Position).Scale(b.Now.Tick)
		bodyUp := f.Attitude.ApplyT(earth.Up(f.Position))
		f.Attitude = lie.Exp(up.Scale(-f.TurnRate(b.Now.Window.Rate).Dot(bodyUp))).Mul(f.Attitude)
		var h ins.Jacobian
		h.SetBlock(ins.GyroBias, lie.Outer(up, bodyUp))
		states.AddTo(f, ins.Attitude, &h)
	}
}
