package node

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

func (n *Node) declareInputs() {
	for _, name := range []string{"initialpose", "set_pose"} {
		var in *input.Input
		in = n.subscribe(name, new(msgs.PoseWithCovarianceStamped), func(m msgs.Message) input.Reason {
			return n.setPose(m.(*msgs.PoseWithCovarianceStamped), &in.Reporter)
		})
	}
	if n.params.useSimTime {
		simTime := n.subscribe("/clock", new(msgs.Clock), func(m msgs.Message) input.Reason {
			n.clock.Simulate(m.(*msgs.Clock).Clock.SinceEpoch())
			return input.Accepted
		})
		simTime.Need = input.OptIn
	}
}

func (n *Node) subscribe(name string, m msgs.Message, handle input.Handler) *input.Input {
	in := n.router.Declare(name, "", handle, m)
	n.others = append(n.others, in)
	return in
}

// setPose serves the topics initialpose and set_pose, and the service set_pose.
func (n *Node) setPose(m *msgs.PoseWithCovarianceStamped, findings *finding.Reporter) input.Reason {
	tiltKnown := n.output.Published() > 0
	restarted := n.filter.SetPose(m, n.params.frames.Map, tiltKnown, findings)
	if !restarted {
		return input.Malformed
	}
	n.transport.log(Info, "restarted from the given pose")
	return input.Accepted
}

// Subscriptions returns the topics that the node listens to, each once.
func (n *Node) Subscriptions() (all []Endpoint) {
	for _, e := range n.router.Subscriptions() {
		all = append(all, Endpoint(e))
	}
	return all
}

// topics are those that the node publishes.
type topics struct {
	filtered, local, fix, imu, diagnostics, ready, events, parameters *publication
}

func (n *Node) declareTopics() {
	t := &n.transport
	n.out = topics{
		filtered:    t.advertise("odometry/filtered", new(msgs.Odometry)),
		local:       t.advertise("odometry/local", new(msgs.Odometry)),
		fix:         t.advertise("gnss/filtered", new(msgs.NavSatFix)),
		imu:         t.advertise("imu/filtered", new(msgs.Imu)),
		diagnostics: t.advertise("/diagnostics", new(msgs.DiagnosticArray)),
		ready:       t.advertise("~/ready", new(msgs.Bool)),
		events:      t.advertise("~/events", new(msgs.DiagnosticArray)),
		parameters:  t.advertise("/parameter_events", new(msgs.ParameterEvent)),
	}
	n.out.ready.Latched = true
}

// Publications returns the topics that the node publishes.
func (n *Node) Publications() []Endpoint {
	o, p := &n.out, &n.params.frames
	return slices.Concat(
		[]Endpoint{o.filtered.Endpoint, o.local.Endpoint, o.fix.Endpoint, o.imu.Endpoint, o.diagnostics.Endpoint},
		n.tf.endpoints(p.EarthToMap || p.MapToUTM),
		[]Endpoint{o.parameters.Endpoint, o.ready.Endpoint, o.events.Endpoint},
	)
}
