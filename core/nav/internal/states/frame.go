package states

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// The states of a Frame.
var (
	// FrameAngles are its roll, pitch and yaw in Frame.ENU, beyond Frame.Initial.
	FrameAngles = &Kind{Size: 3, Tracks: true}
	// FramePlace is where Frame.Pivot lies, in ECEF.
	FramePlace = &Kind{Size: 3, Tracks: true}
)

// Frame is a frame whose place on the Earth is being learned, as that of SLAM. It is located by a point that
// moves along with the vehicle, so that an error of its angles never acts on a long arm.
type Frame struct {
	Initialised bool     // the states hold it
	Pivot       lie.Vec3 // that point, in the frame
	ENU         lie.Mat3 // at the place where it was offsetTaken
	Initial     lie.Mat3 // its rotation to ENU then
}

// Rotation returns the rotation from the frame to ECEF, and the turn in ECEF for a change of each angle.
func (fr *Frame) Rotation(l *Layout, x *ins.State) (toECEF, byAngles lie.Mat3) {
	turned, byAngles := Euler(l.Slot(FrameAngles).Vector(x))
	return fr.ENU.Mul(turned).Mul(fr.Initial), fr.ENU.Mul(byAngles)
}

// ByTurn inverts that: it returns the change of the angles for a small turn in ECEF.
func (fr *Frame) ByTurn(l *Layout, x *ins.State) lie.Mat3 {
	_, byAngles := fr.Rotation(l, x)
	a := byAngles.T()
	return lie.Mat3{X: a.Y.Cross(a.Z), Y: a.Z.Cross(a.X), Z: a.X.Cross(a.Y)}.Scale(1 / a.X.Cross(a.Y).Dot(a.Z))
}

// AnglesOf returns the angles of a rotation from the frame to ECEF.
func (fr *Frame) AnglesOf(toECEF lie.Mat3) lie.Vec3 {
	return fr.ENU.T().Mul(toECEF).Mul(fr.Initial.T()).RPY()
}

// Initialise begins a frame at a point of it, with a rotation to ECEF at a place. Each filter must then be given to Put.
func (fr *Frame) Initialise(pivot, place lie.Vec3, toECEF lie.Mat3) {
	enu := earth.FromECEF(place).Frame().Axes
	*fr = Frame{Initialised: true, Pivot: pivot, ENU: enu, Initial: enu.T().Mul(toECEF)}
}

// Put sets a filter's states, with errors of their own that have covariances in ENU.
func (fr *Frame) Put(l *Layout, f *ins.Filter, place, angles lie.Vec3, ofPlace, ofAngles lie.Mat3) {
	l.Slot(FramePlace).SetVector(&f.State, place)
	l.Slot(FrameAngles).SetVector(&f.State, angles)
	ResetBlock(f, int(l.Slot(FramePlace).Index), fr.ENU.Sandwich(ofPlace))
	ResetBlock(f, int(l.Slot(FrameAngles).Index), ofAngles)
}

// ToRelative has the frame's errors count from the vehicle's, until ToAbsolute. The frame then goes along with
// whatever is done to the vehicle's errors. Without that, each T would make poses seem to show where the two of them are.
func (fr *Frame) ToRelative(l *Layout, f *ins.Filter) { fr.addVehicle(l, f, -1) }

// ToAbsolute undoes ToRelative, and moves the frame as the vehicle has moved from its state at that time.
func (fr *Frame) ToAbsolute(l *Layout, f *ins.Filter, before *ins.State) {
	place, angles := l.Slot(FramePlace), l.Slot(FrameAngles)
	place.SetVector(&f.State, f.Position.Add(f.Attitude.Mul(before.Attitude.T()).Apply(place.Vector(&f.State).Sub(before.Position))))
	toECEF, _ := fr.Rotation(l, &f.State)
	turned, yaw := fr.AnglesOf(f.Attitude.Mul(before.Attitude.T()).Mul(toECEF)), angles.Vector(&f.State).Z
	turned.Z = yaw + math.Remainder(turned.Z-yaw, 2*math.Pi)
	angles.SetVector(&f.State, turned)
	fr.addVehicle(l, f, 1)
}

func (fr *Frame) addVehicle(l *Layout, f *ins.Filter, sign float64) {
	var ofPlace, ofAngles ins.Jacobian
	ofPlace.SetBlock(ins.Position, lie.Diag(lie.Splat(sign)))
	ofPlace.SetBlock(ins.Attitude, lie.Skew(l.Slot(FramePlace).Vector(&f.State).Sub(f.Position)).Scale(-sign))
	ofAngles.SetBlock(ins.Attitude, fr.ByTurn(l, &f.State).Scale(sign))
	AddTo(f, int(l.Slot(FramePlace).Index), &ofPlace)
	AddTo(f, int(l.Slot(FrameAngles).Index), &ofAngles)
}

// Relative turns a Jacobian into one by the errors that ToRelative leaves.
func (fr *Frame) Relative(l *Layout, x *ins.State, h *ins.Jacobian) {
	byPlace, byAngles := h.Block(int(l.Slot(FramePlace).Index)), h.Block(int(l.Slot(FrameAngles).Index))
	h.SetBlock(ins.Position, h.Block(ins.Position).Add(byPlace))
	h.SetBlock(ins.Attitude, h.Block(ins.Attitude).Add(byAngles.Mul(fr.ByTurn(l, x))).Sub(byPlace.Mul(lie.Skew(l.Slot(FramePlace).Vector(x).Sub(x.Position)))))
}

// Placement is where a frame lies on the Earth, as nav.Placement describes it.
type Placement struct {
	Point, Position           lie.Vec3
	Rotation                  lie.Mat3
	PositionSigma, AngleSigma lie.Vec3
}

// Placement returns what a filter knows of the frame.
func (fr *Frame) Placement(l *Layout, f *ins.Filter) Placement {
	place, angles := l.Slot(FramePlace), int(l.Slot(FrameAngles).Index)
	p := Placement{Point: fr.Pivot, Position: place.Vector(&f.State)}
	p.Rotation, _ = fr.Rotation(l, &f.State)
	p.PositionSigma = fr.ENU.T().Sandwich(f.P.Block(int(place.Index), int(place.Index))).Diagonal().Sqrt()
	p.AngleSigma = f.P.Block(angles, angles).Diagonal().Sqrt()
	return p
}
