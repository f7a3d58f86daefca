package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// pose is a position in some frame, with the vehicle's attitude there in Axes. Unless the measurement
// says where that frame is, the bank's Frame stands for it.
var pose = &Source{
	Measures:   Pose,
	Toward:     ins.RightInvariant,
	States:     []*states.Kind{PoseDelay, poseMounting},
	Delay:      PoseDelay,
	LeastSigma: 0.005,
	LeastNoise: leastPoseNoise,
	Observe:    observePosePosition,
}

// frameStates are the further ones of poses in a frame of their own.
var frameStates = []*states.Kind{states.FramePlace, states.FrameAngles, poseScale}

// poseScale is the error of that frame's scale, in units of its drift.
var poseScale = &states.Kind{Usual: states.Constant{Sigma: 0.5}, Walk: 0.01, Observable: states.Moving}

// PoseDelay is in s. A pose should have the stamp of its scan or image, which is often a period out.
var PoseDelay = &states.Kind{
	Usual:       states.Constant{Sigma: 0.05},
	WidensPrior: true,
	Stretches:   2,
	Walk:        clockWalk,
	Observable:  states.AlignedManoeuvring | states.AlignedTurning,
	Transform:   followPoseDelay,
}

// poseMounting is the roll, pitch and yaw of the poses' sensor beyond what is said, in rad.
var poseMounting = &states.Kind{Size: 3, Usual: states.Constant{Sigma: 0.02}}

// followPoseDelay is followDelay, for poses that may pin down only where the vehicle is in their frame.
func followPoseDelay(l *states.Layout, f *ins.Filter, delay int, velocityChange lie.Vec3) {
	if place := l.Slot(states.FramePlace); place.Index != 0 {
		states.Couple(f, int(place.Index), delay, velocityChange.Scale(-1))
		return
	}
	states.Couple(f, ins.Position, delay, velocityChange)
}

// leastPoseNoise allows for the small corrections of a smooth estimator, and for its timing.
func leastPoseNoise(m *Measurement, _ lie.Vec3) float64 {
	const (
		least = 0.02 // m
		share = 0.3  // of what it states, since that error lasts
		most  = 0.3  // m; more is the drift of its frame
	)
	return min(max(least, share*math.Sqrt(m.Covariance.X.X)), most)
}

// Oriented reports whether a pose gives the heading.
func (m *Measurement) Oriented() bool { return m.AngleVariance.Z > 0 }

// located is the frame of a pose, for one state.
type located struct {
	toECEF, byAngles lie.Mat3
	pivot, place     lie.Vec3
	scale            float64 // of the steps from the pivot
}

func (s *Sensor) locate(m *Measurement) located {
	if m.Frame != nil {
		return located{toECEF: m.Frame.Axes, place: m.Frame.Origin, scale: 1}
	}
	l := located{pivot: s.Frame.Pivot, place: s.Layout.Slot(states.FramePlace).Vector(s.X)}
	l.toECEF, l.byAngles = s.Frame.Rotation(s.Layout, s.X)
	l.scale = 1 - s.Drift*s.Layout.Slot(poseScale).Value(s.X)
	return l
}

// laggedAttitude returns the vehicle's attitude at the measurement's time, as the poses' sensor has it.
func (s *Sensor) laggedAttitude(h *ins.Jacobian) (toECEF lie.Mat3) {
	toECEF, *h = s.Attitude()
	rate := s.X.Attitude.Apply(s.X.TurnRate(s.Gyro))
	s.Layout.Slot(PoseDelay).SetColumn(h, rate.Scale(-1))
	toECEF = lie.Exp(rate.Scale(-s.Lag)).Mul(toECEF)
	slot := s.Layout.Slot(poseMounting)
	turned, byAngles := states.Euler(slot.Vector(s.X))
	slot.SetBlock(h, toECEF.Mul(byAngles))
	return toECEF.Mul(turned)
}

