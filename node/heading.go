package node

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const (
	// headingSpacing thins out a compass at the IMU's rate, whose errors are not independent.
	headingSpacing         = 180 * time.Millisecond
	uselessHeadingVariance = 10
)

func (n *Node) onHeading(in *input, message msgs.Message) reason {
	var q lie.Quat
	var variance float64
	switch m := message.(type) {
	case *msgs.Imu:
		if q, variance = lie.Quat(m.Orientation), m.OrientationCovariance[8]; m.OrientationCovariance[0] < 0 {
			return noInformation
		}
	case *msgs.QuaternionStamped:
		q = lie.Quat(m.Quaternion)
	}
	switch unfilled := q == (lie.Quat{}) || q == (lie.Quat{W: 1}) && !(variance > 0); {
	case unfilled || variance >= uselessHeadingVariance:
		return noInformation
	case !isRotation(q):
		return notFinite
	case (in.time - in.previous.time).Abs() < headingSpacing:
		return thinned
	}
	in.previous.time = in.time

	yaw := q.Mat().RPY().Z
	if n.params.headingConvention == "bearing" {
		yaw = math.Pi/2 - yaw
	}
	m := nav.Measurement{Value: lie.Vec3{X: yaw + n.params.headingOffset}, Axes: n.mounting(in, message.(msgs.Stamped).Head().FrameID).rotation}
	m.Covariance, _ = n.covariance(in, lie.Diag(lie.Splat(variance)), lie.Splat(1), uselessHeadingVariance)
	m.Measured[0] = true
	return n.measure(in, &m)
}
