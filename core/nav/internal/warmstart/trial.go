package warmstart

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// Fate is what has become of a parking. The values are those of nav.Recall, which describes them.
type Fate int

// The fates.
const (
	NothingToRecall Fate = iota
	Awaited
	OnTrial
	Confirmed
	Carried
	Tilted
	Turned
)

// Trial tests a parking. A vehicle can be turned while it is off, so two filters run: one from the parking's
// heading, and one from scratch. The first is to be used only while it is OnTrial: from when the fixes and the tilt agree with the
// parking until the second has found a heading as good, or has ruled that one out. A copy is a snapshot.
type Trial struct {
	Fate     Fate
	Moved    bool    // or turned, since the start
	Unproven float64 // the variance that the yaw owes to a heading that driving has yet to bear out

	parking        *Parking
	accelBiasSigma float64
	level, placed  bool // the tilt and the fixes have agreed
	gyro           stillGyro
	driven         float64 // m

	expected lie.Vec3 // the position at the first fix, by dead reckoning from the parking
	variance float64  // of that, on each level axis
	tested   float64  // the fixes' variance at the last test
}

// NewTrial returns the trial of a parking, for an accelerometer whose bias has a starting sigma.
func NewTrial(p *Parking, accelBiasSigma float64) Trial {
	return Trial{Fate: Awaited, parking: p, accelBiasSigma: accelBiasSigma}
}

// Pending reports whether both filters must run.
func (t *Trial) Pending() bool { return t.Fate == Awaited || t.Fate == OnTrial }

func (t *Trial) end(fate Fate) { *t = Trial{Fate: fate} }

// ExpectFix reckons where the first fix should put the vehicle. Call it before each fix.
func (t *Trial) ExpectFix(recalled Filter) {
	if recalled.Aligner.Anchored {
		return
	}
	p := t.parking
	t.expected = p.Position
	t.variance = p.PositionSigma * p.PositionSigma
	t.tested = math.Inf(1)
	if recalled.Aligner.Started {
		t.expected = earth.FromECEF(p.Position).Frame().ToECEF(align.Nowhere.FromECEF(recalled.Position))
		t.variance += recalled.Variance
	}
}

// TestPlace compares the fixes with that, and again each time that they have become twice as sure, until it moves. Call it after each fix.
func (t *Trial) TestPlace(recalled Filter) {
	const settling = 0.02 // m, as a sigma
	if !recalled.Aligner.Anchored || t.Moved && t.placed || recalled.Variance > t.tested/4 {
		return
	}
	t.tested = recalled.Variance
	miss := recalled.Position.Sub(t.expected).Cross(earth.Up(recalled.Position))
	t.placed = miss.Dot(miss) < levelLimit*(t.variance+recalled.Variance+settling*settling)
	if !t.placed {
		t.end(Carried)
	}
}

// Judge is called at each tick.
func (t *Trial) Judge(recalled, fresh Filter) {
	b, started := recalled.Bank, recalled.Aligner.Started
	turned := t.gyro.hasTurned(&b.Now)
	t.Moved = t.Moved || turned || started && b.MotionNow().Moves()
	inUse := fresh
	if t.Fate == OnTrial {
		inUse = recalled
	}
	switch {
	case inUse.Aligner.ByPose:
		t.end(NothingToRecall) // the pose says more
	case turned && !started:
		t.end(Turned) // no filter has followed it
	case t.Fate == OnTrial:
		t.testHeading(recalled, fresh)
	case !t.level:
		t.testTilt(&b.Now.Window)
	}
	if t.Fate == Awaited && t.level && t.placed {
		t.Fate = OnTrial
	}
}

func (t *Trial) testTilt(window *imu.Window) {
	const change = 0.7 // of the bias's sigma, from one power-up to the next
	if !window.Full {
		return
	}
	then := t.parking.Force
	miss := window.Force.Cross(then.Scale(1 / then.Norm()))
	sigma := math.Hypot(change*t.accelBiasSigma, window.ForceRange/2)
	t.level = miss.Dot(miss) < levelLimit*sigma*sigma && window.Force.Dot(then) > 0
	if !t.level {
		t.end(Tilted)
	}
}

func (t *Trial) testHeading(recalled, fresh Filter) {
	const (
		asGood       = 2    // times the variance
		goodEnough   = 0.02 // rad, as a sigma
		cover        = 0.5  // of the distance to the other answer, as a sigma
		grace        = 5    // m of driving, over which the parking's word gives way to the data's
		looseCompass = 1    // rad; a sigma from which it says nothing
	)
	b := recalled.Bank
	variance := b.YawVariance()
	meanSquare, ruledOut := fresh.Aligner.Compare(fresh.Bank, b.Attitude(), variance, aiding.YawMargin(fresh.Inputs.Readout.Wandering))
	if t.Moved {
		t.driven += b.Best().Velocity.Norm() * b.Now.Tick
	}
	share := cover * min(t.driven/grace, 1)
	t.Unproven = share * share * meanSquare
	if miss := recalled.Inputs.CompassMiss; miss.Sigma > 0 && miss.Sigma < looseCompass {
		sigmas := math.Abs(miss.Value) / miss.Sigma
		ruledOut = ruledOut || sigmas > 3
		t.Unproven += cover * cover * miss.Value * miss.Value * min(max(sigmas-1, 0), 1)
	}
	switch {
	case !recalled.Aligner.Aligned:
		t.end(NothingToRecall) // it has been lost again, as in a gap of the IMU
	case ruledOut:
		t.end(Turned)
	case fresh.Aligner.Aligned && fresh.Bank.YawVariance() < max(asGood*variance, goodEnough*goodEnough):
		t.end(Confirmed)
	}
}
