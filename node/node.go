// Package node is the localisation node without a transport: ROS 2 messages go in and come out as
// CDR bytes. It reads no clock, so the same messages in the same order give the same numbers.
//
// Times count from the epoch of ROS time. A Node is not safe for concurrent use.
package node

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// DefaultName is the node's full name unless it is renamed.
const DefaultName = "/ct_eskf"

// Options connects a Node to its transport. Every field may be left out.
type Options struct {
	// Name is the node's full name.
	Name string
	// Resolve gives a topic's full name after remapping. By default it only adds the namespace.
	Resolve func(name string) string
	// Publish sends a message. The data is valid during the call.
	Publish func(to Endpoint, data []byte)
	// Wanted reports whether anyone listens to a topic. By default someone does.
	Wanted func(topic string) bool
	// ListenFirst is how long to listen for another publisher of a transform before publishing it.
	ListenFirst time.Duration
	// OnEstimate receives each published estimate, which is valid during the call.
	OnEstimate func(*Estimate)
	// OnMeasurement hears what became of each measurement of an input.
	OnMeasurement func(input string, outcome nav.Outcome)
	// Journal, if set, holds the estimates back until Smooth. Only those in the map are then published.
	Journal nav.Journal
	// Log receives what the user should read.
	Log func(level Level, text string)
}

// Level is the weight of a log line or a finding.
type Level int

// The levels.
const (
	Info Level = iota
	Warning
)

// Endpoint is a topic or a service of the node.
type Endpoint struct {
	Name      string   // as the node declares it
	Topic     string   // the full name, after remapping
	Types     []string // the ROS types that it takes, the usual one first
	Latched   bool     // transient local
	Parameter string   // the parameter that sets Name, if any
}

// Node is one localisation node.
type Node struct {
	params  Params
	options Options

	navigator      *nav.Navigator
	start          start
	clock          clock
	inputs         []*input
	sources        []*input // the aiding inputs, in the navigator's order
	services       []service
	imu            imuInput
	gnss           gnssInput
	frames         frameTree
	tf             broadcaster
	local          localPose
	out            outputs
	findings       []Finding
	journalFailure error
}

// New returns a node that waits for messages. The parameters should have passed Check.
func New(params Params, options Options) *Node {
	options.Name = cmp.Or(options.Name, DefaultName)
	n := &Node{params: params, options: options}
	n.imu.pose = identity()
	n.declareInputs()
	n.declareOutputs()
	n.declareServices()
	if d := params.datum; len(d) > 0 {
		n.setDatum(d[0], d[1], d[2])
	}
	n.begin(n.configuredStart())
	return n
}

func (n *Node) endpoint(name string, types ...string) Endpoint {
	e := Endpoint{Name: name, Topic: name, Types: types}
	switch {
	case name == "":
	case n.options.Resolve != nil:
		e.Topic = n.options.Resolve(name)
	case strings.HasPrefix(name, "~"):
		e.Topic = n.options.Name + name[1:]
	case !path.IsAbs(name):
		e.Topic = path.Join(path.Dir(n.options.Name), name)
	}
	return e
}

// Subscriptions returns the topics that the node listens to, each once.
func (n *Node) Subscriptions() (all []Endpoint) {
	for _, in := range n.inputs {
		if in.Name != "" && !slices.ContainsFunc(all, func(e Endpoint) bool { return e.Topic == in.Topic }) {
			all = append(all, in.Endpoint)
		}
	}
	return all
}

// Receive takes one message, by its topic's full name, its ROS type and the time when it arrived.
func (n *Node) Receive(topic, rosType string, data []byte, arrival time.Duration) {
	n.Tick(arrival)
	for _, in := range n.inputs {
		if in.Topic == topic && topic != "" {
			n.accept(in, rosType, data)
		}
	}
}

// Tick tells the node the time. Call it a few times a second, so that the node notices silence.
func (n *Node) Tick(now time.Duration) {
	if n.clock.tick(now) {
		n.checkHealth()
		n.publishDiagnostics()
		n.publishDatum()
	}
}

func (n *Node) log(level Level, text string) {
	if n.options.Log != nil {
		n.options.Log(level, text)
	}
}
