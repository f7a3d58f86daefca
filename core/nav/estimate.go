package nav

import (
	"math"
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
	DeadReckoning // no fix is being fused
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

// Phase returns the present phase.
func (n *Navigator) Phase() Phase {
	e := &n.now
	if e.phase == Aligning && !e.referenced || e.phase == Tracking && (!e.anchored || e.time-e.recovery.lastFix > patienceNear) {
		return DeadReckoning
	}
	return e.phase
}

// Anchored reports whether a fix has placed the estimate on the Earth.
// Until then, Estimate gives the motion since the start, whatever frame it is asked for.
func (n *Navigator) Anchored() bool { return n.now.anchored }

// Estimate returns the estimate for the point at lever. It must not be called while the phase is Idle.
func (n *Navigator) Estimate(frame earth.Frame, lever lie.Vec3) Estimate {
	return n.now.estimate(frame, lever)
}

func (e *estimator) estimate(frame earth.Frame, lever lie.Vec3) (out Estimate) {
	if !e.anchored {
		frame = nowhere
	}
	f, toFrame := e.best(), frame.Axes.T()
	p := pointAt(&f.State, lever)

	position, linear := p.position()
	attitude, angular := p.attitude()
	out.Time, out.Position, out.Attitude = e.time, frame.FromECEF(position), toFrame.Mul(attitude)
	linear.Premultiply(toFrame)
	angular.Premultiply(toFrame)
	out.Pose.Linear, out.Pose.Cross, out.Pose.Angular = f.Joint(&linear, &angular)

	out.Velocity, linear = p.vehicleVelocity(e.Gyro)
	out.TurnRate, angular = p.turnRate(e.Gyro)
	out.Twist.Linear, out.Twist.Cross, out.Twist.Angular = f.Joint(&linear, &angular)
	e.addGyroNoise(&out.Twist, lever)

	out.Body, out.Reading = toFrame.Mul(f.Attitude), ins.Reading{Gyro: e.Gyro.Sub(f.GyroBias), Accel: e.Accel.Sub(f.AccelBias)}
	if e.anchored && !e.hasHeight {
		out.Pose.Linear.Z.Z += anyPlace * anyPlace
	}
	if e.phase == Aligning {
		e.addUnknownHeading(&out, frame, lever)
	}
	return out
}

// addGyroNoise adds the noise of the one reading that the twist rests on.
func (e *estimator) addGyroNoise(twist *Covariance6, lever lie.Vec3) {
	noise := lie.Diag(e.noise.Gyro.Times(e.noise.Gyro).Scale(1 / e.period))
	if twist.Angular = twist.Angular.Add(noise); lever != (lie.Vec3{}) {
		arm := lie.Skew(lever.Scale(-1))
		twist.Linear, twist.Cross = twist.Linear.Add(arm.Sandwich(noise)), twist.Cross.Add(arm.Mul(noise))
	}
}

// addUnknownHeading widens the best hypothesis's covariance to cover the others.
func (e *estimator) addUnknownHeading(out *Estimate, frame earth.Frame, lever lie.Vec3) {
	out.Pose.Angular.Z.Z += unknownYaw * unknownYaw
	if !e.referenced {
		return // position and twist are relative to the start, and owe nothing to the heading
	}
	arm := out.Attitude.Apply(lever.Sub(e.search.antenna))
	circle := arm.X*arm.X + arm.Y*arm.Y
	out.Pose.Linear = out.Pose.Linear.Add(lie.Diag(lie.Vec3{X: circle, Y: circle}))
	var total float64
	for i := range e.bank {
		total += math.Exp(e.bank[i].evidence - e.bank[0].evidence)
	}
	for i := range e.bank[1:] {
		h := &e.bank[i+1]
		weight := math.Exp(h.evidence-e.bank[0].evidence) / total
		dr := frame.Axes.ApplyT(h.Position.Sub(e.best().Position))
		dv := h.Attitude.ApplyT(h.Velocity).Sub(e.best().Attitude.ApplyT(e.best().Velocity))
		out.Pose.Linear = out.Pose.Linear.Add(lie.Outer(dr, dr).Scale(weight))
		out.Twist.Linear = out.Twist.Linear.Add(lie.Outer(dv, dv).Scale(weight))
	}
}

// Learned is what the filter has found out about the sensors. Vectors are in body axes.
type Learned struct {
	GyroBias, GyroBiasSigma   lie.Vec3
	AccelBias, AccelBiasSigma lie.Vec3
	GyroNoise, AccelNoise     lie.Vec3
	// Calibration has its starting values for whatever does not apply to this vehicle.
	Calibration
}

// Learned returns the present values.
func (n *Navigator) Learned() Learned {
	f := n.now.best()
	learned := Learned{
		f.GyroBias, f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal().Sqrt(),
		f.AccelBias, f.P.Block(ins.AccelBias, ins.AccelBias).Diagonal().Sqrt(),
		n.now.noise.Gyro, n.now.noise.Accel, n.config.Calibration,
	}
	constants := learned.byState()
	for state := firstConstant; state < ins.Calibration+f.Calibrations; state++ {
		*constants[state-firstConstant] = Constant{constant(&f.State, state), math.Sqrt(f.P[state][state])}
	}
	return learned
}

// LastReset returns the latest reset.
func (n *Navigator) LastReset() Reset { return n.now.recovery.Reset }