// observePosePosition scales the predicted step, and not the measured one. At a crawl that is mostly noise, which would shrink the scale.
func observePosePosition(s *Sensor, m *Measurement, o *ins.Observation) {
	frame := s.locate(m)
	position, travel := s.laggedPosition(PoseDelay, &o.H)
	arm := position.Sub(frame.place).Sub(travel)
	if m.Frame == nil {
		s.Layout.Slot(states.FramePlace).SetBlock(&o.H, lie.Identity().Scale(-1))
		s.Layout.Slot(states.FrameAngles).SetBlock(&o.H, lie.Skew(arm).Mul(frame.byAngles))
		s.Layout.Slot(poseScale).SetColumn(&o.H, arm.Scale(s.Drift/frame.scale))
	}
	toFrame := frame.toECEF.T().Scale(1 / frame.scale)
	o.H.Premultiply(toFrame)
	o.Residual = toFrame.Apply(arm).Sub(m.Value.Sub(frame.pivot))
}

func observePoseAttitude(s *Sensor, m *Measurement, o *ins.Observation) {
	frame := s.locate(m)
	attitude := s.laggedAttitude(&o.H)
	if m.Frame == nil {
		s.Layout.Slot(states.FrameAngles).SetBlock(&o.H, frame.byAngles.Scale(-1))
	}
	o.H.Premultiply(frame.toECEF.T())
	o.Residual = lie.Log(frame.toECEF.T().Mul(attitude).Mul(m.Axes.T()))
}

// observeAttitude is Observe for the other half of a pose.
func (in *Inputs) observeAttitude(b *bank.Bank, x *ins.State, m *Measurement, o *ins.Observation) {
	const (
		leastSigma = 0.003 // rad
		jitter     = 0.01  // s
		overstated = 1.5   // as an error model allows
	)
	s := in.senseAt(b, x, m)
	observePoseAttitude(s, m, o)
	stated := lie.Diag(atLeast(m.AngleVariance, leastSigma))
	o.Noise = stated.Scale(max(in.track.turns.ratio/overstated, 1)).Add(states.Isotropic(jitter * s.Gyro.Norm()))
	o.Keep([3]bool{m.AngleVariance.X > 0, m.AngleVariance.Y > 0, m.AngleVariance.Z > 0})
}

// fusePose fuses both halves of a pose, or neither. The record is the position's, with the verdict on both.
func (in *Inputs) fusePose(b *bank.Bank, m *Measurement, gate innovation.Gate) (r innovation.Record) {
	observe := func(x *ins.State, o *ins.Observation) { in.observeAttitude(b, x, m, o) }
	rule := bank.Rule{Gate: gate, Toward: in.All[m.Input].T, Held: b.HeldNow(), TestOnly: true, Once: true}
	rule.HoldYaw = b.YawHidden && b.Searching()
	r = in.update(b, m, gate, true)
	ofAttitude := b.Update(observe, rule)
	step := math.Remainder(ofAttitude.Innovation.Z-in.track.lastTurn, 2*math.Pi)
	in.track.turns.add(step*step/(2*max(m.AngleVariance.Z, ofAttitude.Covariance.Z.Z/max(in.track.turns.ratio, 1))), true)
	in.track.lastTurn = ofAttitude.Innovation.Z
	if ofAttitude.Verdict != innovation.Used {
		r.Verdict, r.NIS, r.TestRatio = ofAttitude.Verdict, ofAttitude.NIS, ofAttitude.TestRatio
	}
	if r.Verdict == innovation.Used {
		rule.TestOnly = false
		b.Update(observe, rule)
		in.update(b, m, gate, false)
	}
	return r
}

// PoseTurn returns the innovation of the latest pose's yaw.
func (in *Inputs) PoseTurn() float64 { return in.track.lastTurn }

// HoldPlane keeps the height from running away while the poses are planar. With toPlane it stays near theirs.
func (in *Inputs) HoldPlane(b *bank.Bank, m *Measurement, toPlane bool) {
	const planeSigma = 3 // m; a floor or two
	if !toPlane {
		steadyClimb(b, earth.FromECEF(b.Best().Position).Frame().Axes)
		return
	}
	m.Measured = [3]bool{false, false, true}
	observe := func(x *ins.State, o *ins.Observation) { in.observe(b, x, m, states.Isotropic(planeSigma), o) }
	b.Update(observe, bank.Rule{Gate: innovation.Open, Toward: ins.Classic, Held: b.HeldNow(), HoldYaw: b.YawHidden})
}
