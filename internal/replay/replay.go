// Package replay sends recorded or simulated messages through the node, and writes down what comes out.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Source is a bag, or something that reads like one.
type Source interface {
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// Job is one run of the node.
type Job struct {
	Source Source
	Topics []bag.Topic // all that the source has
	Params node.Params
	Name   string // the node's; empty for the default

	// The rest is optional.
	Namespace     string // of the robot in the recording, in which relative topics are looked for first
	Smooth        bool
	TwoPasses     bool   // with Smooth and RTK, a first pass finds the starting attitude
	State         []byte // to start from
	OnEnd         func(state []byte)
	Reference     *reference.Reference // what Compare and Outages score against
	Survey        *Survey              // only the first run fills it
	OnSecond      []func(arrival time.Duration, status node.Status)
	OnEstimate    []func(*node.Estimate) error
	OnPublish     []func(topic bag.Topic, at time.Duration, data []byte) error
	OnMeasurement []func(input string, outcome nav.Outcome)
	OnProgress    func(arrival time.Duration)
	Log           func(node.Level, string)

	unrecorded []string // the parameters of the receiver and the wheels, if Fit has found no topic for them
}

// Run feeds the node every message that it subscribes to. It fails if that gives no estimate.
func (j Job) Run(ctx context.Context) (node.Status, error) {
	r := &run{Job: j, tf: j.newRecordedTF()}
	if err := cmp.Or(r.claimSurvey(), r.startAligned(ctx)); err != nil {
		return node.Status{}, err
	}
	options := r.options()
	if j.Smooth {
		file, err := os.CreateTemp("", "cteskf-smooth-")
		if err != nil {
			return node.Status{}, journalError(err)
		}
		defer os.RemoveAll(file.Name())
		defer file.Close()
		options.Journal = &journal{file, func() error { return cmp.Or(r.failure, ctx.Err()) }}
	}
	n := node.New(r.Params, options)
	r.node = n
	if j.State != nil {
		if err := n.Restore(j.State); err != nil {
			return node.Status{}, fmt.Errorf("the state %w", err)
		}
	}
	err := r.feed(ctx, n)
	if err == nil && j.OnEnd != nil {
		j.OnEnd(n.State())
	}
	if err == nil && j.Smooth {
		err = cmp.Or(n.Smooth(), r.failure)
	}
	status := n.Status()
	j.warnOfNoHeading(&status)
	if err == nil && status.Estimates == 0 {
		err = noEstimate(status)
	}
	if err == nil && r.Survey != nil {
		err = r.endSurvey(&status)
	}
	return status, err
}

// run is a job under way.
type run struct {
	Job
	node    *node.Node
	tf      *recordedTF
	encoded []byte // the smoothed /tf being published
	now     time.Duration
	failure error // the first of a listener
}

func (r *run) options() node.Options {
	options := node.Options{Name: r.Name, Resolve: r.resolve, Log: r.Log}
	options.OnMeasurement = func(topic string, outcome nav.Outcome) {
		for _, listener := range r.OnMeasurement {
			listener(topic, outcome)
		}
	}
	options.OnEstimate = func(e *node.Estimate) {
		for _, listener := range r.OnEstimate {
			r.failure = cmp.Or(r.failure, listener(e))
		}
		if r.Survey != nil {
			r.failure = cmp.Or(r.failure, r.Survey.add(e, r.node))
		}
		if r.Smooth && r.OnPublish != nil {
			r.publishSmoothedTF(e)
		}
	}
	if r.OnPublish != nil {
		options.Publish = func(to node.Endpoint, data []byte) {
			topic := bag.Topic{Name: r.published(to), Type: to.Types[0]}
			r.publish(topic, r.logTime(topic, data), data)
		}
		options.Wanted = func(topic string) bool { return r.Namespace == "" || topic != r.Namespace+"/tf" } // it would be /tf twice
	}
	return options
}

func (r *run) publish(topic bag.Topic, at time.Duration, data []byte) {
	for _, listener := range r.OnPublish {
		r.failure = cmp.Or(r.failure, listener(topic, at, data))
	}
}

func (r *run) feed(ctx context.Context, n *node.Node) error {
	topics := slices.DeleteFunc(r.Subscribed(), r.tf.ignores)
	names, holdsTF := make([]string, len(topics)), make([]bool, len(topics))
	for i, t := range topics {
		names[i], holdsTF[i] = absolute(t.Name), isTF(t)
	}
	var lastTick time.Duration
	count := 0
	return r.Source.Read(topics, func(m bag.Message) error {
		r.now = m.Arrival
		if holdsTF[m.Topic] {
			m.Data = r.tf.withoutRivals(topics[m.Topic], m.Data)
		}
		n.Receive(names[m.Topic], topics[m.Topic].Type, m.Data, r.now)
		if (r.now - lastTick).Abs() >= time.Second {
			lastTick = r.now
			for _, listener := range r.OnSecond {
				listener(r.now, n.Status())
			}
		}
		if count++; count%1024 == 1 && r.failure == nil {
			if r.OnProgress != nil {
				r.OnProgress(r.now)
			}
			return ctx.Err()
		}
		return r.failure
	})
}

// Subscriptions returns the topics that the job's node listens to.
func (j Job) Subscriptions() []node.Endpoint {
	return node.New(j.Params, node.Options{Name: j.Name, Resolve: j.resolve}).Subscriptions()
}

// Subscribed returns those of the source's topics that the node listens to.
func (j Job) Subscribed() []bag.Topic {
	inputs := j.Subscriptions()
	return slices.DeleteFunc(slices.Clone(j.Topics), func(t bag.Topic) bool {
		return !slices.ContainsFunc(inputs, func(e node.Endpoint) bool { return e.Topic == absolute(t.Name) && slices.Contains(e.Types, t.Type) })
	})
}

func noEstimate(status node.Status) error {
	var counts []string
	received := 0
	for _, in := range status.Inputs {
		counts, received = append(counts, fmt.Sprintf("\n  %s: %s", in.Topic, Counts(in))), received+in.Received
	}
	if received == 0 {
		return errors.New("the bag is empty: its sensor topics hold no messages; record it again while the drivers run. It gave:" + strings.Join(counts, ""))
	}
	return fmt.Errorf("%w: that needs an IMU and usable GNSS or odometry from the same time; see the warnings, or run cteskf inspect. The bag gave:%s",
		errNoEstimate, strings.Join(counts, ""))
}

var errNoEstimate = errors.New("no estimate")

// logTime puts a smoothed message at its stamp, which opens its payload, since it is published after the end.
func (r *run) logTime(topic bag.Topic, data []byte) time.Duration {
	var stamp msgs.Clock
	if r.Smooth && !isTF(topic) && errors.Is(msgs.Decode(data, &stamp), msgs.ErrLeftOver) {
		return stamp.Clock.SinceEpoch()
	}
	return r.now
}
