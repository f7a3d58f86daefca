package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

type gnssInput struct {
	fix      *input
	lost     bool // the latest fix said that there is none
	datum    earth.Frame
	hasDatum bool
}

func (n *Node) onFix(in *input, message msgs.Message) reason {
	m := message.(*msgs.NavSatFix)
	// On Humble a message that was never filled in has status 0, at latitude and longitude 0.
	if n.gnss.lost = m.Status < 0 || m.Latitude == 0 && m.Longitude == 0; n.gnss.lost {
		return noFix
	}
	if !(math.Abs(m.Latitude) <= 90 && math.Abs(m.Longitude) <= 360) {
		return notFinite
	}
	var stated lie.Mat3
	if m.PositionCovarianceType != 0 {
		stated = upperLeft(m.PositionCovariance[:], 3)
	}
	fix := nav.Measurement{Source: in.source, Time: m.Stamp.SinceEpoch(), Lever: n.lever(n.mounting(in, m.FrameID))}
	fix.Covariance, fix.Measured = usableCovariance(stated, lie.Vec3{X: 1, Y: 1, Z: 2}.Scale(in.sigma), uselessPositionVariance)
	if !fix.Measured[0] || !fix.Measured[1] {
		return noInformation
	}
	place := earth.Degrees(m.Latitude, m.Longitude, m.Altitude)
	if !(math.Abs(m.Altitude) < highestAltitude) {
		place.Altitude, fix.Measured[2] = 0, false
	}
	if !n.gnss.hasDatum {
		n.gnss.datum, n.gnss.hasDatum = place.Frame(), true
	}
	fix.Value = place.ECEF()
	n.navigator.Add(fix)
	return accepted
}

const highestAltitude = 1e5

// onGNSSVelocity ignores the frame's name: drivers put ENU under the antenna's, or under "map".
func (n *Node) onGNSSVelocity(in *input, message msgs.Message) reason {
	if n.gnss.lost {
		return noFix
	}
	t := twistOf(message)
	if m, ok := message.(*msgs.Odometry); ok {
		// Its twist is in the child frame, which an unfilled orientation leaves at ENU.
		if q := lie.Quat(m.Pose.Orientation); math.Abs(q.Norm()-1) < quaternionTolerance {
			t.linear, t.covariance = q.Mat().Apply(t.linear), q.Mat().Sandwich(t.covariance)
		}
	}
	velocity, why := t.measurement(in)
	if why != accepted {
		return why
	}
	// Receivers that give only speed and course leave z at exactly zero.
	velocity.Measured[2] = velocity.Measured[2] && t.linear.Z != 0
	if n.gnss.fix.mount.looked {
		velocity.Lever = n.lever(n.gnss.fix.mount.pose)
	} else if pose, found := n.frames.lookup(n.params.baseFrame, t.frame); found {
		velocity.Lever = n.lever(pose)
	}
	n.navigator.Add(velocity)
	return accepted
}
