// Package replay sends recorded or simulated messages through the node, and writes down what comes out.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/bag"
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
	OnEstimate    []func(*node.Estimate) error
	OnPublish     []func(topic bag.Topic, at time.Duration, data []byte) error
	OnMeasurement func(input string, outcome nav.Outcome)
	OnProgress    func(arrival time.Duration)
	Log           func(node.Level, string)
}

// Run feeds the node every message that it subscribes to. It fails if that gives no estimate.
func (j Job) Run(ctx context.Context) (node.Status, error) {
	var now time.Duration
	var failure error
	options := node.Options{Name: j.Name, Log: j.Log, OnMeasurement: j.OnMeasurement}
	if slices.ContainsFunc(j.Topics, func(t bag.Topic) bool { return t.Name == "/tf" }) {
		options.ListenFirst = 500 * time.Millisecond
	}
	if j.OnEstimate != nil {
		options.OnEstimate = func(e *node.Estimate) {
			for _, listener := range j.OnEstimate {
				failure = cmp.Or(failure, listener(e))
			}
		}
	}
	if j.OnPublish != nil {
		options.Publish = func(to node.Endpoint, data []byte) {
			for _, listener := range j.OnPublish {
				failure = cmp.Or(failure, listener(bag.Topic{Name: to.Topic, Type: to.Types[0]}, now, data))
			}
		}
	}
	n := node.New(j.Params, options)
	topics, names := j.subscribed(n)
	count := 0
	err := j.Source.Read(topics, func(m bag.Message) error {
		now = m.Arrival
		n.Receive(names[m.Topic], topics[m.Topic].Type, m.Data, now)
		if count++; count%1024 == 1 && failure == nil {
			if j.OnProgress != nil {
				j.OnProgress(now)
			}
			return ctx.Err()
		}
		return failure
	})
	status := n.Status()
	if err == nil && status.Estimates == 0 {
		err = noEstimate(status)
	}
	return status, err
}

// Reads reports whether the node subscribes to a topic.
func (j Job) Reads(t bag.Topic) bool {
	return subscribes(node.New(j.Params, node.Options{Name: j.Name}), t)
}

func subscribes(n *node.Node, t bag.Topic) bool {
	return slices.ContainsFunc(n.Subscriptions(), func(e node.Endpoint) bool { return e.Topic == absolute(t.Name) && slices.Contains(e.Types, t.Type) })
}

// subscribed returns the topics to read, and the node's name for each.
func (j Job) subscribed(n *node.Node) (topics []bag.Topic, names []string) {
	for _, t := range j.Topics {
		if subscribes(n, t) {
			topics, names = append(topics, t), append(names, absolute(t.Name))
		}
	}
	return topics, names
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
	return fmt.Errorf("%w: that takes an IMU and usable GNSS or odometry from the same time; see the warnings, or run cteskf inspect. The bag gave:%s",
		errNoEstimate, strings.Join(counts, ""))
}

var errNoEstimate = errors.New("no estimate")
