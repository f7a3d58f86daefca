package smooth

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Instant is the smoothed filter at one IMU sample.
type Instant struct {
	Time    time.Duration
	Reading ins.Reading
	Filter  ins.Filter
	Setting
}

// Shift returns what is to be added to a filter's position, in ECEF, when it is published.
type Shift func(*ins.Filter, *Setting) lie.Vec3

// Smooth yields each sample of the closed epochs, shifted, until yield returns false.
func (j *Journal) Smooth(shift Shift, yield func(*Instant) bool) error {
	j.backward(shift)
	var before, now epoch
	var instant Instant
	for i := range j.epochs {
		before = now
		j.read(i, &now)
		if j.err != nil || !now.between(&before, &instant, yield) {
			break
		}
	}
	return j.err
}

// backward replaces each epoch's state and covariance with the smoothed ones.
func (j *Journal) backward(shift Shift) {
	var later, now epoch
	var correction ins.Error // that was made to later
	var blender stepBlender
	f := new(ins.Filter)
	for i := j.epochs - 1; i >= 0 && j.err == nil; i-- {
		j.read(i, &now)
		knowsMore := later.Aligned && (!now.Aligned || later.Anchored && !now.Anchored)
		switch {
		case later.Linked && later.alike(&now):
			correction, now.P = later.Link.Back(&correction, &later.P)
			now.State.Correct(&correction)
		case knowsMore && later.span() < imu.LongestStep:
			now.carryBack(&later)
		default:
			correction = ins.Error{}
		}
		f.State, f.P = now.State, now.P
		if later.Count > 0 {
			now.inheritMount(&later)
			blender.extend(&now, &later, shift(f, &now.Setting))
		} else {
			blender.shift = shift(f, &now.Setting)
		}
		later = now
		blender.move(&now)
		j.write(i, &now)
	}
}

// inheritMount gives an epoch the mounting of the next, unless its filter was learning that already.
func (e *epoch) inheritMount(later *epoch) {
	if e.Mount.Pitch.Index == 0 {
		e.Mount = later.Mount.Fixed(&later.State)
	}
}

func (e *epoch) alike(other *epoch) bool {
	return e.Aligned == other.Aligned && e.Anchored == other.Anchored
}

func (e *epoch) span() float64 { return e.secondsAfter(0) }

func (e *epoch) secondsAfter(i int32) float64 {
	return (e.Samples[e.Count-1].Time - e.Samples[i].Time).Seconds()
}

// stepBack returns the step that leads back from sample i.
func (e *epoch) stepBack(i int32) ins.Step {
	from, to := &e.Samples[i], &e.Samples[i-1]
	return ins.Step{From: from.Reading, To: to.Reading, Duration: max((to.Time - from.Time).Seconds(), -imu.LongestStep)}
}

// carryBack gives an epoch from before the alignment the attitude of the next, turned back by the gyro.
// It keeps the antenna's place if GNSS gave that, and weighs in its velocity; otherwise it keeps its own body velocity.
func (e *epoch) carryBack(later *epoch) {
	const driftPerMetre = 0.02 // of uncalibrated odometry
	own, dt := e.State, later.span()
	f := ins.Filter{State: later.State, P: later.P}
	if !e.Stopped || !later.Stopped {
		later.turnBack(&f, e.GyroNoise)
	}
	velocity, position := e.P.Block(ins.Velocity, ins.Velocity), e.P.Block(ins.Position, ins.Position)
	if e.Anchored {
		f.Velocity, velocity = mergeVelocity(&f, own.Velocity, velocity, dt)
		f.Position = own.Position.Add(own.Attitude.Apply(e.Antenna)).Sub(f.Attitude.Apply(e.Antenna))
	} else {
		turn := f.Attitude.Mul(own.Attitude.T())
		f.Velocity = turn.Apply(own.Velocity)
		velocity = turn.Sandwich(velocity)
		step := f.Velocity.Add(later.State.Velocity).Scale(dt / 2)
		sigma := f.P.Block(ins.Position, ins.Position).Diagonal().Sqrt().Add(lie.Splat(driftPerMetre * step.Norm()))
		f.Position = later.State.Position.Sub(step)
		position = lie.Diag(sigma.Times(sigma))
	}
	states.ResetBlock(&f, ins.Velocity, velocity)
	states.ResetBlock(&f, ins.Position, position)
	e.State = f.State
	e.P = f.P
	e.Calibrations = later.Calibrations
	e.Mount = later.Mount
	e.Aligned = true
	e.Anchored = e.Anchored || later.Anchored
	e.Linked = false
}

