package nav

import (
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// integral is the IMU's readings summed up since the start, biases, gravity and all.
type integral struct {
	attitude lie.Mat3
	velocity lie.Vec3
	turned   float64 // the length of the attitude's path
}

func (i *integral) add(from, to *ins.Reading, dt float64) {
	before, turn := i.attitude.Apply(from.Accel), from.Gyro.Add(to.Gyro).Scale(dt/2)
	i.attitude, i.turned = i.attitude.Mul(lie.Exp(turn)), i.turned+turn.Norm()
	i.velocity = i.velocity.Add(before.Add(i.attitude.Apply(to.Accel)).Scale(dt / 2))
}

// stepBetween returns one step that turns the body and changes its velocity as all those between two samples do.
func stepBetween(from, to *sample) ins.Step {
	a, b, dt := &from.integral, &to.integral, (to.time - from.time).Seconds()
	rate, force := lie.Log(a.attitude.T().Mul(b.attitude)).Scale(1/dt), b.velocity.Sub(a.velocity).Scale(1/dt)
	return ins.Step{From: ins.Reading{Gyro: rate, Accel: a.attitude.ApplyT(force)}, To: ins.Reading{Gyro: rate, Accel: b.attitude.ApplyT(force)}, Duration: dt}
}

// past leads from the sample at which a late measurement is fused to the one at which it was made.
type past struct {
	back   ins.Step
	smooth ins.Reading
}

// bringForward makes late odometry due now. It is nearly always late, and a rewind for each message
// would be most of the work. Across a gap of the IMU or a fast turn, though, one step will not do.
func (n *Navigator) bringForward(e *entry) {
	const mostTurn = 1 // rad
	samples := n.samples.items
	at := sort.Search(len(samples), func(i int) bool { return samples[i].time >= e.due })
	if at >= len(samples)-1 || n.imu.lastGap >= e.due {
		return
	}
	then, now := &samples[at], &samples[len(samples)-1]
	if now.integral.turned-then.integral.turned < mostTurn {
		e.due, e.past = now.time, past{stepBetween(now, then), then.smooth}
	}
}

// moment is a state, with the time and the smoothed reading that go with it.
type moment struct {
	ins.State
	time   time.Duration
	smooth ins.Reading
}

// momentOf runs x back to when a measurement was made, unless that is now.
func (e *estimator) momentOf(x *ins.State, m *entry) moment {
	at := moment{*x, e.time, e.smooth}
	if back := m.past.back; back.Duration < 0 {
		at.Advance(back)
		at.time, at.smooth = e.time+seconds(back.Duration), m.past.smooth
	}
	return at
}

// carryForward turns a Jacobian by the error at an earlier moment into one by the error of x.
// It must not depend on the position. The Earth turns too little in the meantime to matter.
func (e *estimator) carryForward(h *ins.Jacobian, then *moment, x *ins.State) {
	dt := (then.time - e.time).Seconds()
	attitude := x.Attitude.Add(then.Attitude).Scale(dt / 2)
	force := then.Velocity.Sub(x.Velocity).Sub(e.gravity.Scale(dt))
	byAttitude, byVelocity := h.Block(ins.Attitude), h.Block(ins.Velocity)
	byTilt := byVelocity.Mul(lie.Skew(force.Scale(-1)))
	h.SetBlock(ins.Attitude, byAttitude.Add(byTilt))
	h.SetBlock(ins.GyroBias, h.Block(ins.GyroBias).Sub(byAttitude.Add(byTilt.Scale(0.5)).Mul(attitude)))
	h.SetBlock(ins.AccelBias, h.Block(ins.AccelBias).Sub(byVelocity.Mul(attitude)))
}

// noiseSince returns what the IMU's noise adds to a body velocity that is run back over a step.
func (e *estimator) noiseSince(back *ins.Step) lie.Mat3 {
	dt, gyro, accel := -back.Duration, e.noise.Gyro, e.noise.Accel
	velocity, tilt := e.best().Attitude.ApplyT(e.best().Velocity), e.gravity.Norm()*dt
	turned := lie.Skew(velocity).Sandwich(lie.Diag(gyro.Times(gyro)))
	return turned.Add(lie.Diag(accel.Times(accel).Add(lie.Vec3{X: gyro.Y * gyro.Y, Y: gyro.X * gyro.X}.Scale(tilt * tilt / 3)))).Scale(dt)
}
