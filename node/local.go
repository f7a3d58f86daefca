package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// localPose is the pose in odom. It sums the twist, and so cannot jump, whatever the estimate does.
type localPose struct {
	started            bool
	time               time.Duration
	pose               transform
	velocity, turnRate lie.Vec3
	drift              lie.Vec3 // variance of the position
	yawDrift           float64
}

func (l *localPose) advance(e *nav.Estimate) {
	const (
		longestStep     = 1.0 // s
		unknownVelocity = 4.0 // variance
		levelling       = 0.1 // rad/s at most
		errorTime       = 10  // s for which an error of the twist lasts
		gyroBiasError   = 3e-4
	)
	velocity, variance := e.Velocity, e.Twist.Linear.Diagonal()
	if variance.X > unknownVelocity {
		velocity, variance = lie.Vec3{}, lie.Splat(unknownVelocity)
	}
	if !l.started {
		rpy := e.Attitude.RPY()
		l.started, l.time, l.pose.rotation = true, e.Time, lie.FromRPY(lie.Vec3{X: rpy.X, Y: rpy.Y})
	}
	dt := min(max((e.Time-l.time).Seconds(), 0), longestStep)
	// The estimate knows which way is up, in the body. Turn toward that, but slowly.
	tilt := e.Attitude.Z.Cross(l.pose.rotation.Z)
	tilt = tilt.Scale(min(1, levelling/max(tilt.Norm(), 1e-9)))
	before := l.pose.rotation.Apply(l.velocity)
	l.pose.rotation = l.pose.rotation.Mul(lie.Exp(l.turnRate.Add(e.TurnRate).Scale(0.5).Add(tilt).Scale(dt)))
	l.pose.translation = l.pose.translation.Add(before.Add(l.pose.rotation.Apply(velocity)).Scale(dt / 2))
	l.time, l.velocity, l.turnRate = e.Time, velocity, e.TurnRate

	flat := (variance.X + variance.Y) / 2
	l.drift = l.drift.Add(lie.Vec3{X: flat, Y: flat, Z: variance.Z}.Scale(errorTime * dt))
	l.yawDrift += gyroBiasError * gyroBiasError * 10 * errorTime * dt
}

// covariance says how far the pose may have drifted since the start.
func (l *localPose) covariance(e *nav.Estimate) nav.Covariance6 {
	const least = 1e-6
	tilt := (e.Pose.Angular.X.X + e.Pose.Angular.Y.Y) / 2
	return nav.Covariance6{Linear: lie.Diag(l.drift.Add(lie.Splat(least))), Angular: lie.Diag(lie.Vec3{X: tilt, Y: tilt, Z: l.yawDrift + least})}
}
