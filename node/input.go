package node

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// reason says why a message was not used.
type reason string

const (
	accepted      reason = ""
	pending       reason = "pending" // it is counted once its fate is known
	malformed     reason = "malformed"
	notFinite     reason = "not finite"
	noStamp       reason = "no stamp"
	noFix         reason = "no fix"
	noInformation reason = "no usable value"
	outOfOrder    reason = "out of order"
	implausible   reason = "implausible"
	thinned       reason = "thinned out"
)

var verdictReasons = [...]reason{
	nav.Used: accepted, nav.Waiting: "before the start", nav.TooOld: "too old", nav.TooNew: "ahead of the IMU", nav.Outlier: "outlier",
}

// input is one subscription. Every message passes through accept, whatever its kind.
type input struct {
	Endpoint
	*inputParams                // nil unless it is a sensor
	group        string         // the first part of its parameters' names
	messages     []msgs.Message // one to decode into for each of Types
	handle       func(*input, msgs.Message) reason
	source       int // its place in Node.sources
	model        nav.Source

	time     time.Duration // of the message in hand
	stamp    time.Duration // of the one before
	repeats  int           // of that stamp
	mount    mount
	traffic  traffic
	fit      fit
	previous previous

	received, used int
	rejected       map[string]int
}

func (n *Node) declareInputs() {
	p := &n.params
	twists := func() []msgs.Message {
		return []msgs.Message{new(msgs.Odometry), new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped)}
	}
	n.imu.input = n.sensor("imu", &p.imu, n.onIMU, new(msgs.Imu))
	n.gnss.fix = n.aid(nav.Fix, p.fix.filter, n.sensor("gnss_fix", &p.fix, n.onFix, new(msgs.NavSatFix)))
	n.aid(nav.GroundVelocity, p.velocity.filter, n.sensor("gnss_velocity", &p.velocity, n.onGNSSVelocity,
		new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped), new(msgs.Vector3Stamped), new(msgs.Odometry)))
	n.aid(nav.Wheels, p.odometry.filter, n.sensor("odometry", &p.odometry, n.onOdometry, twists()...))
	n.aid(nav.Heading, p.heading.filter, n.sensor("heading", &p.heading, n.onHeading, new(msgs.Imu), new(msgs.QuaternionStamped)))
	for i, topic := range p.extraTopics {
		in, filter := n.declare(topic, n.onOdometry, twists()...), "default"
		if in.group, in.inputParams = "extra_odometry", &p.extra; i < len(p.extraFilters) {
			filter = p.extraFilters[i]
		}
		n.aid(nav.Odometry, filter, in)
	}

	n.declare("/tf_static", n.onStaticTransforms, new(msgs.TFMessage)).Latched = true
	n.tf.input = n.declare("/tf", n.onTransforms, new(msgs.TFMessage))
	n.declare("initialpose", n.onPose, new(msgs.PoseWithCovarianceStamped))
	if p.useSimTime {
		n.declare("/clock", n.onClock, new(msgs.Clock))
	}
}

func (n *Node) declare(topic string, handle func(*input, msgs.Message) reason, messages ...msgs.Message) *input {
	in := &input{Endpoint: n.endpoint(topic), messages: messages, handle: handle, rejected: map[string]int{}}
	for _, m := range messages {
		in.Types = append(in.Types, m.Type())
	}
	n.inputs = append(n.inputs, in)
	return in
}

func (n *Node) sensor(group string, params *inputParams, handle func(*input, msgs.Message) reason, messages ...msgs.Message) *input {
	in := n.declare(params.topic, handle, messages...)
	in.group, in.inputParams, in.Parameter = group, params, group+".topic"
	return in
}

// aid makes an input a source of the navigator. Its T is the one that suits it, unless a parameter says otherwise.
func (n *Node) aid(kind nav.Kind, filter string, in *input) *input {
	suited := ins.LeftInvariant
	if kind == nav.Wheels || kind == nav.Odometry {
		suited = ins.RightInvariant
	}
	if filter == "default" {
		filter = n.params.filter
	}
	toward := map[string]ins.ErrorDefinition{"ct": suited, "ekf": ins.Classic, "left": ins.LeftInvariant, "right": ins.RightInvariant}[filter]
	in.source, in.model, n.sources = len(n.sources), nav.Source{Kind: kind, Toward: toward}, append(n.sources, in)
	return in
}

func (n *Node) accept(in *input, rosType string, data []byte) {
	in.received, in.traffic.heard = in.received+1, n.clock.elapsed
	m, why := n.decode(in, rosType, data)
	if why == accepted && in.inputParams != nil {
		if in.time, why = n.timeOf(in, m.(msgs.Stamped)); why == accepted {
			in.traffic.note(in.time, &n.clock)
		}
	}
	if why == accepted {
		why = in.handle(in, m)
	}
	if why == notFinite {
		n.report(in, notANumber)
	}
	in.tally(why, 1)
}

func (n *Node) decode(in *input, rosType string, data []byte) (msgs.Message, reason) {
	at := slices.Index(in.Types, rosType)
	if at < 0 {
		n.report(in, wrongType, excerpt(rosType), strings.Join(in.Types, " or "))
		return nil, malformed
	}
	if err := msgs.Decode(data, in.messages[at]); err != nil {
		n.report(in, badBytes, err.Error())
		return nil, malformed
	}
	return in.messages[at], accepted
}

// measure hands a measurement to the navigator, which has the last word on it and gives it later.
func (n *Node) measure(in *input, m *nav.Measurement) reason {
	m.Source, m.Time = in.source, cmp.Or(m.Time, in.time)
	n.navigator.Add(*m)
	return pending
}

func (n *Node) onOutcome(o nav.Outcome) {
	in := n.sources[o.Source]
	in.tally(verdictReasons[o.Verdict], o.Count)
	in.fit.note(&o, n.clock.elapsed)
	if n.options.OnMeasurement != nil {
		n.options.OnMeasurement(in.Topic, o)
	}
}

func (in *input) tally(why reason, count int) {
	switch why {
	case pending:
	case accepted:
		in.used += count
	default:
		in.rejected[string(why)] += count
	}
}
