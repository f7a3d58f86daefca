package nav

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/output"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Covariance6 is the covariance of a linear and an angular quantity.
type Covariance6 struct{ Linear, Cross, Angular lie.Mat3 }

// Estimate is the motion of a point on the vehicle, in an ENU frame.
type Estimate struct {
	Time     time.Duration
	Position lie.Vec3
	Attitude lie.Mat3    // from the vehicle to the frame
	Pose     Covariance6 // with small rotations about the frame's axes
	Velocity lie.Vec3    // in the vehicle's axes
	TurnRate lie.Vec3    // likewise
	Twist    Covariance6
	// Body is the rotation from the body to the frame, and Reading the IMU's reading less its biases.
	Body    lie.Mat3
	Reading ins.Reading
}

// Estimate returns the estimate for the point at lever. It must not be called while the phase is Idle.
// Its covariances are worked out ten times a second and after each fix, and grown in between.
func (n *Navigator) Estimate(frame earth.Frame, lever lie.Vec3) Estimate {
	var out Estimate
	e, s := &n.filter.estimator, &n.spread
	// A parking's heading is the best guess even before it has been tested, though it is given out as unknown.
	untested := n.Recall() == Awaited
	if untested {
		e = n.filter.recalled()
	}
	v := view{
		View:       output.View{Setting: &n.setting, Time: e.bank.Now.Time, Reading: &e.bank.Now.Reading, Filter: e.bank.Best(), HasHeight: e.aligner.HasHeight},
		hypotheses: e.bank.Hypotheses,
		referenced: e.aligner.Referenced,
	}
	if !e.aligner.Anchored {
		frame = align.Nowhere
	}
	stale := !n.spreadHolds || frame != s.Frame || lever != s.Lever
	if stale {
		n.setting = e.setting()
		n.setting.Aligned = n.setting.Aligned && !untested
		if n.headingIsRecalled() {
			n.setting.Wandering = 0 // the parking's sigma has its margin already
		}
		n.lean = e.inputs.Readout.Lean
		n.yawSpread = e.aligner.Spread(&e.bank, e.yawMargin())
	}
	v.yawSpread = n.yawSpread
	v.lean = n.lean
	p := v.Mount.Point(&v.Filter.State, lever)
	if stale {
		v.YawDoubt = n.filter.parking.Unproven + e.monitor.YawDoubt()
		s.Measure(&v.View, &frame, &p, lever)
		noise := &e.bank.Now.Noise
		s.Noise = ins.Reading{Gyro: noise.Gyro.Times(noise.Gyro), Accel: noise.Accel.Times(noise.Accel)}
		n.spreadHolds = true
	}
	v.estimate(s, &p, &out)
	return out
}

// view is all that an estimate is made from, whether filtered or smoothed.
type view struct {
	output.View
	hypotheses []bank.Hypothesis // with Filter first, or none
	lean       states.Shift      // toward the fixes; a smoothed track has none, since it would follow their every step

	yawSpread  float64 // the variance of their headings; zero while they say nothing
	referenced bool
}

// estimate fills in that of a point, in the frame of its spread.
func (v *view) estimate(s *output.Spread, p *states.Point, out *Estimate) {
	x, frame := p.X, &s.Frame
	rate := x.TurnRate(v.Reading.Gyro)
	out.Time = v.Time
	out.Position = frame.FromECEF(x.Position.Add(x.Attitude.Apply(p.Lever)).Add(v.lean.At(x)))
	out.Body = frame.Axes.T().Mul(x.Attitude)
	out.Attitude = out.Body.Mul(p.ToVehicle.T())
	out.Velocity = p.ToVehicle.Apply(x.Attitude.ApplyT(x.Velocity).Add(rate.Cross(p.Lever)))
	out.TurnRate = p.ToVehicle.Apply(rate)
	out.Reading = ins.Reading{Gyro: v.Reading.Gyro.Sub(x.GyroBias), Accel: v.Reading.Accel.Sub(x.AccelBias)}
	s.At(v.Time, &out.Position, (*output.Covariance6)(&out.Pose), (*output.Covariance6)(&out.Twist))
	if !v.Aligned {
		v.addUnknownHeading(out, frame, s.Lever)
	}
}

// addUnknownHeading widens the best hypothesis's covariance to cover the others.
func (v *view) addUnknownHeading(out *Estimate, frame *earth.Frame, lever lie.Vec3) {
	yaw := &out.Pose.Angular.Z.Z
	if unknown := *yaw + states.AnyYaw*states.AnyYaw; v.yawSpread == 0 {
		*yaw = unknown
	} else {
		*yaw = min(max(*yaw, v.yawSpread), unknown)
	}
	if !v.referenced {
		return // position and twist are relative to the start, and owe nothing to the heading
	}
	arm := out.Attitude.Apply(lever.Sub(v.Antenna))
	circle := arm.X*arm.X + arm.Y*arm.Y
	out.Pose.Linear = out.Pose.Linear.Add(lie.Diag(lie.Vec3{X: circle, Y: circle}))
	var total float64
	for i := range v.hypotheses {
		total += math.Exp(v.hypotheses[i].Evidence - v.hypotheses[0].Evidence)
	}
	var mean lie.Vec3
	for i := 1; i < len(v.hypotheses); i++ {
		h, best := &v.hypotheses[i], &v.hypotheses[0]
		weight := math.Exp(h.Evidence-best.Evidence) / total
		dr := frame.Axes.ApplyT(h.Position.Sub(best.Position))
		dv := h.Attitude.ApplyT(h.Velocity).Sub(best.Attitude.ApplyT(best.Velocity))
		out.Pose.Linear = out.Pose.Linear.Add(lie.Outer(dr, dr).Scale(weight))
		out.Twist.Linear = out.Twist.Linear.Add(lie.Outer(dv, dv).Scale(weight))
		swing := h.Attitude.Apply(v.Antenna).Sub(best.Attitude.Apply(v.Antenna)).Add(v.lean.At(&h.State)).Sub(v.lean.At(&best.State))
		mean = mean.Add(dr.Add(frame.Axes.ApplyT(swing)).Scale(weight))
	}
	out.Position = out.Position.Add(mean) // the antenna goes where the whole bank has it
}
