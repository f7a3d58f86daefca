// Package bank holds the filters at the present IMU sample: one while the heading is known, and
// several while it is sought. It propagates and updates them, and knows no source.
// It may import imu, innovation and states.
package bank

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// MostHypotheses is the most filters in a bank.
const MostHypotheses = 8

// Hypothesis is a filter, and the evidence for it.
type Hypothesis struct {
	ins.Filter
	Evidence float64 // log likelihood, against the first one's
}

// Bank is the hypotheses, the best first. They all have the same states.
type Bank struct {
	Now        imu.Sample
	Gravity    lie.Vec3 // in ECEF; it changes slowly, so it is kept
	Hypotheses []Hypothesis
	Layout     states.Layout
	Iterations int // of each update
}

// Reset leaves one empty filter, and keeps the memory.
func (b *Bank) Reset(layout states.Layout, iterations int) {
	*b = Bank{Hypotheses: append(b.Hypotheses[:0], Hypothesis{}), Layout: layout, Iterations: iterations}
}

// CopyFrom makes b a snapshot of another bank.
func (b *Bank) CopyFrom(other *Bank) {
	memory := b.Hypotheses[:0]
	*b = *other
	b.Hypotheses = slices.Insert(memory, 0, other.Hypotheses...)
}

// Best returns the filter with the most evidence.
func (b *Bank) Best() *ins.Filter { return &b.Hypotheses[0].Filter }

// Searching reports whether there are several hypotheses.
func (b *Bank) Searching() bool { return len(b.Hypotheses) > 1 }

// KeepBest drops all hypotheses but the best.
func (b *Bank) KeepBest() { b.Hypotheses = b.Hypotheses[:1] }

// Filters yields each filter.
func (b *Bank) Filters(yield func(*ins.Filter) bool) {
	for i := range b.Hypotheses {
		if !yield(&b.Hypotheses[i].Filter) {
			return
		}
	}
}

// Unmark detaches the smoother's trail, before a change that it cannot follow.
func (b *Bank) Unmark() {
	for f := range b.Filters {
		f.Unmark()
	}
}

// Claim adds states to every filter, unless they have them.
func (b *Bank) Claim(kinds ...*states.Kind) {
	for _, kind := range kinds {
		b.Layout.Claim(kind)
	}
	for f := range b.Filters {
		b.Layout.Fill(f)
	}
}

// Propagate moves every filter to a sample. With bridge set, it allows for the readings that are missing.
func (b *Bank) Propagate(s *imu.Sample, bridge bool) {
	step := ins.Step{From: b.Now.Reading, To: s.Reading, Duration: (s.Time - b.Now.Time).Seconds()}
	noise := s.Noise
	if s.Gap > 0 && bridge {
		step, noise = imu.Bridge(&b.Now, s)
	}
	for f := range b.Filters {
		f.Propagate(step, noise)
	}
	if s.Tick > 0 {
		b.Gravity = earth.Gravity(b.Best().Position)
	}
	b.Now = *s
}

// Age lets a tick pass for the states that the IMU does not drive.
func (b *Bank) Age() {
	for f := range b.Filters {
		b.Layout.Age(f, b.Now.Tick)
	}
}

// Acceleration returns the acceleration over the ground, in body axes, for a reading.
func (b *Bank) Acceleration(x *ins.State, r *ins.Reading) lie.Vec3 {
	return r.Accel.Sub(x.AccelBias).Add(x.Attitude.ApplyT(b.Gravity))
}

// Held returns the states that the motion at a state and a reading says too little about.
func (b *Bank) Held(x *ins.State, r *ins.Reading) uint64 {
	return b.Layout.Held(states.Motion{Speed: x.Velocity.Norm(), Acceleration: b.Acceleration(x, r), YawRate: r.Gyro.Z - x.GyroBias.Z})
}

// HeldNow is Held for the present.
func (b *Bank) HeldNow() uint64 { return b.Held(&b.Best().State, &b.Now.Smooth) }

// Attitude returns the best filter's rotation from the vehicle to ECEF.
func (b *Bank) Attitude() lie.Mat3 { return b.Layout.Mount().Attitude(&b.Best().State) }

// YawVariance returns the best filter's variance of the vehicle's yaw.
func (b *Bank) YawVariance() float64 { return b.Layout.Mount().YawVariance(b.Best()) }
