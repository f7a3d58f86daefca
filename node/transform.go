package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// farthest bounds every distance, in metres. It is well beyond the Earth.
const farthest = 1e8

// transform is the pose of one frame in another.
type transform struct {
	rotation    lie.Mat3
	translation lie.Vec3
}

func identity() transform { return transform{rotation: lie.Identity()} }

// isRotation allows as much as tf2 does.
func isRotation(q lie.Quat) bool { return math.Abs(q.Norm()-1) < 0.01 }

// then returns the pose of a frame that has the pose inner in t's frame.
func (t transform) then(inner transform) transform {
	return transform{t.rotation.Mul(inner.rotation), t.translation.Add(t.rotation.Apply(inner.translation))}
}

func (t transform) inverse() transform {
	return transform{t.rotation.T(), t.rotation.ApplyT(t.translation).Scale(-1)}
}

// toward returns the pose a share of the way to u.
func (t transform) toward(u transform, share float64) transform {
	return transform{
		t.rotation.Mul(lie.Exp(lie.Log(t.rotation.T().Mul(u.rotation)).Scale(share))),
		t.translation.Add(u.translation.Sub(t.translation).Scale(share)),
	}
}

func (t transform) near(u transform) bool {
	return t == u || t.translation.Sub(u.translation).Norm() < 1e-6 && lie.Log(t.rotation.T().Mul(u.rotation)).Norm() < 1e-6
}

// flat drops height, roll and pitch.
func (t transform) flat() transform {
	return transform{lie.FromRPY(lie.Vec3{Z: t.rotation.RPY().Z}), lie.Vec3{X: t.translation.X, Y: t.translation.Y}}
}
