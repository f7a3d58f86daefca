package node

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// previous is what an input remembers of its earlier messages.
type previous struct {
	time        time.Duration
	pose        transform
	hasPose     bool
	twistFilled bool
}

func (n *Node) onOdometry(in *input, message msgs.Message) reason {
	t, at := twistOf(message), in.time
	if m, ok := message.(*msgs.Odometry); ok {
		at = in.previous.differentiate(m, in.time, &t)
	}
	m, why := n.velocity(in, &t)
	if why != accepted {
		return why
	}
	pose := n.mounting(in, t.frame)
	m.Time, m.Lever, m.Axes = at, n.lever(pose), pose.rotation
	if math.Abs(t.yawRate) < highestRate {
		m.YawRate = t.yawRate
	}
	if !in.previous.twistFilled && in.group != "odometry" && t.linear == (lie.Vec3{}) {
		return noInformation // unlike wheels, an estimator never gives an exact zero
	}
	return n.measure(in, &m)
}

// differentiate fills in the twist from successive poses, for the lidar and visual odometry that
// never fills it in. It returns the time for which the twist holds.
func (p *previous) differentiate(m *msgs.Odometry, now time.Duration, t *twist) time.Duration {
	q := lie.Quat(m.Pose.Orientation)
	if p.twistFilled = p.twistFilled || t.linear != (lie.Vec3{}); p.twistFilled || !isRotation(q) {
		return now
	}
	before, dt := *p, now-p.time
	p.time, p.pose, p.hasPose = now, transform{q.Mat(), lie.Vec3(m.Pose.Position)}, true
	if !before.hasPose || dt <= 0 || dt > time.Second || before.pose == p.pose {
		return now
	}
	t.linear = before.pose.toward(p.pose, 0.5).rotation.ApplyT(p.pose.translation.Sub(before.pose.translation)).Scale(1 / dt.Seconds())
	t.covariance = lie.Mat3{}
	return now - dt/2
}
