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
		Cause: "another node publishes %q to %q, so this one publishes only the transform from the map, computed to match",
		Cure:  "turn that publisher off if you want this node to publish both",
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
	tookOver = &finding.Problem{
		Code:  "took-over",
		Level: finding.Info,
		Cause: "the other publisher has stopped, so this node now publishes %q to %q",
		Cure:  "no action is needed; this node stops again if the other returns",
		Holds: finding.ForAMinute,
	}
)

const (
	// longestSilence outlasts two lost messages of a publisher at 1 Hz.
	longestSilence = 3 * time.Second
	// longestCountedStep keeps a step of the clock from passing for a silence.
	longestCountedStep = time.Second
)

// otherPublisher is another node that gives one of our frames its parent.
type otherPublisher struct {
	active  bool
	silence time.Duration // on the estimates' clock, which stands still when this node or a bag does
}

// record reports whether it has just begun.
func (o *otherPublisher) record() (began bool) {
	began = !o.active
	*o = otherPublisher{active: true}
	return began
}

// wait reports whether it has just stopped.
func (o *otherPublisher) wait(step time.Duration) (stopped bool) {
	o.silence += step
	stopped = o.active && o.silence > longestSilence
	o.active = o.active && !stopped
	return stopped
}

// Hear takes the transforms of a message on /tf.
func (b *Broadcaster) Hear(transforms []msgs.TransformStamped) {
	if b.config.Params.Isolated {
		return
	}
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
	p := b.config.Params
	switch {
	case child == p.Odom:
		if b.ofOdom.record() && p.MapToOdom {
			b.announce(otherParent.While(b.hasOtherParent), child, l.parent)
		}
	case l.parent == p.Odom:
		if b.ofBase.record() && p.OdomToBase == odomAuto {
			b.announce(otherOdom.While(func() bool { return b.ofBase.active }), p.Odom, child)
		}
		b.external.add(timedPose{stamp, l.pose})
	default:
		if b.ofBaseOutsideOdom.record() {
			b.announce(otherParent.While(b.hasOtherParent), child, l.parent)
		}
	}
}

func (b *Broadcaster) hasOtherParent() bool {
	return b.ofBaseOutsideOdom.active || b.ofOdom.active && b.config.Params.MapToOdom
}

func (b *Broadcaster) ownsOdom() bool {
	return b.config.Params.OdomToBase == odomAuto && !b.ofBase.active && !b.ofBaseOutsideOdom.active
}

// announce logs a change of publisher, however often it has happened before.
func (b *Broadcaster) announce(p *finding.Problem, frame, otherFrame string) {
	findings := b.config.Findings
	findings.Withdraw(tookOver)
	findings.Withdraw(p)
	findings.Report(p, excerpt.Of(frame), excerpt.Of(otherFrame))
}

// TakeOver takes up the transforms whose publishers have stopped. Call it for each estimate. If it
// reports true, our pose in odom must go on from the one returned, so that odom→base does not jump.
func (b *Broadcaster) TakeOver(now time.Duration, own Transform) (inOdom Transform, moved bool) {
	p := b.config.Params
	step := min(max(now-b.latest, 0), longestCountedStep)
	b.latest = now
	if b.ofOdom.wait(step) && p.MapToOdom {
		b.announce(tookOver, p.Map, p.Odom)
	}
	stopped := b.ofBase.wait(step)
	stoppedOutside := b.ofBaseOutsideOdom.wait(step)
	if !stopped && !stoppedOutside || !b.ownsOdom() {
		return own, false
	}
	top, baseInTop := b.top()
	b.announce(tookOver, p.Odom, top)
	if b.external.count == 0 {
		return own, false
	}
	inOdom = b.inExternalOdom(now, own, baseInTop)
	b.external.clear()
	b.own.clear()
	return inOdom, true
}

// CheckExternalOdom reports an odom→base that is to come from another node, and does not.
func (b *Broadcaster) CheckExternalOdom() {
	if findings := b.config.Findings; b.awaitsOdom() && !findings.Reported(noExternalOdom) {
		top, _ := b.top()
		findings.Report(noExternalOdom.While(b.awaitsOdom), b.config.Params.Odom, excerpt.Of(top))
	}
}

func (b *Broadcaster) awaitsOdom() bool {
	p := b.config.Params
	return p.OdomToBase == odomExternal && p.MapToOdom && !b.ofBase.active && !p.Isolated
}
