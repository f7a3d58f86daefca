package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// broadcaster publishes map→odom→base as REP-105 has it, and gives way to any other publisher.
type broadcaster struct {
	*input
	out      Endpoint
	message  msgs.TFMessage
	sent     ring[fingerprint] // the transport hands our own messages back
	own      ring[timedPose]   // the base in our odom; kept only beside an external one
	external ring[timedPose]   // the top of the robot's static tree in another node's odom

	baseTaken, odomTaken bool // someone else gives that frame its parent
}

type timedPose struct {
	time time.Duration
	transform
}

type fingerprint struct {
	stamp       msgs.Time
	translation msgs.Vector3
	rotation    msgs.Quaternion
}

// top returns the frame that odom must be the parent of, and the base's pose in it. That is not
// the base itself if it hangs from a static frame, such as base_footprint.
func (n *Node) top() (string, transform) {
	frame, pose := n.params.baseFrame, identity()
	for range len(n.frames.links) {
		l, hasParent := n.frames.links[frame]
		if !hasParent || l.parent == n.params.odomFrame || l.parent == n.params.mapFrame {
			break
		}
		frame, pose = l.parent, l.pose.then(pose)
	}
	return frame, pose
}

func (b *broadcaster) isOurs(m *msgs.TransformStamped) bool {
	for i := range b.sent.len() {
		if *b.sent.back(i) == (fingerprint{m.Stamp, m.Translation, m.Rotation}) {
			return true
		}
	}
	return false
}

func (n *Node) onTransforms(_ *input, message msgs.Message) reason {
	top, _ := n.top()
	transforms := message.(*msgs.TFMessage).Transforms
	for i := range transforms {
		m := &transforms[i]
		if child := frameID(m.ChildFrameID); child != top && child != n.params.odomFrame || n.tf.isOurs(m) {
			continue
		}
		if child, l, valid := linkOf(m); valid {
			n.giveWay(child, l, m.Stamp.SinceEpoch())
		}
	}
	return accepted
}

// giveWay takes note of another node's transform to odom or to the robot.
func (n *Node) giveWay(child string, l link, stamp time.Duration) {
	b, odom := &n.tf, n.params.odomFrame
	if child != odom && l.parent == odom {
		if !b.baseTaken && n.params.odomToBase == "auto" {
			n.report(b.input, otherOdom, odom, excerpt(child))
		}
		b.external.add(timedPose{stamp, l.pose})
	} else if (child != odom || n.params.mapToOdom) && !n.reported(b.input, otherParent) {
		n.report(b.input, otherParent, excerpt(child), excerpt(l.parent))
	}
	b.baseTaken, b.odomTaken = b.baseTaken || child != odom, b.odomTaken || child == odom
}

func (n *Node) checkExternalOdom() {
	if top, _ := n.top(); n.params.odomToBase == "external" && n.params.mapToOdom && n.tf.external.count == 0 && !n.reported(n.tf.input, noExternalOdom) {
		n.report(n.tf.input, noExternalOdom, n.params.odomFrame, excerpt(top))
	}
}

// inExternalOdom returns the base's pose in another node's odom. That node's latest pose is older
// than the estimate, so our own motion since then is added to it.
func (b *broadcaster) inExternalOdom(now time.Duration, own, baseInTop transform) transform {
	b.own.add(timedPose{now, own})
	theirs := b.external.back(0)
	for i := 1; i < b.external.len() && theirs.time > now && theirs.time-now < time.Second; i++ {
		theirs = b.external.back(i)
	}
	then := own
	for i := 1; i < b.own.len() && theirs.time < now; i++ {
		if before, after := b.own.back(i), b.own.back(i-1); before.time <= theirs.time && after.time > before.time {
			then = before.toward(after.transform, float64(theirs.time-before.time)/float64(after.time-before.time))
			break
		}
	}
	return theirs.then(baseInTop).then(then.inverse()).then(own)
}

// broadcast publishes the transforms for an estimate, and returns the base's pose in odom if there is one.
func (n *Node) broadcast(now time.Duration, inMap, own transform) (inOdom transform, known bool) {
	b, p := &n.tf, &n.params
	top, baseInTop := n.top()
	for _, frame := range [...]string{top, p.odomFrame} {
		if l, static := n.frames.links[frame]; static {
			n.giveWay(frame, l, now)
		}
	}
	ownOdom := !b.baseTaken && p.odomToBase == "auto"
	if inOdom = own; b.external.count > 0 {
		inOdom = b.inExternalOdom(now, own, baseInTop)
	} else if !ownOdom {
		return own, false
	}
	b.message.Transforms = b.message.Transforms[:0]
	// A transform has no covariance with which to say that the place in the map is not known yet.
	if p.mapToOdom && !b.odomTaken && (n.placeKnown() || !n.gnss.hasDatum) {
		b.add(now, p.mapFrame, p.odomFrame, inMap.then(inOdom.inverse()))
	}
	if ownOdom {
		b.add(now, p.odomFrame, top, own.then(baseInTop.inverse()))
	}
	if len(b.message.Transforms) > 0 && n.clock.elapsed >= n.options.ListenFirst {
		for _, m := range b.message.Transforms {
			b.sent.add(fingerprint{m.Stamp, m.Translation, m.Rotation})
		}
		n.publish(&b.out, &b.message)
	}
	return inOdom, true
}

func (b *broadcaster) add(now time.Duration, parent, child string, pose transform) {
	b.message.Transforms = append(b.message.Transforms, stamped(now, parent, child, pose.rotation, pose.translation))
}

func stamped(now time.Duration, parent, child string, rotation lie.Mat3, translation lie.Vec3) msgs.TransformStamped {
	return msgs.TransformStamped{
		Header: msgs.Header{Stamp: msgs.TimeAt(now), FrameID: parent}, ChildFrameID: child,
		Translation: msgs.Vector3(translation), Rotation: msgs.Quaternion(rotation.Quat()),
	}
}

// publishDatum sends earth→map, once for each datum.
func (n *Node) publishDatum() {
	if d := &n.gnss.datum; n.out.datumDue {
		n.out.datumDue = false
		n.publish(&n.out.static, &msgs.TFMessage{Transforms: []msgs.TransformStamped{stamped(n.clock.now, n.params.earthFrame, n.params.mapFrame, d.Axes, d.Origin)}})
	}
}
