package node

import (
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// reason says why a message was not used.
type reason string

const (
	accepted      reason = ""
	malformed     reason = "malformed"
	notFinite     reason = "not finite"
	noFix         reason = "no fix"
	noInformation reason = "no usable axis"
	outOfOrder    reason = "out of order"
)

var verdictReasons = [...]reason{
	nav.Used: accepted, nav.Waiting: "before the start", nav.TooOld: "too old", nav.TooNew: "ahead of the IMU", nav.Outlier: "outlier",
}

// input is one subscription. Every message passes through accept, whatever its kind.
type input struct {
	Endpoint
	inputParams
	group    string         // the first part of its parameters' names
	messages []msgs.Message // one to decode into for each of Types
	handle   func(*input, msgs.Message) reason
	source   int // its place in Node.sources
	model    nav.Source
	mount    mount

	received, used int
	rejected       map[string]int
}

func (n *Node) declareInputs() {
	p := &n.params
	n.imu.input = n.declare("imu", p.imu, n.onIMU, new(msgs.Imu))
	n.gnss.fix = n.declare("gnss_fix", p.fix, n.onFix, new(msgs.NavSatFix))
	n.aid(n.gnss.fix, nav.Source{Kind: nav.Fix, Toward: ins.LeftInvariant})
	n.aid(n.declare("gnss_velocity", p.velocity, n.onGNSSVelocity,
		new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped), new(msgs.Vector3Stamped), new(msgs.Odometry)),
		nav.Source{Kind: nav.GroundVelocity, Toward: ins.LeftInvariant})
	n.aid(n.declare("odometry", p.odometry, n.onOdometry,
		new(msgs.Odometry), new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped)),
		nav.Source{Kind: nav.Odometry, Toward: ins.RightInvariant})
	n.declare("", inputParams{topic: "/tf_static"}, n.onStaticTransforms, new(msgs.TFMessage)).Latched = true
}

func (n *Node) declare(group string, params inputParams, handle func(*input, msgs.Message) reason, messages ...msgs.Message) *input {
	in := &input{Endpoint: n.endpoint(params.topic), inputParams: params, group: group, messages: messages, handle: handle, rejected: map[string]int{}}
	for _, m := range messages {
		in.Types = append(in.Types, m.Type())
	}
	if group != "" {
		in.Parameter = group + ".topic"
	}
	n.inputs = append(n.inputs, in)
	return in
}

func (n *Node) aid(in *input, model nav.Source) {
	in.source, in.model, n.sources = len(n.sources), model, append(n.sources, in)
}

func (n *Node) accept(in *input, rosType string, data []byte) {
	in.received++
	why := malformed
	if at := slices.Index(in.Types, rosType); at < 0 {
		n.report(in, wrongType, excerpt(rosType), strings.Join(in.Types, " or "))
	} else if err := msgs.Decode(data, in.messages[at]); err != nil {
		n.report(in, badBytes, err.Error())
	} else {
		why = in.handle(in, in.messages[at])
	}
	if why == notFinite {
		n.report(in, notANumber)
	}
	// The navigator has the last word on a measurement, and gives it later.
	if why != accepted || !slices.Contains(n.sources, in) {
		in.tally(why)
	}
}

func (n *Node) count(o nav.Outcome) { n.sources[o.Source].tally(verdictReasons[o.Verdict]) }

func (in *input) tally(why reason) {
	if why == accepted {
		in.used++
	} else {
		in.rejected[string(why)]++
	}
}
