// Package node is the localisation node without a transport: ROS 2 messages go in and come out as
// CDR bytes. It reads no clock, so the same messages in the same order give the same numbers.
//
// Times count from the epoch of ROS time. A Node is not safe for concurrent use.
package node

import (
	"cmp"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/events"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/health"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/navigation"
	"github.com/ct-eskf/ct_eskf/node/internal/output"
	"github.com/ct-eskf/ct_eskf/node/internal/ready"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
	"github.com/ct-eskf/ct_eskf/node/internal/state"
)

// Node is one localisation node. Make it with New: the zero Node panics.
type Node struct {
	// The parts keep pointers to their own share of params, and so see what is set while the node runs.
	params    Params
	transport transport
	services  []service

	clock       clock.Clock
	findings    *finding.Log
	router      *input.Router
	tree        *frames.Tree
	datum       frames.Datum
	sensors     *sensor.Set
	filter      navigation.Filter
	broadcaster *frames.Broadcaster
	output      *output.Publisher
	health      *health.Monitor
	ready       *ready.Monitor
	events      *events.Recorder
	readySent   time.Duration // on the transport's clock

	datumSource    string // until the datum has been announced
	uncheckedDatum string // its source likewise, until the vehicle has been placed in its map
	keeping        keeping

	others []*input.Input // the subscriptions that are no sensors
	tf     tfTopics
	out    topics
}

// New returns a node that waits for messages. The parameters should have passed Check.
func New(params Params, options Options) *Node {
	params.fillDefaults()
	options.Name = cmp.Or(options.Name, DefaultName)
	n := &Node{params: params, transport: transport{Options: options}, datumSource: "the first fix"}
	n.keeping = keeping{setup: params.setup(), mountings: map[string]state.Mounting{}}
	n.findings = finding.NewLog(&n.clock, func(f finding.Finding) { n.transport.log(Level(f.Level), findingOf(f).String()) })
	n.router = input.NewRouter(n.transport.resolve, &n.clock, n.findings)
	n.tree = frames.NewTree(params.frames.Base)
	if d := params.frames.Datum; len(d) > 0 {
		n.datum.Set(d[0], d[1], d[2])
		n.datumSource = "the parameter datum"
	}
	n.sensors = sensor.Open(&n.params.sensors, sensor.Config{
		Router:      n.router,
		Clock:       &n.clock,
		Tree:        n.tree,
		Datum:       &n.datum,
		Filter:      &n.filter,
		Findings:    n.findings,
		MapFrame:    params.frames.Map,
		Calibration: params.calibration(),
		OnlyWarn:    params.navigation.Plain,
		Wheeled:     params.navigation.Wheeled(),
	})
	n.declareTF()
	n.declareInputs()
	n.declareTopics()
	n.declareServices()
	n.wireOutput()
	n.wireReadiness()
	n.wireFilter()
	n.wireHealth()
	n.wireEvents()
	return n
}

func (n *Node) wireOutput() {
	options := &n.transport.Options
	n.broadcaster = frames.NewBroadcaster(frames.BroadcasterConfig{
		Params:      &n.params.frames,
		Tree:        n.tree,
		Datum:       &n.datum,
		Clock:       &n.clock,
		Findings:    &n.tf.incoming.Reporter,
		ListenFirst: options.ListenFirst,
		Send:        n.tf.send,
		SendStatic:  n.tf.sendStatic,
	})
	config := output.Config{
		Params:   &n.params.output,
		Frames:   &n.params.frames,
		Datum:    &n.datum,
		Sensors:  n.sensors,
		Filter:   &n.filter,
		Filtered: n.out.filtered,
		Local:    n.out.local,
		Fix:      n.out.fix,
		IMU:      n.out.imu,
	}
	if n.hasOdom() {
		config.Broadcaster = n.broadcaster
	}
	if options.OnEstimate != nil {
		config.OnEstimate = func(e *output.Estimate) { options.OnEstimate((*Estimate)(e)) }
	}
	n.output = output.New(config)
}

func (n *Node) hasOdom() bool { return n.transport.Publish != nil && n.transport.Journal == nil }

func (n *Node) wireFilter() {
	options := &n.transport.Options
	n.filter.Start(navigation.Config{
		Params:      &n.params.navigation,
		IMU:         n.params.sensors.IMU.Model,
		Sources:     n.sensors.Sources,
		Calibration: n.params.calibration(),
		PoseDrift:   n.params.sensors.Pose.Drift,
		Datum:       &n.datum,
		Constants:   n.params.constants(),
		Findings:    &n.sensors.IMU.Reporter,
		Journal:     options.Journal,
		OnEstimate: func(e *nav.Estimate, s navigation.Standing) {
			n.output.Publish(e, output.Standing{Anchored: s.Anchored, Placed: s.Placed, Ready: n.ready.Judge(e, s.Located), Resets: s.Resets})
			if options.Journal != nil {
				n.events.JudgeSmoothed(e.Time, events.Place{Known: true, OnEarth: s.Placed, Position: e.Position})
			}
		},
		OnOutcome: func(o nav.Outcome) {
			s := n.sensors.Record(&o)
			n.events.Outcome(s, &o)
			if options.OnMeasurement != nil {
				options.OnMeasurement(s.Label(), o)
			}
		},
		OnReset:   n.sensors.ExplainReset,
		OnCounted: n.recordReset,
		OnMessage: func(news string) { n.transport.log(Info, news) },
		OnRemount: n.output.Odom().Relevel,
		OnResume:  n.resumeOdom,
	})
}

func (n *Node) wireHealth() {
	n.health = health.New(health.Config{
		Sensors:     n.sensors.All,
		IMU:         n.sensors.IMU,
		Others:      slices.Concat(n.others, n.sensors.Others),
		Filter:      &n.filter,
		Clock:       &n.clock,
		Findings:    n.findings,
		Calibration: n.params.calibration(),
		Constants:   navigation.VehicleConstants,
		SimTime:     n.params.useSimTime,
		Checks:      []func(){n.broadcaster.CheckExternalOdom},
	})
}

// Receive takes one message, by its topic's full name, its ROS type and the time when it arrived.
func (n *Node) Receive(topic, rosType string, data []byte, arrival time.Duration) {
	n.Tick(arrival)
	n.router.Receive(topic, rosType, data)
}

// Tick tells the node the time. Call it a few times a second, so that the node notices silence.
func (n *Node) Tick(now time.Duration) {
	secondPassed := n.clock.Tick(now)
	n.checkReadiness()
	n.events.Look()
	if secondPassed {
		n.sensors.CheckWiring()
		n.health.Check()
		n.publishDiagnostics()
		n.announceDatum()
		n.checkMountings()
		n.checkDatum()
		n.offerState()
	}
}

// Smooth ends a run that has Options.Journal, and publishes its estimates, each resting on all the data.
func (n *Node) Smooth() error { return n.filter.Smooth() }

func (n *Node) publishDiagnostics() {
	if !n.out.diagnostics.Wanted() {
		return
	}
	summary := health.Summary{
		State: n.phase(), MotionModel: n.filter.MotionModel(), Datum: n.datum.String(), Estimates: n.output.Published(),
		NotReady: n.ready.Reason(), NoIMU: n.ready.IMUIsDead(),
	}
	summary.Resets, summary.LastReset = n.filter.Resets()
	for _, q := range n.learned() {
		summary.Learned = append(summary.Learned, msgs.KeyValue{Key: q.Name, Value: q.String()})
	}
	n.out.diagnostics.Publish(n.health.Diagnostics(n.transport.Name, summary))
}
