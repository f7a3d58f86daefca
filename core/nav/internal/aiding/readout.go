package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Readout is what the leading receiver's error model means for the published estimate.
type Readout struct {
	// FixOffset is the share of the slow error that is put down to dead reckoning. It is to be added to the position, in ECEF.
	FixOffset states.Shift
	// Hidden is the covariance in ECEF of the receiver's bias. Nothing can observe that, so as a
	// consider state it would add just this to the position's covariance, and change nothing else.
	Hidden lie.Mat3
	// Wandering runs from 0, if the heading rests on fixes whose error is white, to 1 for those whose error is all slow.
	Wandering float64

	ofLatest, inHeading float64 // the same for the latest fix alone, and for those on which the vehicle has moved
	yawVariance         float64 // the filter's, at the last tick
}

// YawMargin is how many times the filter's own variance of the yaw is published, given how far the fixes wander.
// No model of the wander is exact, and what it misses turns the course.
func YawMargin(wandering float64) float64 {
	const wanderMargin = 3
	return 1 + wanderMargin*wandering
}

// Follow takes in a fix that was fused, of the receiver that leads. The offset toward the fixes changes only if moveOffset is set.
func (in *Inputs) Follow(b *bank.Bank, fix *Measurement, e *Errors, moveOffset bool) {
	const whiteWeight = 10 // the slow error counts for half when it is about three times the white
	b.Layout.Leading = fix.Source.Delay
	r := &in.Readout
	slow, white := e.Slow.X*e.Slow.X, e.White.X*e.White.X
	r.ofLatest = slow / (slow + whiteWeight*white)
	r.Wandering = max(r.inHeading, r.ofLatest)
	r.Hidden = fix.Axes.Sandwich(lie.Diag(e.Hidden.Scale(reliance(b, e))))
	if moveOffset {
		r.updateFixOffset(b, fix, e)
	}
}

// reliance is one if the position rests on fixes like these, and less if it came from far better ones.
func reliance(b *bank.Bank, e *Errors) float64 {
	const averaging = 10 // the most by which dead reckoning cuts the slow error's variance
	if !e.Downgraded {
		return 1
	}
	level := states.LevelVariance(b.Best().P.Block(ins.Position, ins.Position), earth.Up(b.Best().Position))
	return min(averaging*level/(e.Slow.X*e.Slow.X+e.Slow.Y*e.Slow.Y), 1)
}

// updateFixOffset keeps the published position from being worse than the receiver's. The slow error is
// modelled generously, to shield the heading and the calibration, and so it also takes in errors of
// dead reckoning. The share of it that the fixes' own steps do not bear out is given back, and more
// the larger it has grown.
func (r *Readout) updateFixOffset(b *bank.Bank, fix *Measurement, e *Errors) {
	const usualSigmas = 1.2 // the median size of an error on two axes
	usual := min(usualSigmas/math.Hypot(e.SlowValue.X/e.Slow.X, e.SlowValue.Y/e.Slow.Y), 1)
	share := (1 - e.Shown*usual*usual) * reliance(b, e)
	x := &b.Best().State
	before := r.FixOffset.At(x)
	wasHeld := r.FixOffset.Gain == lie.Mat3{}
	r.FixOffset.Of = b.Layout.Slot(fix.Source.Slow)
	r.FixOffset.Gain = fix.Axes.Mul(lie.Diag(e.Slow.Scale(share)))
	if wasHeld {
		r.FixOffset.Constant = r.FixOffset.Constant.Add(before.Sub(r.FixOffset.At(x))) // so that setting off is no jump
	}
}

// Age lets a tick pass.
func (r *Readout) Age(b *bank.Bank, parked bool) {
	r.ageWandering(b.MotionNow())
	r.ageFixOffset(b, parked)
}

// ageWandering keeps the margin after RTK has come back, since the heading's error stays. Its share of
// the yaw's variance falls only as updates replace the heading, or as the gyro adds an error of its own.
func (r *Readout) ageWandering(motion states.Motion) {
	variance := motion.Noise.Yaw * motion.Noise.Yaw
	if variance > 0 {
		r.inHeading *= min(variance, r.yawVariance) / max(variance, r.yawVariance)
	}
	if motion.Moves() {
		r.inHeading = max(r.inHeading, r.ofLatest)
	}
	r.Wandering = max(r.inHeading, r.ofLatest)
	r.yawVariance = variance
}

// ageFixOffset holds the position of a parked vehicle still, but for the slow averaging of its fixes.
func (r *Readout) ageFixOffset(b *bank.Bank, parked bool) {
	const (
		parkedTime = 40.0 // s; as long as the slow error lasts
		movingTime = 2.0  // s
	)
	lasts := movingTime
	if parked {
		r.FixOffset = states.Shift{Constant: r.FixOffset.At(&b.Best().State)}
		lasts = parkedTime
	}
	r.FixOffset.Constant = r.FixOffset.Constant.Scale(math.Exp(-b.Now.Tick / lasts))
}
