package bank

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// manoeuvre is the vehicle's motion without the IMU's noise and the body's shaking.
type manoeuvre struct {
	sums
	turnRate     states.Regressor    // about the vertical
	acceleration [3]states.Regressor // in the body
	changedUntil time.Duration       // a change of that shows in the measurements
}

// sums is what the IMU has measured since the last tick.
type sums struct {
	turned   lie.Vec3 // in the body
	pushed   lie.Vec3 // the change of velocity, in ECEF
	duration float64
}

// followManoeuvre takes in a tick.
func (b *Bank) followManoeuvre() {
	const (
		holdTime    = 3 * time.Second // a few fixes at the slowest rate
		weavingRate = 0.005           // rad/s, of a vehicle that is steered straight
	)
	m, f := &b.manoeuvre, b.Best()
	if m.duration == 0 {
		return
	}
	up := f.Attitude.ApplyT(earth.Up(f.Position))
	rate := f.TurnRate(m.turned.Scale(1 / m.duration)).Dot(up)
	if !b.standing {
		b.Turned += rate * m.duration * (1 - b.Layout.Slot(GyroScale).Value(&f.State))
	}
	changed := m.turnRate.Add(rate, math.Sqrt(states.Variance(f, ins.GyroBias, up, ins.GyroBias, up)+weavingRate*weavingRate))

	acceleration := f.Attitude.ApplyT(m.pushed).Scale(1 / m.duration)
	bias := max(b.accelerationBias, rockingAcceleration)
	for i, value := range acceleration.Array() {
		changed = m.acceleration[i].Add(value, bias) || changed
	}
	if changed {
		m.changedUntil = b.Now.Time + holdTime
	}
}
