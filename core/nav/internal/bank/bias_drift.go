package bank

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// biasDrift notices a gyro whose bias moves faster than its random walk allows, as while it warms up.
//
// The corrections of a bias are independent, and each has the variance that its update takes out of P. So their sum
// has a χ² test. It goes by roll and pitch, which gravity shows whatever the heading. A large walk is given to the yaw too.
type biasDrift struct {
	sum, variance lie.Vec3 // of the corrections, with the old ones fading
	walk          float64  // rad/s/√s, beyond the usual one
	settled       lie.Vec3 // the bias, once that had settled
	watched       float64  // s
	notable       bool     // it has been too large for a sound part
}

// note takes in the change of a filter's gyro bias, and of its variances, by an update.
func (d *biasDrift) note(correction, shrinking lie.Vec3) {
	d.sum = d.sum.Add(correction)
	d.variance = d.variance.Add(shrinking)
}

// age lets a tick pass.
func (d *biasDrift) age(dt float64) {
	const (
		memory  = 30.0  // s
		lasts   = 300.0 // s; a part warms for ten minutes
		notable = 5e-4  // rad/s/√s; half a degree a second in five minutes
		limit   = 25    // χ² of two degrees of freedom; high, since real errors are correlated
	)
	kept := math.Exp(-dt / memory)
	d.sum = d.sum.Scale(kept)
	d.variance = d.variance.Scale(kept * kept)
	d.walk *= math.Exp(-dt / lasts)
	if d.sum.X*d.sum.X/d.variance.X+d.sum.Y*d.sum.Y/d.variance.Y > limit {
		d.walk = max(d.walk, math.Hypot(d.sum.X, d.sum.Y)/math.Sqrt(memory))
	}
	d.notable = d.notable || d.walk > notable
	d.watched += dt
}

// movedOn reports whether a bias that has needed a large walk has left the value at which it had settled.
// One that was only far outside its prior needs such a walk too, and then stays.
func (d *biasDrift) movedOn(f *ins.Filter) bool {
	const (
		settling = 45 // s
		sigmas   = 4
	)
	if d.watched < settling || !d.notable {
		d.settled = f.GyroBias
		return false
	}
	moved, variance := f.GyroBias.Sub(d.settled), f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal()
	if moved.X*moved.X/variance.X+moved.Y*moved.Y/variance.Y < 2*sigmas*sigmas {
		return false
	}
	d.settled = f.GyroBias
	return true
}

// FollowGyroBias takes in a tick. Only a filter that fits its measurements can judge its IMU.
func (b *Bank) FollowGyroBias(sound bool) {
	d := &b.gyroDrift
	if !sound {
		*d = biasDrift{walk: d.walk, notable: d.notable}
	}
	d.age(b.Now.Tick)
	if d.movedOn(b.Best()) {
		b.GyroBiasChanges++
	}
	variance := lie.Splat(d.walk * d.walk * b.Now.Tick)
	if !d.notable {
		variance.Z = 0 // a slight drift may be the model's own error, and must not cost a hovering vehicle its heading
	}
	for f := range b.Filters {
		f.P.SetBlock(ins.GyroBias, f.P.Block(ins.GyroBias, ins.GyroBias).Add(lie.Diag(variance)))
	}
}

// StepGyroBias allows for a step of about some size, which came some seconds ago and has turned the estimate since.
func (b *Bank) StepGyroBias(step lie.Vec3, seconds float64) {
	b.GyroBiasChanges++
	for f := range b.Filters {
		var along ins.Error
		along.SetPart(ins.GyroBias, step)
		up := earth.Up(f.Position)
		along.SetPart(ins.Attitude, up.Scale(-seconds*f.Attitude.Apply(step).Dot(up)))
		states.AddAlong(f, &along, 1)
		states.Widen(f, ins.GyroBias, step.Norm()/10)
	}
}

// StepAccelBias allows for a step along gravity that has put the climb out by some speed, over some seconds.
func (b *Bank) StepAccelBias(speed, seconds float64) {
	b.AccelBiasChanges++
	for f := range b.Filters {
		up := earth.Up(f.Position)
		widen := func(part int, sigma lie.Vec3) { f.P.SetBlock(part, f.P.Block(part, part).Add(lie.Outer(sigma, sigma))) }
		widen(ins.AccelBias, f.Attitude.ApplyT(up).Scale(speed/seconds))
		widen(ins.Velocity, up.Scale(speed))
		widen(ins.Position, up.Scale(speed*seconds))
	}
}
