package node

import (
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const (
	maxFrames    = 4096
	maxFrameName = 1024
)

// frameTree holds the static transforms, from any number of broadcasters.
type frameTree struct {
	links   map[string]link // by child
	version int
}

type link struct {
	parent string
	pose   transform
}

// frameID follows tf2, which strips a leading slash.
func frameID(name string) string { return strings.TrimPrefix(name, "/") }

func linkOf(m *msgs.TransformStamped) (child string, l link, valid bool) {
	child, l.parent = frameID(m.ChildFrameID), frameID(m.FrameID)
	q := lie.Quat(m.Rotation)
	l.pose = transform{q.Mat(), lie.Vec3(m.Translation)}
	return child, l, child != "" && l.parent != "" && child != l.parent && max(len(child), len(l.parent)) <= maxFrameName &&
		isRotation(q) && l.pose.translation.Norm() < farthest
}

func (n *Node) onStaticTransforms(in *input, message msgs.Message) reason {
	if n.frames.links == nil {
		n.frames.links = map[string]link{}
	}
	for _, m := range message.(*msgs.TFMessage).Transforms {
		child, l, valid := linkOf(&m)
		switch old, known := n.frames.links[child]; {
		case !valid:
			n.report(in, badTransform, excerpt(m.FrameID), excerpt(m.ChildFrameID))
		case !known && len(n.frames.links) >= maxFrames:
			n.report(in, tooManyFrames, maxFrames)
		case old != l:
			n.frames.links[child] = l
			n.frames.version++
		}
	}
	return accepted
}

// root returns the top of a frame's tree and the frame's pose in it, or "" for a tree with a loop.
func (t *frameTree) root(frame string) (string, transform) {
	pose := identity()
	for range len(t.links) + 1 {
		l, hasParent := t.links[frame]
		if !hasParent {
			return frame, pose
		}
		frame, pose = l.parent, l.pose.then(pose)
	}
	return "", pose
}

// lookup returns the pose of frame in base. The two may be anywhere in one tree.
func (t *frameTree) lookup(base, frame string) (transform, bool) {
	if frame = frameID(frame); frame == base || frame == "" {
		return identity(), true
	}
	baseRoot, basePose := t.root(base)
	frameRoot, framePose := t.root(frame)
	if baseRoot != frameRoot || baseRoot == "" {
		return identity(), false
	}
	return basePose.inverse().then(framePose), true
}

// mount remembers an input's latest lookup.
type mount struct {
	looked, found bool
	frame         string
	version       int
	pose          transform
	since         time.Duration // the first lookup, as elapsed time
}

// mounting returns the pose of a sensor's frame in the base frame, or the identity while there is none.
func (n *Node) mounting(in *input, frame string) transform {
	m := &in.mount
	if !m.looked {
		m.since = n.clock.elapsed
	}
	if !m.looked || m.frame != frame || m.version != n.frames.version {
		m.looked, m.frame, m.version = true, frame, n.frames.version
		m.pose, m.found = n.frames.lookup(n.params.baseFrame, frame)
	}
	if !m.found && n.clock.elapsed-m.since > patience && !n.reported(in, noTransform) {
		n.report(in, noTransform, n.params.baseFrame, excerpt(frame))
	}
	return m.pose
}

// lever returns a sensor's place as seen from the IMU.
func (n *Node) lever(sensor transform) lie.Vec3 {
	return sensor.translation.Sub(n.imu.pose.translation)
}
