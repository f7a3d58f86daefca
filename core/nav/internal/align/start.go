// Package align starts the filter, ties it to the Earth, and finds its heading.
// It may import aiding, bank and the parts below them.
package align

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Nowhere stands in for the place until there is a fix. It has middling gravity and Earth rate.
var Nowhere = earth.Degrees(45, 0, 0).Frame()

// Attitude is a starting attitude, as nav.Attitude describes it.
type Attitude struct{ RPY, Sigma lie.Vec3 }

// Prior is what is known before the first measurement.
type Prior struct {
	GyroBiasSigma, AccelBiasSigma float64
	Attitude                      *Attitude // may be nil
}

// Aligner knows how far the start has come. A copy is a snapshot.
type Aligner struct {
	Started    bool     // there is an estimate
	Aligned    bool     // its heading is known
	Referenced bool     // a measurement has tied it to the Earth's axes
	Anchored   bool     // a fix has tied it to a place
	HasHeight  bool     // and that fix had an altitude
	ByPose     bool     // a pose has tied it to a place
	Antenna    lie.Vec3 // the lever arm of the leading receiver

	excitation   excitation
	guess        guess
	unsettled    float64 // the yaw's sigma when the delays were last reopened
	narrowed     bool    // the data has told the present hypotheses apart
	biasNarrowed bool
	biasScale    float64
}

// Start sets up one filter, level and facing east unless the attitude is given.
func (a *Aligner) Start(b *bank.Bank, prior Prior) {
	const startSigma = 0.01 // m; the start is the origin, by definition
	f := b.Best()
	f.Position = Nowhere.Origin
	b.Gravity = earth.Gravity(Nowhere.Origin)
	f.P.SetBlock(ins.Position, states.Isotropic(startSigma))
	f.P.SetBlock(ins.GyroBias, states.Isotropic(prior.GyroBiasSigma))
	f.P.SetBlock(ins.AccelBias, states.Isotropic(prior.AccelBiasSigma))
	a.Started = true
	a.biasScale = 1
	a.level(b, 0)
	if given := prior.Attitude; given != nil {
		f.Attitude = Nowhere.Axes.Mul(lie.FromRPY(given.RPY))
		f.P.SetBlock(ins.Attitude, Nowhere.Axes.Sandwich(lie.Diag(given.Sigma.Times(given.Sigma))))
		a.Aligned = given.Sigma.Z < lostHeading
	}
}

// level forgets attitude and velocity, and takes roll and pitch from the accelerometer.
func (a *Aligner) level(b *bank.Bank, yaw float64) {
	const (
		tiltSigma   = 0.25 // rad, from an accelerometer that may be accelerating at 2.5 m/s²
		yawVariance = 1e-6 // rad²; until the bank is split, the heading defines the axes
	)
	a.Aligned = false
	b.KeepBest()
	b.Unmark()
	b.Relocate()
	f, g := b.Best(), b.Now.Smooth.Accel
	axes := earth.FromECEF(f.Position).Frame().Axes
	rpy := lie.Vec3{X: math.Atan2(g.Y, g.Z), Y: math.Atan2(-g.X, math.Hypot(g.Y, g.Z)), Z: yaw}
	f.Attitude = axes.Mul(lie.FromRPY(rpy))
	f.Velocity = lie.Vec3{}
	states.ResetBlock(f, ins.Attitude, axes.Sandwich(lie.Diag(lie.Vec3{X: tiltSigma * tiltSigma, Y: tiltSigma * tiltSigma, Z: yawVariance})))
	states.ResetBlock(f, ins.Velocity, states.Isotropic(states.AnySpeed))
}

// RestartAfterGap begins alignment again, and keeps the biases and the calibration.
func (a *Aligner) RestartAfterGap(b *bank.Bank) {
	const leastSpeed = 5 // m/s that the vehicle may have had meanwhile
	f := b.Best()
	states.Loosen(f, ins.Position, min(b.Now.Gap*max(f.Velocity.Norm(), leastSpeed), states.AnyPlace))
	a.level(b, earth.FromECEF(f.Position).Frame().Axes.T().Mul(f.Attitude).RPY().Z)
	if a.Referenced {
		a.split(b, true)
	}
}

// Tie ties the filter to the Earth, if this measurement is the first that can.
// It reports whether that used the measurement up.
func (a *Aligner) Tie(b *bank.Bank, inputs *aiding.Inputs, m *aiding.Measurement) bool {
	places := m.Source.Measures == aiding.Position
	first := places && (!a.Anchored || !a.HasHeight && m.Measured[2])
	if first {
		a.Anchor(b, inputs, m)
	}
	if first || places && m.Source.Delay == b.Layout.Leading {
		a.Antenna = m.LeverAt(&b.Layout, &b.Best().State)
	}
	firstReference := !a.Referenced && (m.Source.TracksGround() || m.ShowsYaw())
	a.Referenced = a.Referenced || firstReference
	showsYaw := m.ShowsYaw() && !b.Searching()
	if !a.Aligned && (firstReference || showsYaw) {
		a.split(b, true)
	}
	return first
}

// Anchor carries the filter from Nowhere to the first fix, keeping its attitude and velocity in ENU.
// A fix without a height is taken to have one: so large a variance would leak into the other axes
// with every T. The estimate adds it instead, and the first real height is taken like a first fix.
func (a *Aligner) Anchor(b *bank.Bank, inputs *aiding.Inputs, fix *aiding.Measurement) {
	a.Anchored = true
	a.HasHeight = fix.Measured[2]
	b.Unmark()
	fix.Measured[2] = true
	for f := range b.Filters {
		f.Rotate(fix.Axes.Mul(earth.FromECEF(f.Position).Frame().Axes.T()))
		f.Position = fix.Value
		inputs.ResetTo(b, f, fix)
	}
	fix.Measured[2] = a.HasHeight
	b.Gravity = earth.Gravity(fix.Value)
}
