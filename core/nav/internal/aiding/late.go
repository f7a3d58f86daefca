package aiding

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// past leads from the sample at which a late measurement is fused to the one at which it was made.
type past struct {
	back   ins.Step
	smooth ins.Reading
}

// BringForward lets late odometry, made at one sample, be fused at a later one. It is nearly always
// late, and a rewind for each message would be most of the work. It reports false after a fast turn.
func (m *Measurement) BringForward(then, now *imu.Sample) bool {
	const mostTurn = 1 // rad, up to which one step can stand for many
	if imu.Turned(then, now) >= mostTurn {
		return false
	}
	m.past = past{imu.StepBetween(now, then), then.Smooth}
	return true
}

// MadeAt returns when a measurement that is being fused now was made.
func (m *Measurement) MadeAt(now time.Duration) time.Duration {
	return now + imu.Seconds(m.past.back.Duration)
}

// moment is a state, with the time and the smoothed reading that go with it.
type moment struct {
	ins.State
	time   time.Duration
	smooth ins.Reading
}

// set runs x back to when a measurement was made, unless that is now.
func (at *moment) set(now *imu.Sample, x *ins.State, m *Measurement) {
	at.State = *x
	at.time = m.MadeAt(now.Time)
	at.smooth = now.Smooth
	if m.past.back.Duration < 0 {
		at.Advance(m.past.back)
		at.smooth = m.past.smooth
	}
}

// carryForward turns a Jacobian by the error at an earlier moment into one by the error of x.
// It must not depend on the position. The Earth turns too little in the meantime to matter.
func carryForward(b *bank.Bank, h *ins.Jacobian, then *moment, x *ins.State) {
	dt := (then.time - b.Now.Time).Seconds()
	force := then.Velocity.Sub(x.Velocity).Sub(b.Gravity.Scale(dt))
	// These are the columns of the Jacobian's blocks.
	vx, vy, vz := h[ins.Velocity], h[ins.Velocity+1], h[ins.Velocity+2]
	byTilt := [3]lie.Vec3{
		vz.Scale(force.Y).Sub(vy.Scale(force.Z)),
		vx.Scale(force.Z).Sub(vz.Scale(force.X)),
		vy.Scale(force.X).Sub(vx.Scale(force.Y)),
	}
	// The biases reach an axis of ECEF by its row of the mean attitude.
	attitude := [3]lie.Vec3{x.Attitude.X.Add(then.Attitude.X), x.Attitude.Y.Add(then.Attitude.Y), x.Attitude.Z.Add(then.Attitude.Z)}
	for i := range 3 {
		row := attitude[i].Scale(-dt / 2)
		addOuter(h, ins.GyroBias, h[ins.Attitude+i].Add(byTilt[i].Scale(0.5)), row)
		addOuter(h, ins.AccelBias, h[ins.Velocity+i], row)
		h[ins.Attitude+i] = h[ins.Attitude+i].Add(byTilt[i])
	}
}

// addOuter adds column·rowᵀ to the block of three states.
func addOuter(h *ins.Jacobian, part int, column, row lie.Vec3) {
	h[part] = h[part].Add(column.Scale(row.X))
	h[part+1] = h[part+1].Add(column.Scale(row.Y))
	h[part+2] = h[part+2].Add(column.Scale(row.Z))
}

// noiseSince returns what the IMU's noise adds to a body velocity that is run back over a step.
func noiseSince(b *bank.Bank, back *ins.Step) lie.Mat3 {
	dt := -back.Duration
	gyro, accel := b.Now.Noise.Gyro, b.Now.Noise.Accel
	velocity := b.Best().Attitude.ApplyT(b.Best().Velocity)
	turned := lie.Skew(velocity).Sandwich(lie.Diag(gyro.Times(gyro)))
	fall := b.Gravity.Norm() * dt
	tilted := lie.Vec3{X: gyro.Y * gyro.Y, Y: gyro.X * gyro.X}.Scale(fall * fall / 3)
	return turned.Add(lie.Diag(accel.Times(accel).Add(tilted))).Scale(dt)
}
