package nav

import (
	"errors"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Smooth ends the run, and yields an estimate for each IMU sample that rests on all the data, until
// yield returns false. It needs Config.Journal. The Navigator must not be given more data afterwards.
func (n *Navigator) Smooth(frame earth.Frame, lever lie.Vec3, yield func(e *Estimate, anchored bool) bool) error {
	r := n.recorder
	if r == nil {
		return errors.New("nav: smoothing needs Config.Journal")
	}
	n.record(n.now.time)
	if r.open.Count > 1 {
		r.close()
	}
	r.backward()
	var before, now epoch
	for i, more := 0, true; i < r.epochs && more; i++ {
		before = now
		if r.read(i, &now); r.err != nil {
			break
		}
		more = now.between(&before, frame, lever, yield)
	}
	return r.err
}

// backward replaces each epoch's state and covariance with the smoothed ones.
func (r *recorder) backward() {
	var later, now epoch
	var correction ins.Error // that was made to later
	for i := r.epochs - 1; i >= 0 && r.err == nil; i-- {
		r.read(i, &now)
		switch {
		case later.Linked && later.Aligned == now.Aligned && later.Anchored == now.Anchored:
			correction, now.P = later.Link.Back(&correction, &later.P)
			now.State.Correct(&correction)
		case later.Aligned && (!now.Aligned || later.Anchored && !now.Anchored) && later.span() < longestGap:
			now.carryBack(&later)
		default:
			correction = ins.Error{}
		}
		r.write(i, &now)
		later = now
	}
}

func (e *epoch) span() float64 { return (e.Samples[e.Count-1].Time - e.Samples[0].Time).Seconds() }

// stepBack returns the step that leads back from sample i.
func (e *epoch) stepBack(i int32) ins.Step {
	from, to := &e.Samples[i], &e.Samples[i-1]
	return ins.Step{From: from.Reading, To: to.Reading, Duration: max((to.Time - from.Time).Seconds(), -longestGap)}
}

// carryBack gives an epoch from before the alignment the attitude of the next, turned back by the gyro.
// It keeps the antenna's place and velocity if GNSS gave those, and its own body velocity if not.
func (e *epoch) carryBack(later *epoch) {
	own, x, p, dt := e.State, later.State, later.P, later.span()
	if !e.Stopped || !later.Stopped {
		for i := later.Count - 1; i > 0; i-- {
			x.Advance(later.stepBack(i))
		}
		// The bias error builds up in step with time, and so with the sigma so far.
		tilt := p.Block(ins.Attitude, ins.Attitude).Diagonal().Sqrt()
		drift := p.Block(ins.GyroBias, ins.GyroBias).Diagonal().Sqrt().Norm()
		growth := lie.Splat((e.GyroNoise.Dot(e.GyroNoise) + drift*tilt.Norm()) * dt)
		p.SetBlock(ins.Attitude, p.Block(ins.Attitude, ins.Attitude).Add(lie.Diag(growth)))
	}
	velocity, position := e.P.Block(ins.Velocity, ins.Velocity), e.P.Block(ins.Position, ins.Position)
	if e.Anchored {
		x.Velocity, x.Position = own.Velocity, own.Position.Add(own.Attitude.Apply(e.Antenna)).Sub(x.Attitude.Apply(e.Antenna))
	} else {
		const driftPerMetre = 0.02
		turn := x.Attitude.Mul(own.Attitude.T())
		x.Velocity, velocity = turn.Apply(own.Velocity), turn.Sandwich(velocity)
		step := x.Velocity.Add(later.State.Velocity).Scale(dt / 2)
		sigma := p.Block(ins.Position, ins.Position).Diagonal().Sqrt().Add(lie.Splat(driftPerMetre * step.Norm()))
		x.Position, position = later.State.Position.Sub(step), lie.Diag(sigma.Times(sigma))
	}
	f := ins.Filter{P: p}
	resetBlock(&f, ins.Velocity, velocity)
	resetBlock(&f, ins.Position, position)
	e.State, e.P, e.Calibrations, e.Aligned, e.Anchored, e.Linked = x, f.P, later.Calibrations, true, e.Anchored || later.Anchored, false
}

// between yields the epoch's samples. It integrates back from its end, and spreads what that
// misses the epoch before by over the samples.
func (e *epoch) between(before *epoch, frame earth.Frame, lever lie.Vec3, yield func(*Estimate, bool) bool) bool {
	var states [len(e.Samples)]ins.State
	states[e.Count-1] = e.State
	for i := e.Count - 1; i > 0; i-- {
		states[i-1] = states[i]
		states[i-1].Advance(e.stepBack(i))
	}
	var miss ins.Error
	joined := before.Count > 0 && e.span() < longestGap && before.Anchored == e.Anchored && before.Aligned == e.Aligned
	if joined {
		miss = states[0].Minus(&before.State)
	}
	view := estimator{bank: make([]hypothesis, 1), anchored: e.Anchored, hasHeight: true, referenced: e.Anchored, phase: Aligning}
	if view.noise.Gyro, view.period, view.search.antenna = e.GyroNoise, e.Period, e.Antenna; e.Aligned {
		view.phase = Tracking
	}
	f := view.best()
	for i := min(1, e.Count-1); i < e.Count; i++ {
		share := 0.0
		if joined {
			share = (e.Samples[e.Count-1].Time - e.Samples[i].Time).Seconds() / e.span()
		}
		var correction ins.Error
		for j := range correction {
			correction[j] = share * miss[j]
			for k := range correction {
				f.P[j][k] = e.P[j][k] + share*(before.P[j][k]-e.P[j][k])
			}
		}
		f.State, f.Calibrations, view.time, view.Reading = states[i], int(e.Calibrations), e.Samples[i].Time, e.Samples[i].Reading
		f.Correct(&correction)
		if !yield(new(view.estimate(frame, lever)), e.Anchored) {
			return false
		}
	}
	return true
}
