package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const (
	highestAltitude = 1e5
	statusUnset     = -2
)

type gnssInput struct {
	fix      *input
	lost     bool // the latest fix said that there is none
	unset    int  // fixes in a row with a place but no status
	status   int8 // of the latest fix
	service  uint16
	datum    earth.Frame
	hasDatum bool
}

func onEarth(latitude, longitude float64) bool {
	return math.Abs(latitude) <= 90 && math.Abs(longitude) <= 360
}

func (n *Node) setDatum(latitude, longitude, altitude float64) {
	old, had := n.gnss.datum, n.gnss.hasDatum
	n.gnss.datum, n.gnss.hasDatum, n.out.datumDue = earth.Degrees(latitude, longitude, altitude).Frame(), true, n.params.earthToMap
	if s := &n.start; had {
		s.position = n.gnss.datum.FromECEF(old.ToECEF(s.position))
		s.shift = n.gnss.datum.FromECEF(old.ToECEF(s.shift))
	}
}

func (n *Node) hasFix(in *input, m *msgs.NavSatFix) bool {
	const many = 10
	g := &n.gnss
	// On Humble a message that was never filled in has status 0, at latitude and longitude 0.
	placed := m.Latitude != 0 || m.Longitude != 0
	valid := m.Status >= 0 || m.Status == statusUnset && n.params.acceptUnsetStatus
	if g.unset++; valid || !placed || m.Status != statusUnset {
		g.unset = 0
	} else if g.unset == many {
		n.reportWith(in, statusNeverSet, "gnss_fix.accept_unset_status:=true")
	}
	g.lost = !valid || !placed
	return !g.lost
}

func (n *Node) onFix(in *input, message msgs.Message) reason {
	m := message.(*msgs.NavSatFix)
	if !n.hasFix(in, m) {
		return noFix
	}
	if !onEarth(m.Latitude, m.Longitude) {
		return notFinite
	}
	var stated lie.Mat3
	if m.PositionCovarianceType != 0 {
		stated = upperLeft(m.PositionCovariance[:], 3)
	}
	fix := nav.Measurement{Lever: n.lever(n.mounting(in, m.FrameID))}
	fix.Covariance, fix.Measured = n.covariance(in, stated, lie.Vec3{X: 1, Y: 1, Z: 2}, uselessPositionVariance)
	if !fix.Measured[0] || !fix.Measured[1] {
		return noInformation
	}
	altitude := m.Altitude
	if !(math.Abs(altitude) < highestAltitude) {
		altitude, fix.Measured[2] = 0, false
	}
	if !n.gnss.hasDatum {
		n.setDatum(m.Latitude, m.Longitude, altitude)
	}
	fix.Value, n.gnss.status, n.gnss.service = earth.Degrees(m.Latitude, m.Longitude, altitude).ECEF(), max(m.Status, 0), m.Service
	return n.measure(in, &fix)
}

// onGNSSVelocity ignores the frame's name: drivers put ENU under the antenna's, or under "map".
func (n *Node) onGNSSVelocity(in *input, message msgs.Message) reason {
	if n.gnss.lost {
		return noFix
	}
	t := twistOf(message)
	// An Odometry's twist is in its child frame, which an unfilled orientation leaves at the parent's axes.
	if m, ok := message.(*msgs.Odometry); ok && isRotation(lie.Quat(m.Pose.Orientation)) && m.Pose.Orientation.W != 1 {
		rotation := lie.Quat(m.Pose.Orientation).Mat()
		t.linear, t.covariance = rotation.Apply(t.linear), rotation.Sandwich(t.covariance)
	}
	if v, c := t.linear, t.covariance.Diagonal(); n.params.velocityAxes == "ned" {
		t.linear, t.covariance = lie.Vec3{X: v.Y, Y: v.X, Z: -v.Z}, lie.Diag(lie.Vec3{X: c.Y, Y: c.X, Z: c.Z})
	}
	velocity, why := n.velocity(in, &t)
	if why != accepted {
		return why
	}
	// Receivers that give only speed and course leave z at exactly zero.
	velocity.Measured[2] = velocity.Measured[2] && t.linear.Z != 0
	if in.mount = n.gnss.fix.mount; !in.mount.looked {
		in.mount.frame = t.frame
		in.mount.pose, in.mount.found = n.frames.lookup(n.params.baseFrame, t.frame)
	}
	velocity.Lever = n.lever(in.mount.pose)
	return n.measure(in, &velocity)
}
