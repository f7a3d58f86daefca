package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Estimate is one published estimate of the base frame.
type Estimate struct {
	Odometry msgs.Odometry
	// Latitude and Longitude are in degrees, Altitude above the ellipsoid. All are NaN until there is a fix.
	Latitude, Longitude, Altitude float64
}

type outputs struct {
	filtered  Endpoint
	estimate  Estimate
	buffer    []byte
	published int
	phase     nav.Phase
}

func (n *Node) declareOutputs() {
	n.out.filtered = n.endpoint("odometry/filtered", n.out.estimate.Odometry.Type())
}

// Publications returns the topics that the node publishes.
func (n *Node) Publications() []Endpoint { return []Endpoint{n.out.filtered} }

func (n *Node) publishEstimate() {
	n.checkResets()
	if phase := n.navigator.Phase(); phase != n.out.phase {
		n.out.phase = phase
		n.log(Info, "now "+phaseNames[phase])
	}
	if n.out.phase == nav.Idle {
		return
	}
	e := n.navigator.Estimate(n.gnss.datum, n.lever(identity()))
	out := &n.out.estimate
	m := &out.Odometry
	m.Header, m.ChildFrameID = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: n.params.mapFrame}, n.params.baseFrame
	m.Pose.Position, m.Pose.Orientation = msgs.Vector3(e.Position), msgs.Quaternion(e.Attitude.Quat())
	m.Twist.Linear, m.Twist.Angular = msgs.Vector3(e.Velocity), msgs.Vector3(e.TurnRate)
	rowMajor(&e.Pose, &m.Pose.Covariance)
	rowMajor(&e.Twist, &m.Twist.Covariance)

	n.out.published++
	n.publish(&n.out.filtered, m)
	if n.options.OnEstimate != nil {
		out.Latitude, out.Longitude, out.Altitude = n.geodetic(e.Position)
		n.options.OnEstimate(out)
	}
}

func (n *Node) geodetic(inMap lie.Vec3) (latitude, longitude, altitude float64) {
	if !n.navigator.Anchored() {
		return math.NaN(), math.NaN(), math.NaN()
	}
	place := earth.FromECEF(n.gnss.datum.ToECEF(inMap))
	latitude, longitude = place.Degrees()
	return latitude, longitude, place.Altitude
}

func (n *Node) publish(to *Endpoint, m msgs.Message) {
	if n.options.Publish != nil {
		n.out.buffer = msgs.Append(n.out.buffer[:0], m)
		n.options.Publish(*to, n.out.buffer)
	}
}
