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

	streak         streak
	received, used int
	rejected       map[string]int
}

func (n *Node) declareInputs() {
	p := &n.params
	n.imu.input = n.declare("imu", p.imu, n.onIMU, new(msgs.Imu))
	n.gnss.fix = n.declare("gnss_fix", p.fix, n.onFix, new(msgs.NavSatFix))
	n.aid(n.gnss.fix, nav.Fix, ins.LeftInvariant)
	n.aid(n.declare("gnss_velocity", p.velocity, n.onGNSSVelocity,
		new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped), new(msgs.Vector3Stamped), new(msgs.Odometry)),
		nav.GroundVelocity, ins.LeftInvariant)
	n.aid(n.declare("odometry", p.odometry, n.onOdometry,
		new(msgs.Odometry), new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped)),
		nav.Wheels, ins.RightInvariant)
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

// aid makes an input a source of the navigator. Its T is the one that suits it, unless a parameter says otherwise.
func (n *Node) aid(in *input, kind nav.Kind, suited ins.ErrorDefinition) {
	filter := in.filter
	if filter == "default" {
		filter = n.params.filter
	}
	toward := map[string]ins.ErrorDefinition{"ct": suited, "ekf": ins.Classic, "left": ins.LeftInvariant, "right": ins.RightInvariant}[filter]
	in.source, in.model, n.sources = len(n.sources), nav.Source{Kind: kind, Toward: toward}, append(n.sources, in)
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
		in.tally(why, 1)
	}
}

func (n *Node) count(o nav.Outcome) {
	in := n.sources[o.Source]
	in.tally(verdictReasons[o.Verdict], o.Count)
	n.checkOutcome(in, &o)
}

func (in *input) tally(why reason, count int) {
	if why == accepted {
		in.used += count
	} else {
		in.rejected[string(why)] += count
	}
}
