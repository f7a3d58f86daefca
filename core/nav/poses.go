package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// findFrame ties the vehicle to a pose's frame if that is known, and else the frame to the vehicle.
// It reports whether that used the pose up.
func (e *estimator) findFrame(m *aiding.Measurement) (usedUp bool) {
	a, b := &e.aligner, &e.bank
	switch {
	case m.Frame != nil:
		if !a.Anchored || !a.Aligned && m.Oriented() {
			a.Place(b, &e.inputs, m)
		}
	case b.Frame.Initialised:
		e.inputs.DriftFrame(b)
	default:
		e.initFrame(m)
		return true
	}
	return false
}

// initFrame tries the frame from before first. A localiser may begin with a stale pose, so just after the start a jump gives that another chance.
func (e *estimator) initFrame(m *aiding.Measurement) {
	if !e.poseFrame.Recall(e.asFilter(), m, e.settings.parking) {
		e.inputs.InitialiseFrame(&e.bank, m)
	}
}

func (e *estimator) notePose(m *aiding.Measurement) {
	const relocalising = 5 // m after the start
	b, fixesFit := &e.bank, e.monitor.FixesFit(e.bank.Now.Time)
	e.monitor.NotePose(b, &e.inputs, m)
	e.aligner.NotePose(b, m)
	if e.monitor.Travelled() > relocalising || fixesFit {
		e.poseFrame.Placement = states.Placement{}
	}
	if m.Frame == nil {
		e.inputs.FollowFrame(b, m, !fixesFit)
	} else {
		e.inputs.Readout = aiding.Readout{} // the position no longer rests on the fixes
	}
	if !m.Measured[2] {
		e.inputs.HoldPlane(b, m, m.Frame != nil && !e.aligner.HasHeight)
	}
}

func (e *estimator) placement() (_ states.Placement, known bool) {
	b := &e.bank
	if !b.Frame.Initialised || !e.aligner.Aligned || !e.aligner.Anchored {
		return states.Placement{}, false
	}
	f := b.Best()
	p := b.Frame.Placement(&b.Layout, f)
	p.Position = p.Position.Add(e.inputs.Readout.FixOffset.At(&f.State))
	toENU := b.Frame.ENU.T()
	variance := p.PositionSigma.Times(p.PositionSigma)
	variance.Z = max(variance.Z, toENU.Sandwich(f.P.Block(ins.Position, ins.Position)).Z.Z) // planar poses do not track it
	p.PositionSigma = variance.Add(toENU.Sandwich(e.unmodelledPosition()).Diagonal()).Sqrt()
	p.AngleSigma.Z = math.Sqrt(p.AngleSigma.Z*p.AngleSigma.Z*e.yawMargin() + e.monitor.UnmodelledYaw())
	return p, true
}
