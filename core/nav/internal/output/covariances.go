// Package output works out the published covariances, and what the given delay of the fixes means for the position.
// It reads a filter, and may import smooth, aiding and the parts below them.
package output

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Covariance6 is as nav.Covariance6.
type Covariance6 struct{ Linear, Cross, Angular lie.Mat3 }

// View is a filter at one sample, whether filtered or smoothed.
type View struct {
	*smooth.Setting
	Time          time.Duration
	Reading       *ins.Reading
	Filter        *ins.Filter
	HasHeight     bool
	Shifted       bool    // its position has had DelayShift added
	UnmodelledYaw float64 // the variance that the yaw has beyond the filter's
}

// Covariances is the part of an estimate that rests on the filter's covariance. That changes only at ticks and
// updates, so this is worked out then, and grown in between.
type Covariances struct {
	Frame earth.Frame
	Lever lie.Vec3
	time  time.Duration // that the covariance is of

	pose, twist Covariance6
	shift       lie.Vec3 // of the position

	// The position's error grows by the velocity's. These are the velocity's covariances with the position,
	// the attitude and itself, and its share of the shift.
	withPosition, withAttitude, ofVelocity lie.Mat3
	drift                                  lie.Vec3
	Noise                                  ins.Reading // variances that each second adds to the attitude and the velocity
}

// Measure works the covariances out for the point at lever.
func (s *Covariances) Measure(v *View, frame *earth.Frame, p *states.Point, lever lie.Vec3) {
	f, toFrame := v.Filter, frame.Axes.T()
	s.Frame, s.Lever = *frame, lever
	s.time = v.Time - time.Duration(f.Gathered()*float64(time.Second))

	var linear, angular, velocity states.Columns
	velocity.AddBlock(ins.Velocity, toFrame)
	p.PoseColumns(&toFrame, &linear, &angular)
	var hp states.CrossCovariance
	hp.Set(f, &linear)
	hp.Of(&linear, &s.pose.Linear)
	hp.Of(&velocity, &s.withPosition)
	hp.Set(f, &angular)
	hp.Of(&linear, &s.pose.Cross)
	hp.Of(&angular, &s.pose.Angular)
	hp.Of(&velocity, &s.withAttitude)
	hp.Set(f, &velocity)
	hp.Of(&velocity, &s.ofVelocity)
	s.pose.Angular.Z.Z = s.pose.Angular.Z.Z*aiding.YawMargin(v.Wandering) + v.UnmodelledYaw
	s.discountDelay(v, &linear, &angular, &velocity)
	s.pose.Linear = s.pose.Linear.Add(toFrame.Sandwich(v.UnmodelledPosition))
	if v.Anchored && !v.HasHeight {
		s.pose.Linear.Z.Z += states.AnyPlace * states.AnyPlace
	}

	p.TwistColumns(v.Reading.Gyro, &linear, &angular)
	hp.Set(f, &linear)
	hp.Of(&linear, &s.twist.Linear)
	hp.Set(f, &angular)
	hp.Of(&linear, &s.twist.Cross)
	hp.Of(&angular, &s.twist.Angular)
	s.addGyroNoise(v)
}

// At sets the covariances for a time, and shifts the position.
func (s *Covariances) At(t time.Duration, position *lie.Vec3, pose, twist *Covariance6) {
	dt := (t - s.time).Seconds()
	*position = position.Add(s.shift).Add(s.drift.Scale(dt))
	*pose = s.pose
	*twist = s.twist
	if dt == 0 {
		return
	}
	var half lie.Mat3
	half.X = s.withPosition.X.Add(s.ofVelocity.X.Scale(dt / 2)).Scale(dt)
	half.Y = s.withPosition.Y.Add(s.ofVelocity.Y.Scale(dt / 2)).Scale(dt)
	half.Z = s.withPosition.Z.Add(s.ofVelocity.Z.Scale(dt / 2)).Scale(dt)
	states.AddScaled(&pose.Linear, &half, 1)
	states.AddTransposed(&pose.Linear, &half)
	states.AddScaled(&pose.Cross, &s.withAttitude, dt)
	states.AddDiagonal(&pose.Angular, s.Noise.Gyro.Scale(dt))
	states.AddDiagonal(&twist.Linear, s.Noise.Accel.Scale(dt))
}

