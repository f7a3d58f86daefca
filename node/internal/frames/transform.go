package frames

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Farthest bounds every distance, in metres. It is well beyond the Earth.
const Farthest = 1e8

const (
	normTolerance = 0.01 // of a unit quaternion; as much as tf2 allows
	roundOff      = 1e-6 // m or rad; a difference that no robot's description means
)

// Transform is the pose of one frame in another.
type Transform struct {
	Rotation    lie.Mat3
	Translation lie.Vec3
}

// Identity returns the pose of a frame in itself.
func Identity() Transform { return Transform{Rotation: lie.Identity()} }

// IsRotation reports whether a quaternion is near enough to a unit one.
func IsRotation(q lie.Quat) bool { return math.Abs(q.Norm()-1) < normTolerance }

// Turns reports whether a quaternion is a rotation, and not the identity.
func Turns(q lie.Quat) bool { return IsRotation(q) && lie.Log(q.Mat()).Norm() > roundOff }

// Then returns the pose of a frame that has the pose inner in t's frame.
func (t Transform) Then(inner Transform) Transform {
	return Transform{t.Rotation.Mul(inner.Rotation), t.Translation.Add(t.Rotation.Apply(inner.Translation))}
}

// Inverse returns the pose of the outer frame in t's.
func (t Transform) Inverse() Transform {
	return Transform{t.Rotation.T(), t.Rotation.ApplyT(t.Translation).Scale(-1)}
}

// Toward returns the pose a share of the way to u.
func (t Transform) Toward(u Transform, share float64) Transform {
	return Transform{
		t.Rotation.Mul(lie.Exp(lie.Log(t.Rotation.T().Mul(u.Rotation)).Scale(share))),
		t.Translation.Add(u.Translation.Sub(t.Translation).Scale(share)),
	}
}

// Near reports whether two poses differ by no more than round-off.
func (t Transform) Near(u Transform) bool {
	if t == u {
		return true
	}
	distance := t.Translation.Sub(u.Translation).Norm()
	angle := lie.Log(t.Rotation.T().Mul(u.Rotation)).Norm()
	return distance < roundOff && angle < roundOff
}

// Flat drops height, roll and pitch.
func (t Transform) Flat() Transform {
	return Transform{lie.FromRPY(lie.Vec3{Z: t.Rotation.RPY().Z}), lie.Vec3{X: t.Translation.X, Y: t.Translation.Y}}
}
