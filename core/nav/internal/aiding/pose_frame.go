package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// InitialiseFrame puts the poses' own frame where this pose fits the vehicle as it is.
func (in *Inputs) InitialiseFrame(b *bank.Bank, m *Measurement) {
	const planeSigma = 0.03 // rad, by which a floor may slope
	b.Claim(frameStates...)
	in.track.pivot = lie.Vec3{}
	in.track.pose.advance(b)
	level := m.AngleVariance.X == 0
	ofAngles, tied := states.Isotropic(math.Sqrt(m.AngleVariance.Z)), lie.Identity()
	if level {
		ofAngles.X.X, ofAngles.Y.Y = planeSigma*planeSigma, planeSigma*planeSigma
		tied = lie.Diag(lie.Vec3{Z: 1})
	}
	ofPlace := states.Isotropic(math.Sqrt(in.models[m.Input].white(m).X))
	for f := range b.Filters {
		var byPlace, byTurn ins.Jacobian
		s := in.senseAt(b, &f.State, m)
		position, travel := s.laggedPosition(PoseDelay, &byPlace)
		place := position.Sub(travel)
		toECEF := s.laggedAttitude(&byTurn).Mul(m.Axes.T())
		if level {
			enu := earth.FromECEF(place).Frame().Axes
			toECEF = enu.Mul(lie.FromRPY(lie.Vec3{Z: states.Twist(enu.T().Mul(toECEF))}))
		}
		if f == b.Best() {
			b.Frame.Initialise(m.Value, place, toECEF)
		}
		b.Frame.Put(&b.Layout, f, place, b.Frame.AnglesOf(toECEF), ofPlace, ofAngles)
		byTurn.Premultiply(tied.Mul(b.Frame.ByTurn(&b.Layout, &f.State)))
		states.AddTo(f, int(b.Layout.Slot(states.FramePlace).Index), &byPlace)
		states.AddTo(f, int(b.Layout.Slot(states.FrameAngles).Index), &byTurn)
	}
}

// RestoreFrame puts the poses' own frame where it was found before, and lets it drift on the way to this pose.
func (in *Inputs) RestoreFrame(b *bank.Bank, m *Measurement, p *states.Placement) {
	b.Claim(frameStates...)
	in.track.pivot = lie.Vec3{}
	b.Frame.Initialise(p.Point, p.Position, p.Rotation)
	for f := range b.Filters {
		b.Frame.Put(&b.Layout, f, p.Position, lie.Vec3{}, lie.Diag(p.PositionSigma.Times(p.PositionSigma)), lie.Diag(p.AngleSigma.Times(p.AngleSigma)))
	}
	if !m.Measured[2] {
		m.Value.Z = p.Point.Z
	}
	in.track.pose.advance(b)
	in.drift(b, m.Value.Sub(p.Point).Norm(), longStride, 0)
	in.movePivot(b, m)
}

// DriftFrame lets the frame drift over the way since the last pose.
func (in *Inputs) DriftFrame(b *bank.Bank) {
	const strideTime = 2 // s for which an estimator keeps the same features in view
	seconds, travel := in.track.pose.advance(b)
	motion := b.MotionNow()
	in.drift(b, travel.Norm(), strideTime*motion.Speed, math.Abs(motion.YawRate)*min(seconds, 1))
}

// FrameDriftCovariance returns a covariance in ECEF that covers a frame's drift over some way, and the track of the poses alone.
// It is more than the filter allows for, which must rely on the poses to keep the other sensors' slow errors out.
func (in *Inputs) FrameDriftCovariance(metres float64) lie.Mat3 {
	const cover = 0.5
	strayed := in.track.strayed.Scale(cover)
	return states.Isotropic(in.Drift * math.Sqrt(longStride*metres)).Add(lie.Outer(strayed, strayed))
}

// longStride is in m. With it a drift of 1 % comes to 1 m in a kilometre, as a random walk.
const longStride = 10

// drift adds random walks. An error of a step lasts for a stride.
func (in *Inputs) drift(b *bank.Bank, metres, stride, turn float64) {
	// At a drift of 1 % these come to 1° in a kilometre, and 0.2° in a full turn.
	const (
		anglePerMetre = 0.003 // rad²/m
		anglePerTurn  = 0.02  // rad²/rad
	)
	for f := range b.Filters {
		states.Widen(f, int(b.Layout.Slot(states.FramePlace).Index), in.Drift*math.Sqrt(stride*metres))
		states.Widen(f, int(b.Layout.Slot(states.FrameAngles).Index), in.Drift*math.Sqrt(anglePerMetre*metres+anglePerTurn*turn))
	}
}

// FollowFrame moves the frame's pivot to a pose that has been fused. Blind says that no fixes are.
func (in *Inputs) FollowFrame(b *bank.Bank, m *Measurement, blind bool) {
	t, place := &in.track, b.Layout.Slot(states.FramePlace)
	if t.pivot != (lie.Vec3{}) {
		t.strayed = t.strayed.Add(place.Vector(&b.Best().State).Sub(t.pivot))
	}
	if !blind {
		t.strayed = lie.Vec3{}
	}
	if !m.Measured[2] {
		m.Measured[2] = true
		m.Value.Z += in.Observe(b, &b.Best().State, m, m.Covariance).Residual.Z
		m.Measured[2] = false
	}
	in.movePivot(b, m)
	t.pivot = place.Vector(&b.Best().State)
}

func (in *Inputs) movePivot(b *bank.Bank, m *Measurement) {
	place := b.Layout.Slot(states.FramePlace)
	for f := range b.Filters {
		frame := in.senseAt(b, &f.State, m).locate(m)
		step := frame.toECEF.Apply(m.Value.Sub(frame.pivot))
		var h ins.Jacobian
		b.Layout.Slot(states.FrameAngles).SetBlock(&h, lie.Skew(step.Scale(-frame.scale)).Mul(frame.byAngles))
		b.Layout.Slot(poseScale).SetColumn(&h, step.Scale(-in.Drift))
		place.SetVector(&f.State, frame.place.Add(step.Scale(frame.scale)))
		states.AddTo(f, int(place.Index), &h)
	}
	b.Frame.Pivot = m.Value
}

// OnEarth returns the place of a pose's sensor and the vehicle's attitude, in ECEF, by what is known of its frame.
func (in *Inputs) OnEarth(b *bank.Bank, m *Measurement) (place lie.Vec3, attitude lie.Mat3) {
	frame := in.senseAt(b, &b.Best().State, m).locate(m)
	return frame.place.Add(frame.toECEF.Apply(m.Value.Sub(frame.pivot))), frame.toECEF.Mul(m.Axes)
}
