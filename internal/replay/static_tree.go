package replay

import (
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// pose is that of one frame in another.
type pose struct {
	rotation    lie.Mat3
	translation lie.Vec3
}

func identity() pose { return pose{rotation: lie.Identity()} }

func poseOf(m *msgs.Odometry) pose {
	return pose{lie.Quat(m.Pose.Orientation).Mat(), lie.Vec3(m.Pose.Position)}
}

func (p pose) then(inner pose) pose {
	return pose{p.rotation.Mul(inner.rotation), p.translation.Add(p.rotation.Apply(inner.translation))}
}

func (p pose) inverse() pose { return pose{p.rotation.T(), p.rotation.ApplyT(p.translation).Scale(-1)} }

// staticTree holds a recording's static transforms, by their child.
type staticTree map[string]staticLink

type staticLink struct {
	parent     string
	pose       pose
	namespaced bool
}

// frameID returns a frame's name as tf2 has it.
func frameID(name string) string { return strings.TrimPrefix(name, "/") }

// add keeps to the node's limits and rules: the robot's namespace outranks /tf_static, and the node warns of what is left out.
func (t staticTree) add(m *msgs.TransformStamped, namespaced bool) {
	const mostFrames, longestName, normTolerance = 4096, 1024, 0.01
	parent, child, q := frameID(m.FrameID), frameID(m.ChildFrameID), lie.Quat(m.Rotation)
	named := parent != "" && child != "" && parent != child && max(len(parent), len(child)) <= longestName
	rigid := math.Abs(q.Norm()-1) < normTolerance && lie.Vec3(m.Translation).Finite()
	old, known := t[child]
	if named && rigid && (known || len(t) < mostFrames) && (namespaced || !old.namespaced) {
		t[child] = staticLink{parent, pose{q.Mat(), lie.Vec3(m.Translation)}, namespaced}
	}
}

// root returns the top of a frame's tree, and the frame's pose in it. In a loop, a frame is its own.
func (t staticTree) root(frame string) (string, pose) {
	top, inTop := frame, identity()
	for range len(t) + 1 {
		link, hasParent := t[top]
		if !hasParent {
			return top, inTop
		}
		top, inTop = link.parent, link.pose.then(inTop)
	}
	return frame, identity()
}

// lookup returns the pose of a frame in the base frame. The two may be anywhere in one tree.
func (t staticTree) lookup(base, frame string) (_ pose, found bool) {
	baseRoot, basePose := t.root(base)
	frameRoot, framePose := t.root(frame)
	return basePose.inverse().then(framePose), baseRoot == frameRoot
}
