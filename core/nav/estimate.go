package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Phase says how far the Navigator has come.
type Phase int

// The phases.
const (
	Idle     Phase = iota // no estimate yet
	Aligning              // the heading is not known yet
	Tracking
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
}

// Phase returns the present phase.
func (n *Navigator) Phase() Phase { return n.now.phase }

// Anchored reports whether a fix has placed the estimate on the Earth.
// Until then, Estimate gives the motion since the start, whatever frame it is asked for.
func (n *Navigator) Anchored() bool { return n.now.anchored }

// Estimate returns the estimate for the point at lever. It must not be called while the phase is Idle.
func (n *Navigator) Estimate(frame earth.Frame, lever lie.Vec3) (out Estimate) {
	e := &n.now
	f := &e.filter
	if !e.anchored {
		frame = earth.Degrees(45, 0, 0).Frame()
	}
	toFrame := frame.Axes.T()
	position, linear := f.PointPosition(lever)
	linear.Premultiply(toFrame)
	var angular ins.Jacobian
	angular.SetBlock(ins.Attitude, toFrame)
	out.Time, out.Position, out.Attitude = e.time, frame.FromECEF(position), toFrame.Mul(f.Attitude)
	out.Pose.Linear, out.Pose.Cross, out.Pose.Angular = f.Joint(&linear, &angular)
	if e.phase == Aligning {
		out.Pose.Angular.Z.Z += unknownYawVariance
	}

	out.Velocity, linear = f.BodyVelocity(lever, e.Gyro)
	out.TurnRate, angular = f.TurnRate(e.Gyro), ins.Jacobian{}
	angular.SetBlock(ins.GyroBias, lie.Diag(lie.Splat(-1)))
	out.Twist.Linear, out.Twist.Cross, out.Twist.Angular = f.Joint(&linear, &angular)
	return out
}

// Learned is what the filter has found out about the sensors.
type Learned struct {
	GyroBias, GyroBiasSigma   lie.Vec3
	AccelBias, AccelBiasSigma lie.Vec3
}

// Learned returns the present values.
func (n *Navigator) Learned() Learned {
	f := &n.now.filter
	return Learned{
		f.GyroBias, f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal().Sqrt(),
		f.AccelBias, f.P.Block(ins.AccelBias, ins.AccelBias).Diagonal().Sqrt(),
	}
}
