package nav

import (
	"cmp"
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

// Covariance6 is the covariance of a linear and an angular quantity, in 3×3 blocks.
// Cross has the linear one in its rows. Linear.Diagonal().Sqrt() gives the sigmas.
type Covariance6 struct{ Linear, Cross, Angular lie.Mat3 }

// Estimate is the motion of a point on the vehicle, in an ENU frame.
type Estimate struct {
	Time     time.Duration // of the latest IMU sample
	Position lie.Vec3      // east, north and up of the frame's origin, in m
	Attitude lie.Mat3      // from the vehicle to the frame; Attitude.RPY().Z is the yaw, and Attitude.Quat() the quaternion
	Pose     Covariance6   // of Position, and of small rotations about the frame's axes
	Velocity lie.Vec3      // in the vehicle's axes, in m/s; Attitude.Apply(Velocity) is in the frame's
	TurnRate lie.Vec3      // in the vehicle's axes, in rad/s
	Twist    Covariance6   // of Velocity and TurnRate
	// Body is the rotation from the body to the frame. It differs from Attitude by the mounting error that has been learned.
	Body lie.Mat3
	// Reading is the IMU's, less its biases.
	Reading ins.Reading
}

// Estimate returns the estimate at the latest IMU sample, for the point at lever in the body frame: zero for the IMU itself.
//
// Make the frame with earth.Degrees(latitude, longitude, altitude).Frame(). The position's latitude and longitude
// are then earth.FromECEF(frame.ToECEF(e.Position)).Degrees(). The zero frame stands for ENU at the first fix,
// or for the frame of a pose that came before it. Until [Navigator.Anchored], the position counts from the start in any frame.
//
// While the phase is Idle there is no estimate: it returns the origin, level and at rest, with a sigma of 1 km.
// The covariances are worked out ten times a second and after each fix, and grown in between.
func (n *Navigator) Estimate(frame earth.Frame, lever lie.Vec3) Estimate {
	if !n.filter.aligner.Started {
		return n.unknown()
	}
	n.resolve(&frame)
	var out Estimate
	e, s := &n.filter.estimator, &n.output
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
	stale := !n.outputValid || frame != s.Frame || lever != s.Lever
	if stale {
		n.setting = e.setting()
		n.setting.Aligned = n.setting.Aligned && !untested
		if n.headingIsRestored() {
			n.setting.Wandering = 0 // the parking's sigma has its margin already
		}
		n.fixOffset = e.inputs.Readout.FixOffset
		n.yawVariance = e.aligner.HeadingVariance(&e.bank, e.yawMargin())
	}
	v.yawVariance = n.yawVariance
	v.fixOffset = n.fixOffset
	p := v.Mount.Point(&v.Filter.State, lever)
	if stale {
		v.UnmodelledYaw = n.filter.parking.Unproven + e.monitor.UnmodelledYaw()
		s.Measure(&v.View, &frame, &p, lever)
		noise := &e.bank.Now.Noise
		s.Noise = ins.Reading{Gyro: noise.Gyro.Times(noise.Gyro), Accel: noise.Accel.Times(noise.Accel)}
		n.outputValid = true
	}
	v.estimate(s, &p, &out)
	return out
}

// resolve replaces the zero Frame.
func (n *Navigator) resolve(frame *earth.Frame) {
	if *frame == (earth.Frame{}) {
		*frame = cmp.Or(n.ownFrame, align.Nowhere)
	}
}

// unknown is the estimate before the filter has started.
func (n *Navigator) unknown() Estimate {
	const anyRate = 10 // rad/s
	return Estimate{
		Time: n.timeline.Now(), Attitude: lie.Identity(), Body: lie.Identity(),
		Pose:  Covariance6{Linear: states.Isotropic(states.AnyPlace), Angular: states.Isotropic(states.AnyYaw)},
		Twist: Covariance6{Linear: states.Isotropic(states.AnySpeed), Angular: states.Isotropic(anyRate)},
	}
}

// view is all that an estimate is made from, whether filtered or smoothed.
type view struct {
	output.View
	hypotheses []bank.Hypothesis // with Filter first, or none
	fixOffset  states.Shift      // toward the fixes; a smoothed track has none, since it would follow their every step

	yawVariance float64 // the variance of their headings; zero while they say nothing
	referenced  bool
}

// estimate fills in that of a point, in the frame of its covariance.
func (v *view) estimate(s *output.Covariances, p *states.Point, out *Estimate) {
	x, frame := p.X, &s.Frame
	rate := x.TurnRate(v.Reading.Gyro)
	out.Time = v.Time
	out.Position = frame.FromECEF(x.Position.Add(x.Attitude.Apply(p.Lever)).Add(v.fixOffset.At(x)))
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
	if unknown := *yaw + states.AnyYaw*states.AnyYaw; v.yawVariance == 0 {
		*yaw = unknown
	} else {
		*yaw = min(max(*yaw, v.yawVariance), unknown)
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
		swing := h.Attitude.Apply(v.Antenna).Sub(best.Attitude.Apply(v.Antenna)).Add(v.fixOffset.At(&h.State)).Sub(v.fixOffset.At(&best.State))
		mean = mean.Add(dr.Add(frame.Axes.ApplyT(swing)).Scale(weight))
	}
	out.Position = out.Position.Add(mean) // the antenna goes where the whole bank has it
}
