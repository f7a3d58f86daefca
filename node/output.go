package node

import (
	"time"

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
	if n.options.OnEstimate == nil && !n.wanted(&n.out.fix) && !n.wanted(&n.out.imu) {
		return // nobody needs the place on the Earth
	}
	place := n.place()
	out.Latitude, out.Longitude = place.Degrees()
	out.Altitude = place.Altitude
	n.publishInENU(place)
	if n.options.OnEstimate != nil {
		n.options.OnEstimate(out)
	}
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

func (n *Node) wanted(e *Endpoint) bool {
	return n.options.Publish != nil && (n.options.Wanted == nil || n.options.Wanted(e.Topic))
}

func (n *Node) publish(to *Endpoint, m msgs.Message) {
	if n.options.Publish != nil {
		n.out.buffer = msgs.Append(n.out.buffer[:0], m)
		n.options.Publish(*to, n.out.buffer)
	}
}
