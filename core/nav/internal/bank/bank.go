// Package bank holds the filters at the present IMU sample: one while the heading is known, and
// several while it is sought. It propagates and updates them, and knows no source.
// It may import imu, innovation and states.
package bank

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// MostHypotheses is the most filters in a bank.
const MostHypotheses = 8

// Hypothesis is a filter, and the evidence for it.
type Hypothesis struct {
	ins.Filter
	Evidence float64 // log likelihood, against the first one's
}

// Bank is the hypotheses, the best first. They all have the same states.
type Bank struct {
	Now        imu.Sample
	Gravity    lie.Vec3 // in ECEF; it changes slowly, so it is kept
	Travelled  lie.Vec3 // in ECEF; the sum of the best filter's velocity, free of every correction
	Turned     float64  // rad; likewise the sum of its turn rate about the vertical
	Hypotheses []Hypothesis
	Layout     states.Layout
	Frame      states.Frame // of poses that have their own
	Iterations int          // of each update
	// Relocations counts the times that the position has been taken afresh.
	Relocations int
	// These count the times that a bias has been opened up again.
	GyroBiasChanges, AccelBiasChanges int
	// YawHidden is set while the motion does not show the heading.
	YawHidden bool

	scratch                   *scratch // not shared with a copy
	noise                     states.MotionNoise
	accelerationBias          float64
	turns, turnsBySpeed       float64 // sums that give the mean speed in turns
	gyroShaking, accelShaking shaking
	standing                  bool // so the gyro adds no error to the yaw
	manoeuvre                 manoeuvre
	gyroDrift                 biasDrift
}

// Reset leaves one empty filter, and keeps the memory.
func (b *Bank) Reset(layout states.Layout, iterations int) {
	*b = Bank{Hypotheses: append(b.Hypotheses[:0], Hypothesis{}), Layout: layout, Iterations: iterations, scratch: b.scratch}
}

// CopyFrom makes b a snapshot of another bank.
func (b *Bank) CopyFrom(other *Bank) {
	memory, own := b.Hypotheses[:0], b.scratch
	*b = *other
	b.scratch = own
	b.Hypotheses = slices.Grow(memory, len(other.Hypotheses))[:len(other.Hypotheses)]
	for i := range b.Hypotheses {
		b.Hypotheses[i].CopyFrom(&other.Hypotheses[i].Filter)
		b.Hypotheses[i].Evidence = other.Hypotheses[i].Evidence
	}
}

// Best returns the filter with the most evidence.
func (b *Bank) Best() *ins.Filter { return &b.Hypotheses[0].Filter }

// Searching reports whether there are several hypotheses.
func (b *Bank) Searching() bool { return len(b.Hypotheses) > 1 }

// KeepBest drops all hypotheses but the best.
func (b *Bank) KeepBest() { b.Hypotheses = b.Hypotheses[:1] }

// Filters yields each filter.
func (b *Bank) Filters(yield func(*ins.Filter) bool) {
	for i := range b.Hypotheses {
		if !yield(&b.Hypotheses[i].Filter) {
			return
		}
	}
}

// Unmark detaches the smoother's trail, before a change that it cannot follow.
func (b *Bank) Unmark() {
	for f := range b.Filters {
		f.Unmark()
	}
}

// Relocate is called when the position is taken afresh. What was tied to the old one must be tied again.
func (b *Bank) Relocate() {
	b.Relocations++
	b.Frame.Initialised = false
}

// Reopen is Layout.Reopen for the best filter.
func (b *Bank) Reopen() {
	f := b.Best()
	if b.Frame.Initialised {
		x := f.State
		b.Frame.ToRelative(&b.Layout, f)
		defer b.Frame.ToAbsolute(&b.Layout, f, &x)
	}
	b.Layout.Reopen(f)
}

// Claim adds states to every filter, unless they have them.
func (b *Bank) Claim(kinds ...*states.Kind) {
	for _, kind := range kinds {
		b.Layout.Claim(kind)
	}
	for f := range b.Filters {
		b.Layout.Fill(f)
	}
}

// Flush brings the covariances up to the present sample. Propagate does so only at ticks, so call it before any other use of them.
func (b *Bank) Flush() {
	for i := range b.Hypotheses {
		b.Hypotheses[i].Flush()
	}
}

