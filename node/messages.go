package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// messages are kept, so that they stay off the heap.
type messages struct {
	local msgs.Odometry
	fix   msgs.NavSatFix
	imu   msgs.Imu
}

// fillOdometry returns the pose as it is published.
func (n *Node) fillOdometry(m *msgs.Odometry, frame string, pose transform, covariance *nav.Covariance6) transform {
	e := &n.out.latest
	m.Header, m.ChildFrameID = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: frame}, n.params.baseFrame
	m.Twist.Linear, m.Twist.Angular = msgs.Vector3(e.Velocity), msgs.Vector3(e.TurnRate)
	rowMajor(covariance, &m.Pose.Covariance)
	rowMajor(&e.Twist, &m.Twist.Covariance)
	if n.params.planar {
		pose, m.Twist.Linear.Z, m.Twist.Angular.X, m.Twist.Angular.Y = pose.flat(), 0, 0, 0
		flatten(&m.Pose.Covariance)
		flatten(&m.Twist.Covariance)
	}
	m.Pose.Position, m.Pose.Orientation = msgs.Vector3(pose.translation), msgs.Quaternion(pose.rotation.Quat())
	return pose
}

func (n *Node) publishFrames(inMap transform) {
	own := n.local.pose
	if n.params.planar {
		own = own.flat()
	}
	if inOdom, known := n.broadcast(n.out.latest.Time, inMap, own); known && n.wanted(&n.out.local) {
		covariance := n.local.covariance(&n.out.latest)
		n.fillOdometry(&n.out.messages.local, n.params.odomFrame, inOdom, &covariance)
		n.publish(&n.out.local, &n.out.messages.local)
	}
}

func (n *Node) placeKnown() bool { return n.out.anchored || n.gnss.hasDatum && n.start.given }

func (n *Node) place() earth.Geodetic {
	if !n.placeKnown() {
		return earth.Geodetic{Latitude: math.NaN(), Longitude: math.NaN(), Altitude: math.NaN()}
	}
	return earth.FromECEF(n.gnss.datum.ToECEF(n.out.latest.Position))
}

// publishInENU sends the messages whose axes are those of the place where the vehicle is, and not the map's.
func (n *Node) publishInENU(place earth.Geodetic) {
	fix, imu, toENU := n.placeKnown() && n.wanted(&n.out.fix), n.wanted(&n.out.imu), lie.Identity()
	if n.out.anchored && (fix || imu) {
		toENU = place.Frame().Axes.T().Mul(n.gnss.datum.Axes)
	}
	if fix {
		n.publishFix(toENU)
	}
	if imu {
		n.publishIMU(toENU)
	}
}

func (n *Node) publishFix(toENU lie.Mat3) {
	const known = 3
	m, e, place := &n.out.messages.fix, &n.out.latest, &n.out.estimate
	m.Header, m.Status, m.Service = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: n.params.baseFrame}, n.gnss.status, n.gnss.service
	m.Latitude, m.Longitude, m.Altitude = place.Latitude, place.Longitude, place.Altitude
	m.PositionCovariance, m.PositionCovarianceType = nine(toENU.Sandwich(e.Pose.Linear)), known
	n.publish(&n.out.fix, m)
}

func (n *Node) publishIMU(toENU lie.Mat3) {
	m, e, toSensor := &n.out.messages.imu, &n.out.latest, n.imu.pose.rotation.T()
	l, rate := n.navigator.Learned(), 1/max(n.imu.clock.period.Seconds(), 1e-4)
	variance := func(noise, biasSigma lie.Vec3) [9]float64 {
		return nine(toSensor.Sandwich(lie.Diag(noise.Times(noise).Scale(rate).Add(biasSigma.Times(biasSigma)))))
	}
	m.Header = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: n.imu.mount.frame}
	m.Orientation, m.OrientationCovariance = msgs.Quaternion(toENU.Mul(e.Body).Mul(toSensor.T()).Quat()), nine(toENU.Sandwich(e.Pose.Angular))
	m.AngularVelocity, m.AngularVelocityCovariance = msgs.Vector3(toSensor.Apply(e.Reading.Gyro)), variance(l.GyroNoise, l.GyroBiasSigma)
	m.LinearAcceleration, m.LinearAccelerationCovariance = msgs.Vector3(toSensor.Apply(e.Reading.Accel)), variance(l.AccelNoise, l.AccelBiasSigma)
	n.publish(&n.out.imu, m)
}
