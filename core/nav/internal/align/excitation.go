package align

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
)

const (
	// sourceLife is how long a source counts as present: the latest that a measurement can come.
	sourceLife = 2 * time.Second
	// holdTime is how long an acceleration goes on showing in metre-level fixes.
	holdTime = 10 * time.Second
)

// excitation knows whether the data is of a kind that shows the heading.
type excitation struct {
	odometry, compass time.Duration // until which each counts
	magnetic          time.Duration // likewise
	accelerated       time.Duration // likewise
	felt              lie.Vec3      // the horizontal change of velocity that the IMU has felt of late
	moved             float64       // s for which the vehicle has clearly moved, in all
	// A known velocity, to which later ones are compared.
	velocity lie.Vec3
	variance float64
	since    time.Duration
}

// NoteUsed takes note of a measurement that was fused, and of its noise.
func (a *Aligner) NoteUsed(m *aiding.Measurement, sigma float64, now time.Duration) {
	const sigmas = 2 // of one measurement; the filter has many
	if m.Source.InBody() && m.Value.Norm() > sigmas*sigma {
		a.excitation.odometry = now + sourceLife
	}
	if m.Source.Measures == aiding.Field {
		a.excitation.magnetic = now + sourceLife
	}
	// A magnetometer holds the yaw too loosely to keep the noise of the others out of it.
	loose := m.Source.Measures == aiding.Field && a.Aligned
	if m.ShowsYaw() && !loose {
		a.excitation.compass = now + sourceLife
	}
}

// NotePose is NoteUsed for a pose. In a frame of its own, it is odometry.
func (a *Aligner) NotePose(b *bank.Bank, m *aiding.Measurement) {
	motion := b.MotionNow()
	switch until := b.Now.Time + sourceLife; {
	case m.Frame != nil && m.Oriented():
		a.excitation.compass = until
	case m.Frame == nil && motion.Noise.Speed > 0 && motion.Moves():
		a.excitation.odometry = until
	}
}

// feel looks for an acceleration that stands clear of the IMU's noise and of the tilt's error.
func (e *excitation) feel(b *bank.Bank) {
	const (
		memory = 2.0 // s; the length of a start or a stop
		sigmas = 4
	)
	f, dt := b.Best(), b.Now.Tick
	up := earth.Up(f.Position)
	motion := b.MotionNow()
	if motion.Moves() {
		e.moved += dt
	}
	acceleration := f.Attitude.Apply(motion.Acceleration)
	acceleration = acceleration.Sub(up.Scale(acceleration.Dot(up)))
	e.felt = e.felt.Scale(math.Exp(-dt / memory)).Add(acceleration.Scale(dt))
	noise := max(b.Now.Noise.Accel.X, b.Now.Noise.Accel.Y)
	bias := b.AccelerationBias() * memory
	if e.felt.Norm() > sigmas*math.Sqrt(noise*noise*memory/2+bias*bias) {
		e.accelerated = b.Now.Time + holdTime
	}
}

// watch looks for a change of the velocity that stands clear of its error. That is slower to show
// than what is felt, but does not wait for the tilt to be known.
func (e *excitation) watch(b *bank.Bank) {
	const (
		leastChange = 0.15 // m/s; more than a GNSS velocity wanders
		sigmas      = 4
	)
	f, now := b.Best(), b.Now.Time
	up := earth.Up(f.Position)
	flat := lie.Identity().Sub(lie.Outer(up, up))
	variances := flat.Sandwich(f.P.Block(ins.Velocity, ins.Velocity)).Diagonal()
	velocity, variance := flat.Apply(f.Velocity), variances.X+variances.Y+variances.Z
	changed := e.since != 0 && velocity.Sub(e.velocity).Norm() > max(leastChange, sigmas*math.Sqrt((variance+e.variance)/2))
	if changed {
		e.accelerated = now + holdTime
	}
	if changed || variance < e.variance/4 || now-e.since > holdTime {
		e.velocity = velocity
		e.variance = variance
		e.since = now
	}
}

// RestsOnHeading reports whether a heading sensor is all that has ever shown the heading.
func (a *Aligner) RestsOnHeading() bool {
	const shortestDrive = 3 // s; less may be noise
	return a.Aligned && !a.ByPose && a.excitation.moved < shortestDrive && a.excitation.magnetic == 0
}

// showsHeading reports whether the data tells every heading from every other.
func (e *excitation) showsHeading(b *bank.Bank) bool {
	now := b.Now.Time
	return now < e.compass || now < e.accelerated || now < e.odometry
}