// discountDelay allows for the many receivers whose delay is just what was given. At speed, the few
// milliseconds of noise in the learned one would be a larger error than an RTK fix's own.
// So the position keeps to the given delay until another is proven, and the covariance covers both by their chances.
func (s *Covariances) discountDelay(v *View, position, attitude, velocity *states.Columns) {
	const sureness = 0.9 // of the variance that the given delay saves, since a small error in it may pass for none
	s.shift, s.drift = lie.Vec3{}, lie.Vec3{}
	sigma := v.FixDelay.Sigma(v.Filter)
	if sigma == 0 {
		return
	}
	sigmas := (v.FixDelay.Value(&v.Filter.State) - v.FixDelayStart.Value) / sigma
	chance := 1 / (1 + sigma/v.FixDelayStart.Sigma*math.Exp(sigmas*sigmas/2)) // by the Savage-Dickey ratio
	// These are what one sigma of the delay's error goes with.
	withDelay := &v.Filter.P[v.FixDelay.Index]
	moved, turned := position.Times(withDelay).Scale(1/sigma), attitude.Times(withDelay).Scale(1/sigma)
	sped := velocity.Times(withDelay).Scale(1 / sigma)
	kept := discounted(sigmas)
	fromLearned, fromGiven := kept*sigmas, (1-kept)*sigmas
	if !v.Shifted {
		s.shift, s.drift = moved.Scale(-fromLearned), sped.Scale(-fromLearned)
	}
	change := chance*(fromGiven*fromGiven-sureness) + (1-chance)*fromLearned*fromLearned
	states.AddOuter(&s.pose.Linear, moved, moved, change)
	states.AddOuter(&s.withPosition, sped, moved, change)
	states.AddOuter(&s.ofVelocity, sped, sped, change)
	if change < 0 {
		states.AddOuter(&s.withAttitude, sped, turned, change)
		states.AddOuter(&s.pose.Cross, moved, turned, change) // keeps the whole positive definite
	}
}

// DelayShift returns what discountDelay adds to the IMU's position, in ECEF.
func DelayShift(f *ins.Filter, setting *smooth.Setting) lie.Vec3 {
	sigma := setting.FixDelay.Sigma(f)
	if sigma == 0 {
		return lie.Vec3{}
	}
	sigmas := (setting.FixDelay.Value(&f.State) - setting.FixDelayStart.Value) / sigma
	return f.P[setting.FixDelay.Index].Part(ins.Position).Scale(-discounted(sigmas) * sigmas / sigma)
}

// discounted returns the share of a learned delay that is taken back, given its sigmas from the given one.
func discounted(sigmas float64) float64 {
	const proof = 4 // at which that is half
	return 1 / (1 + math.Exp((sigmas*sigmas-proof*proof)/proof))
}

// addGyroNoise adds the noise of the one reading that the twist rests on.
func (s *Covariances) addGyroNoise(v *View) {
	twist, noise := &s.twist, lie.Diag(v.GyroNoise.Times(v.GyroNoise).Scale(1/v.Period))
	twist.Angular = twist.Angular.Add(noise)
	if s.Lever != (lie.Vec3{}) {
		arm := lie.Skew(s.Lever.Scale(-1))
		twist.Linear = twist.Linear.Add(arm.Sandwich(noise))
		twist.Cross = twist.Cross.Add(arm.Mul(noise))
	}
}

// Discount returns how far a constant has followed a delay of the fixes that is no more than its noise, given where that started.
// The estimate discounts such a delay, so a constant that is to be used with it must too.
func Discount(l *states.Layout, f *ins.Filter, kind *states.Kind, given float64) float64 {
	slot, delay := l.Slot(kind), l.Slot(aiding.FixDelay)
	sigma := delay.Sigma(f)
	if sigma == 0 || l.Constant(f, kind).Sigma != slot.Sigma(f) {
		return 0
	}
	sigmas := (delay.Value(&f.State) - given) / sigma
	return discounted(sigmas) * sigmas * f.P[slot.Index][delay.Index] / sigma
}
