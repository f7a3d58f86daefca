package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/integrity"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// reset takes part of the estimate afresh, and counts that. M is the measurement that has brought it about, or nil.
// The integrity package decides on those that have one.
//
// The position jumps in just two other ways. The first fix, height or pose places it, in align.
// And the backup filter may take over, in guarded.go.
func (e *estimator) reset(cause event.Cause, size float64, m *aiding.Measurement) {
	b := &e.bank
	switch cause {
	case event.Moved:
		e.inputs.ResetWander(b, m)
		fallthrough
	case event.Misled:
		e.inputs.Readout.FixOffset = states.Shift{}
		fallthrough
	case event.VelocityStepped:
		for f := range b.Filters {
			e.inputs.ResetTo(b, f, m)
		}
	case event.OffsetStepped:
		m.Source.TakeOffset(&e.inputs, b, m)
	case event.PoseJumped:
		e.followPoses(m, size)
	case event.HeadingStepped, event.HeadingLost:
		e.aligner.SearchAgain(b)
	case event.LostIMU:
		e.alignAfterGap()
	}
	e.count(cause, size, m)
}

// count is also for a backup filter that has taken over.
func (e *estimator) count(cause event.Cause, size float64, m *aiding.Measurement) {
	e.lastReset = event.Reset{Count: e.lastReset.Count + 1, Cause: cause, Time: e.bank.Now.Time, Size: size, Source: event.NoSource}
	if m != nil {
		e.lastReset.Source = m.Input
	}
}

// followPoses moves the vehicle after poses in a known frame, and else moves their frame.
func (e *estimator) followPoses(m *aiding.Measurement, jump float64) {
	e.monitor.NoteJump(&e.bank, m, jump, e.inputs.PoseTurn())
	if m.Frame == nil {
		e.initFrame(m)
		return
	}
	e.aligner.Place(&e.bank, &e.inputs, m)
	e.inputs.Fuse(&e.bank, m, innovation.Open, false)
}

func (e *estimator) alignAfterGap() {
	if frame, known := e.placement(); known {
		e.poseFrame.Placement, e.poseFrame.AfterGap = frame, true
	}
	e.monitor.ForgetSources()
	e.aligner.RestartAfterGap(&e.bank)
}

// loosen widens the covariance, and leaves the state alone.
func (e *estimator) loosen(l integrity.Loosening) {
	if l == (integrity.Loosening{}) {
		return
	}
	b := &e.bank
	if l.Climb > 0 {
		b.StepAccelBias(l.Climb, max(l.ClimbTime, b.Now.Period))
	}
	for f := range b.Filters {
		states.Widen(f, ins.Velocity, min(l.Velocity, states.AnySpeed))
		states.Widen(f, ins.Attitude, l.Attitude)
		states.WidenYaw(f, l.Yaw)
		states.Widen(f, ins.GyroBias, l.Biases*e.prior.GyroBiasSigma)
		states.Widen(f, ins.AccelBias, l.Biases*e.prior.AccelBiasSigma)
	}
}
