package frames

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
)

const (
	longestStep     = 1.0  // s; after a longer silence of every sensor, the twist says nothing of the way
	unknownVelocity = 4.0  // m²/s²; a velocity with more variance is a guess, and is not summed
	levellingRate   = 0.1  // rad/s at most, so that a corrected tilt is no jump
	leastTilt       = 1e-9 // rad; keeps a division finite

	// The drift is the sum of Gauss-Markov errors.
	twistErrorTime = 5    // s; assumed
	gyroBiasError  = 3e-4 // rad/s; assumed to be left of a MEMS gyro's bias once it is learned
	gyroBiasTime   = 100  // s; assumed
)

// Odom is the base's pose in this node's own odom. It sums the twist, and so cannot jump, whatever
// the estimate does. Its zero value starts at the origin.
type Odom struct {
	levelled           bool
	time               time.Duration
	pose               Transform
	velocity, turnRate lie.Vec3
	drift              lie.Vec3 // variance of the position
	recentDrift        lie.Vec3 // the sigma of that part of it which goes with the twist's present error
	yawDrift           float64  // variance
}

// Pose returns the base's pose.
func (o *Odom) Pose() Transform { return o.pose }

// MoveTo has the sum go on from another pose.
func (o *Odom) MoveTo(pose Transform) { o.pose = pose }

// Relevel has the tilt taken from the next estimate, if that is far off. The position and the yaw stay.
func (o *Odom) Relevel() { o.levelled = false }

// OdomState is what an Odom hands to the next run.
type OdomState struct {
	Pose     Transform
	Drift    lie.Vec3
	YawDrift float64
}

// State returns the present one.
func (o *Odom) State() OdomState { return OdomState{o.pose, o.drift, o.yawDrift} }

// Resume goes on from an earlier run's state.
func (o *Odom) Resume(s OdomState) { *o = Odom{pose: s.Pose, drift: s.Drift, yawDrift: s.YawDrift} }

func (o *Odom) level(e *nav.Estimate) {
	const slightTilt = 0.2 // rad; levelling takes that out in two seconds, with no jump
	first := o.pose.Rotation == lie.Mat3{}
	if first || e.Attitude.Z.Sub(o.pose.Rotation.Z).Norm() > slightTilt {
		rpy := e.Attitude.RPY()
		o.pose.Rotation = lie.FromRPY(lie.Vec3{X: rpy.X, Y: rpy.Y, Z: o.pose.Rotation.RPY().Z})
	}
	o.time = cmp.Or(o.time, e.Time)
	o.levelled = true
}

// Advance moves the pose on to an estimate's time.
func (o *Odom) Advance(e *nav.Estimate) {
	velocity := e.Velocity
	variance := e.Twist.Linear.Diagonal()
	if variance.X > unknownVelocity {
		velocity = lie.Vec3{}
	}
	if !o.levelled {
		o.level(e)
	}
	dt := min(max((e.Time-o.time).Seconds(), 0), longestStep)
	// The estimate knows which way is up, in the body. Turn toward that, but slowly.
	tilt := e.Attitude.Z.Cross(o.pose.Rotation.Z)
	tilt = tilt.Scale(min(1, levellingRate/max(tilt.Norm(), leastTilt)))
	turnRate := o.turnRate.Add(e.TurnRate).Scale(0.5).Add(tilt)
	before := o.pose.Rotation.Apply(o.velocity)
	o.pose.Rotation = o.pose.Rotation.Mul(lie.Exp(turnRate.Scale(dt)))
	after := o.pose.Rotation.Apply(velocity)
	o.pose.Translation = o.pose.Translation.Add(before.Add(after).Scale(dt / 2))
	o.time = e.Time
	o.velocity = velocity
	o.turnRate = e.TurnRate

	o.addDrift(variance, dt)
}

// addDrift counts an error only for as long as it has lasted, so that a restart's first guess adds little.
func (o *Odom) addDrift(variance lie.Vec3, dt float64) {
	flat := (min(variance.X, unknownVelocity) + min(variance.Y, unknownVelocity)) / 2
	step := lie.Vec3{X: flat, Y: flat, Z: min(variance.Z, unknownVelocity)}.Sqrt().Scale(dt)
	o.recentDrift = o.recentDrift.Scale(math.Exp(-dt / twistErrorTime))
	o.drift = o.drift.Add(step.Times(step.Add(o.recentDrift.Scale(2))))
	o.recentDrift = o.recentDrift.Add(step)
	o.yawDrift += gyroBiasError * gyroBiasError * gyroBiasTime * dt
}

// Covariance says how far the pose may have drifted since the start.
func (o *Odom) Covariance(e *nav.Estimate) nav.Covariance6 {
	tilt := (e.Pose.Angular.X.X + e.Pose.Angular.Y.Y) / 2
	return nav.Covariance6{
		Linear:  lie.Diag(o.drift.Add(lie.Splat(covariance.Negligible))),
		Angular: lie.Diag(lie.Vec3{X: tilt, Y: tilt, Z: o.yawDrift + covariance.Negligible}),
	}
}
