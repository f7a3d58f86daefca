package node

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Estimate is one published estimate of the base frame.
type Estimate struct {
	Odometry msgs.Odometry
	// Latitude and Longitude are in degrees, Altitude above the ellipsoid. All are NaN until the place is known.
	Latitude, Longitude, Altitude float64
}

type outputs struct {
	filtered, local, fix, imu, diagnostics, static Endpoint

	latest    nav.Estimate
	anchored  bool // the latest is
	estimate  Estimate
	messages  messages
	buffer    []byte
	due       time.Duration // of the next estimate, when the rate is limited
	datumDue  bool
	phase     nav.Phase
	published int
	resets    int
}

// messages are kept, so that they stay off the heap.
type messages struct {
	local msgs.Odometry
	fix   msgs.NavSatFix
	imu   msgs.Imu
}

func (n *Node) declareOutputs() {
	o := &n.out
	o.filtered, o.local = n.endpoint("odometry/filtered", o.messages.local.Type()), n.endpoint("odometry/local", o.messages.local.Type())
	o.fix, o.imu = n.endpoint("gnss/filtered", o.messages.fix.Type()), n.endpoint("imu/filtered", o.messages.imu.Type())
	o.diagnostics = n.endpoint("/diagnostics", new(msgs.DiagnosticArray).Type())
	n.tf.out, o.static = n.endpoint("/tf", n.tf.message.Type()), n.endpoint("/tf_static", n.tf.message.Type())
	o.static.Latched = true
}

// Publications returns the topics that the node publishes.
func (n *Node) Publications() []Endpoint {
	o := &n.out
	all := []Endpoint{o.filtered, o.local, o.fix, o.imu, o.diagnostics, n.tf.out}
	if n.params.earthToMap {
		all = append(all, o.static)
	}
	return all
}

// publishEstimate is what follows each IMU sample.
func (n *Node) publishEstimate() {
	n.checkResets()
	if phase := n.navigator.Phase(); phase != n.out.phase {
		n.out.phase = phase
		n.log(Info, phaseNews[phase])
	}
	if n.out.phase == nav.Idle || n.options.Journal != nil {
		return
	}
	if n.adopt(new(n.navigator.Estimate(n.gnss.datum, n.lever(identity()))), n.navigator.Anchored()) {
		n.publishLatest()
	} else {
		n.restart(n.unknownStart())
	}
}

// adopt makes an estimate the latest, unless it shows that the filter has broken down.
func (n *Node) adopt(e *nav.Estimate, anchored bool) bool {
	if !anchored {
		n.placeInMap(e)
	}
	if !(e.Position.Norm() < farthest && e.Velocity.Norm() < highestSpeed && e.TurnRate.Finite() && positiveDefinite(&e.Pose) && positiveDefinite(&e.Twist)) {
		n.report(n.imu.input, brokeDown)
		return false
	}
	n.out.latest, n.out.anchored = *e, anchored
	return true
}

func (n *Node) publishLatest() {
	e, out, frames := &n.out.latest, &n.out.estimate, n.options.Publish != nil && n.options.Journal == nil
	if frames {
		n.local.advance(e)
	}
	if !n.isDue(e.Time) {
		return
	}
	n.out.published++
	inMap := n.fillOdometry(&out.Odometry, n.params.mapFrame, transform{e.Attitude, e.Position}, &e.Pose)
	n.publish(&n.out.filtered, &out.Odometry)
	if frames {
		n.publishFrames(inMap)
	}
	n.publishFix()
	n.publishIMU()
	if n.options.OnEstimate != nil {
		out.Latitude, out.Longitude, out.Altitude = n.place()
		n.options.OnEstimate(out)
	}
}

// Smooth ends a run that has Options.Journal, and publishes its estimates, each resting on all the data.
func (n *Node) Smooth() error {
	n.endRun()
	return n.journalFailure
}

// endRun publishes what has been held back for smoothing.
func (n *Node) endRun() {
	if n.options.Journal == nil {
		return
	}
	n.journalFailure = cmp.Or(n.journalFailure, n.navigator.Smooth(n.gnss.datum, n.lever(identity()), func(e *nav.Estimate, anchored bool) bool {
		if n.adopt(e, anchored) {
			n.publishLatest()
		}
		return true
	}))
}

func (n *Node) isDue(now time.Duration) bool {
	if n.params.outputRate == 0 {
		return true
	}
	period, early := seconds(1/max(n.params.outputRate, 1e-3)), n.out.due-now
	if early > n.imu.clock.period/2 && early <= 2*period {
		return false
	}
	if n.out.due += period; early.Abs() > period {
		n.out.due = now + period
	}
	return true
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

func (n *Node) place() (latitude, longitude, altitude float64) {
	if !n.placeKnown() {
		return math.NaN(), math.NaN(), math.NaN()
	}
	place := earth.FromECEF(n.gnss.datum.ToECEF(n.out.latest.Position))
	latitude, longitude = place.Degrees()
	return latitude, longitude, place.Altitude
}

// mapToENU returns the rotation into the axes of the place where the vehicle is.
func (n *Node) mapToENU() lie.Mat3 {
	if !n.out.anchored {
		return lie.Identity()
	}
	return earth.FromECEF(n.gnss.datum.ToECEF(n.out.latest.Position)).Frame().Axes.T().Mul(n.gnss.datum.Axes)
}

func (n *Node) publishFix() {
	const known = 3
	if m, e := &n.out.messages.fix, &n.out.latest; n.placeKnown() && n.wanted(&n.out.fix) {
		m.Header, m.Status, m.Service = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: n.params.baseFrame}, n.gnss.status, n.gnss.service
		m.Latitude, m.Longitude, m.Altitude = n.place()
		m.PositionCovariance, m.PositionCovarianceType = nine(n.mapToENU().Sandwich(e.Pose.Linear)), known
		n.publish(&n.out.fix, m)
	}
}

func (n *Node) publishIMU() {
	if !n.wanted(&n.out.imu) {
		return
	}
	m, e, toENU, toSensor := &n.out.messages.imu, &n.out.latest, n.mapToENU(), n.imu.pose.rotation.T()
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

func (n *Node) wanted(e *Endpoint) bool {
	return n.options.Publish != nil && (n.options.Wanted == nil || n.options.Wanted(e.Topic))
}

func (n *Node) publish(to *Endpoint, m msgs.Message) {
	if n.options.Publish != nil {
		n.out.buffer = msgs.Append(n.out.buffer[:0], m)
		n.options.Publish(*to, n.out.buffer)
	}
}