// mergeVelocity weighs the velocity of a filter that has been run back for some seconds against an epoch's own.
// The two share most of their data, so the result is no surer than the better one.
func mergeVelocity(back *ins.Filter, own lie.Vec3, ofOwn lie.Mat3, seconds float64) (lie.Vec3, lie.Mat3) {
	const drift = 0.2 // m/s²; of an IMU whose tilt is a degree out
	sigma := states.TotalSigma(back, ins.Velocity) + drift*seconds
	share := sigma * sigma / (sigma*sigma + ofOwn.X.X + ofOwn.Y.Y + ofOwn.Z.Z)
	velocity := back.Velocity.Add(own.Sub(back.Velocity).Scale(share))
	if share > 0.5 {
		return velocity, ofOwn
	}
	return velocity, states.Isotropic(sigma / math.Sqrt(3))
}

// turnBack runs f back over the epoch, and widens its attitude.
func (e *epoch) turnBack(f *ins.Filter, gyroNoise lie.Vec3) {
	for i := e.Count - 1; i > 0; i-- {
		f.Advance(e.stepBack(i))
	}
	// The bias error builds up in step with time, and so with the sigma so far.
	attitude := f.P.Block(ins.Attitude, ins.Attitude)
	drift := states.TotalSigma(f, ins.GyroBias)
	growth := (gyroNoise.Dot(gyroNoise) + drift*attitude.Diagonal().Sqrt().Norm()) * e.span()
	f.P.SetBlock(ins.Attitude, attitude.Add(lie.Diag(lie.Splat(growth))))
}

// between yields the epoch's samples. It integrates back from its end, and spreads what that
// misses the epoch before by over the samples.
func (e *epoch) between(before *epoch, out *Instant, yield func(*Instant) bool) bool {
	var path [len(e.Samples)]ins.State
	path[e.Count-1] = e.State
	for i := e.Count - 1; i > 0; i-- {
		path[i-1] = path[i]
		path[i-1].Advance(e.stepBack(i))
	}
	var miss ins.Error
	joined := before.Count > 0 && e.span() < imu.LongestStep && before.alike(e)
	if joined {
		miss = path[0].Minus(&before.State)
		clear(miss[ins.Calibration+before.Calibrations:]) // states that it did not have yet
	}
	out.Setting = e.Setting
	f := &out.Filter
	f.Calibrations = int(e.Calibrations)
	n := ins.Calibration + f.Calibrations
	for i := min(1, e.Count-1); i < e.Count; i++ {
		share := 0.0
		if joined {
			share = e.secondsAfter(i) / e.span()
		}
		var correction ins.Error
		for j := range n {
			correction[j] = share * miss[j]
			for k := range n {
				f.P[j][k] = e.P[j][k] + share*(before.P[j][k]-e.P[j][k])
			}
		}
		// The velocity's share bends the path on the way.
		bend := miss.Part(ins.Velocity).Scale(e.span() * share * (1 - share) / 2)
		correction.SetPart(ins.Position, correction.Part(ins.Position).Add(bend))
		f.State = path[i]
		f.Correct(&correction)
		out.Time = e.Samples[i].Time
		out.Reading = e.Samples[i].Reading
		if !yield(out) {
			return false
		}
	}
	return true
}
