package frames

import (
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

var (
	otherOdom = &finding.Problem{
		Code:  "external-odom",
		Level: finding.Info,
		Cause: "another node publishes %q to %q, so this one works against that",
		Cure:  "turn that off if you want this node's",
	}
	otherParent = &finding.Problem{
		Code:  "other-parent",
		Level: finding.Warning,
		Cause: "the frame %q already gets the parent %q from elsewhere, so this node does not publish it",
		Cure:  "stop that publisher, or set frames.odom and frames.map to fit",
	}
	noExternalOdom = &finding.Problem{
		Code:  "no-odom",
		Level: finding.Warning,
		Cause: "waiting for %q to %q from another node, without which there is no transform from the map",
		Cure:  "start the base driver, or restart with tf.odom_to_base at auto",
	}
)

// Hear takes the transforms of a message on /tf.
func (b *Broadcaster) Hear(transforms []msgs.TransformStamped) {
	top, _ := b.top()
	for i := range transforms {
		m := &transforms[i]
		child := ID(m.ChildFrameID)
		contested := child == top || child == b.config.Params.Odom
		if !contested || b.isOurs(m) {
			continue
		}
		if _, l, valid := linkOf(m); valid {
			b.giveWay(child, l, m.Stamp.SinceEpoch())
		}
	}
}

// giveWayToStatic treats a static transform to odom or to the robot as one that is published all the time.
func (b *Broadcaster) giveWayToStatic(top string, now time.Duration) {
	for _, frame := range [...]string{top, b.config.Params.Odom} {
		if l, static := b.config.Tree.links[frame]; static {
			b.giveWay(frame, l, now)
		}
	}
}

// giveWay takes note of another node's transform to odom or to the robot.
func (b *Broadcaster) giveWay(child string, l link, stamp time.Duration) {
	p, findings := b.config.Params, b.config.Findings
	switch {
	case child == p.Odom:
		b.odomTaken = true
		if p.MapToOdom {
			b.reportOtherParent(child, l.parent)
		}
	case l.parent == p.Odom:
		if !b.baseTaken && p.OdomToBase == odomAuto {
			findings.Report(otherOdom, p.Odom, excerpt.Of(child))
		}
		b.baseTaken = true
		b.external.add(timedPose{stamp, l.pose})
	default:
		b.baseTaken = true
		b.reportOtherParent(child, l.parent)
	}
}

func (b *Broadcaster) reportOtherParent(child, parent string) {
	if findings := b.config.Findings; !findings.Reported(otherParent) {
		findings.Report(otherParent, excerpt.Of(child), excerpt.Of(parent))
	}
}

// CheckExternalOdom reports an odom→base that is to come from another node, and has not.
func (b *Broadcaster) CheckExternalOdom() {
	if findings := b.config.Findings; b.awaitsOdom() && !findings.Reported(noExternalOdom) {
		top, _ := b.top()
		findings.Report(noExternalOdom.While(b.awaitsOdom), b.config.Params.Odom, excerpt.Of(top))
	}
}

func (b *Broadcaster) awaitsOdom() bool {
	p := b.config.Params
	return p.OdomToBase == odomExternal && p.MapToOdom && b.external.count == 0
}
