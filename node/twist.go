package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// twist is a velocity from any of the message types that carry one.
type twist struct {
	frame      string
	linear     lie.Vec3
	covariance lie.Mat3
	yawRate    float64
}

func twistOf(message msgs.Message) twist {
	switch m := message.(type) {
	case *msgs.Odometry:
		return twist{m.ChildFrameID, lie.Vec3(m.Twist.Linear), upperLeft(m.Twist.Covariance[:], 6), m.Twist.Angular.Z}
	case *msgs.TwistWithCovarianceStamped:
		return twist{m.FrameID, lie.Vec3(m.Twist.Linear), upperLeft(m.Twist.Covariance[:], 6), m.Twist.Angular.Z}
	case *msgs.TwistStamped:
		return twist{frame: m.FrameID, linear: lie.Vec3(m.Linear), yawRate: m.Angular.Z}
	case *msgs.Vector3Stamped:
		return twist{frame: m.FrameID, linear: lie.Vec3(m.Vector)}
	}
	return twist{}
}

const highestSpeed = 1e4

// velocity leaves out the axes that hold no number, and those that the covariance disowns.
func (n *Node) velocity(in *input, t *twist) (m nav.Measurement, why reason) {
	m.Covariance, m.Measured = n.covariance(in, t.covariance, lie.Splat(1), uselessVelocityVariance)
	if m.Measured == [3]bool{} {
		return m, noInformation
	}
	v := t.linear.Array()
	for i := range v {
		if math.Abs(v[i]) < highestSpeed {
			continue
		}
		if i < 2 && m.Measured[i] {
			return m, notFinite
		}
		v[i], m.Measured[i] = 0, false
	}
	m.Value = lie.Vec3{X: v[0], Y: v[1], Z: v[2]}
	return m, accepted
}