// Propagate moves every filter to a sample. With each set, their covariances go along.
func (b *Bank) Propagate(s *imu.Sample, each bool) {
	step := ins.Step{From: b.Now.Reading, To: s.Reading, Duration: min((s.Time - b.Now.Time).Seconds(), imu.LongestGap.Seconds())}
	noise := b.stepNoise(s)
	position, velocity := b.Best().Position, b.Best().Velocity
	for i := range b.Hypotheses {
		switch f := &b.Hypotheses[i].Filter; {
		case s.Synthetic:
			coast(f, step, noise, s.Known)
		case each || s.Degraded():
			f.Propagate(step, noise)
		default:
			f.Gather(step, noise)
		}
	}
	b.Travelled = b.Travelled.Add(b.Best().Position.Sub(position))
	if m := &b.manoeuvre; !s.Synthetic {
		m.turned = m.turned.Add(step.From.Gyro.Add(step.To.Gyro).Scale(step.Duration / 2))
		m.pushed = m.pushed.Add(b.Best().Velocity.Sub(velocity))
		m.duration += step.Duration
	}
	b.Now = *s
	if s.Tick > 0 {
		b.Flush()
		b.Gravity = earth.Gravity(b.Best().Position)
		b.measureNoise()
	}
}

// coast propagates over a sample that is synthetic but for a known share. The rest of its force was
// worked out from the attitude, so an error of that does not reach the velocity, and must not seem to.
func coast(f *ins.Filter, step ins.Step, noise ins.Noise, known float64) {
	x := f.State
	x.Advance(step)
	step.From.Accel = step.From.Accel.Scale(known)
	step.To.Accel = step.To.Accel.Scale(known)
	f.Propagate(step, noise)
	f.State = x
}

// stepNoise adds to the IMU's noise what its faults hide, and the errors of the gyro's scale that GyroScale does not cover.
func (b *Bank) stepNoise(s *imu.Sample) ins.Noise {
	const (
		leastScaleNoise = 0.003 // √s; the density for each rad/s of turn, of a calibrated part
		perBias         = 0.25  // the same for each rad/s of bias, since a large one shows that nobody has calibrated it
	)
	bias := b.Best().GyroBias
	turning := s.Smooth.Gyro.Sub(bias).Scale(leastScaleNoise + perBias*bias.Norm())
	noise := s.Noise
	noise.Gyro = b.gyroShaking.noise(noise.Gyro)
	noise.Accel = b.accelShaking.noise(noise.Accel)
	if b.standing {
		up := b.Best().Attitude.ApplyT(b.Gravity).Scale(1 / b.Gravity.Norm())
		noise.Gyro = noise.Gyro.Times(lie.Splat(1 + 1e-12).Sub(up.Times(up)).Sqrt())
	}
	noise.Accel = noise.Accel.Add(s.ExtraNoise.Accel)
	noise.Gyro = noise.Gyro.Add(s.ExtraNoise.Gyro)
	noise.Gyro = noise.Gyro.Times(noise.Gyro).Add(turning.Times(turning)).Sqrt()
	return noise
}

// Age lets a tick pass for the states that the IMU does not drive.
func (b *Bank) Age() {
	b.followManoeuvre()
	for f := range b.Filters {
		b.Layout.Age(f, b.Now.Tick)
		b.unscale(f)
		if b.Now.Warms {
			b.allowForWarming(f)
		}
	}
	b.manoeuvre.sums = sums{}
}

// allowForWarming lets the accelerometer's bias walk faster along gravity, where a drift of its scale shows too, as does
// vibration that it rectifies. A filter that cannot follow that explains it by a tilt.
func (b *Bank) allowForWarming(f *ins.Filter) {
	const (
		mostWalk = 0.0011 // m/s²/√s
		perNoise = 0.07   // 1/s; a better part has less of both
		perBias  = 0.005  // 1/√s; a large one shows that nobody has calibrated it
	)
	walk := min(perNoise*b.Now.Noise.Accel.Z+perBias*math.Abs(f.AccelBias.Z), mostWalk)
	up := f.Attitude.ApplyT(earth.Up(f.Position))
	f.P.SetBlock(ins.AccelBias, f.P.Block(ins.AccelBias, ins.AccelBias).Add(lie.Outer(up, up).Scale(walk*walk*b.Now.Tick)))
}

// StretchCalibration widens, in every filter, the constants that the best one finds far out.
func (b *Bank) StretchCalibration() {
	added := b.Layout.Stretch(b.Best())
	for f := range b.Filters {
		for i := ins.Calibration; i < ins.Calibration+f.Calibrations; i++ {
			f.P[i][i] += added[i]
		}
	}
}

// OpenLatents lets the one filter learn the latent constants that are proved wrong. Call it at each tick.
func (b *Bank) OpenLatents() {
	m := b.MotionNow()
	b.turns += m.TurnRate * m.TurnRate
	b.turnsBySpeed += m.TurnRate * m.TurnRate * m.Speed
	if b.turns > 0 && b.Layout.Open(b.Best(), b.turnsBySpeed/b.turns) {
		b.Unmark()
	}
}

// Attitude returns the best filter's rotation from the vehicle to ECEF.
func (b *Bank) Attitude() lie.Mat3 { return b.Layout.Mount().Attitude(&b.Best().State) }

// YawVariance returns the best filter's variance of the vehicle's yaw.
func (b *Bank) YawVariance() float64 { return b.Layout.Mount().YawVariance(b.Best()) }
