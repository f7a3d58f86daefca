package input

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// Router hands each message to the inputs on its topic, in the order in which they were declared.
type Router struct {
	resolve  func(name string) string
	clock    *clock.Clock
	findings *finding.Log
	inputs   []*Input
	fallback fallback
}

// NewRouter returns a router with no inputs. resolve gives a topic's full name.
func NewRouter(resolve func(name string) string, c *clock.Clock, findings *finding.Log) *Router {
	return &Router{resolve: resolve, clock: c, findings: findings}
}

// Declare adds an input that takes the types of some messages, the usual one first.
// group is the first part of its parameters' names, if it has any.
func (r *Router) Declare(name, group string, handle Handler, messages ...msgs.Message) *Input {
	in := &Input{
		Endpoint: Endpoint{Name: name, Topic: r.resolve(name)},
		Rejected: map[string]int{},
		messages: messages,
		handle:   handle,
	}
	in.ownName, in.ownTopic = in.Name, in.Topic
	in.Reporter = r.findings.Reporter(in.Topic, group, &in.Used)
	for _, m := range messages {
		in.Types = append(in.Types, m.Type())
	}
	r.inputs = append(r.inputs, in)
	return in
}

// Subscriptions returns the topics to listen to, each once.
func (r *Router) Subscriptions() (all []Endpoint) {
	for _, in := range r.inputs {
		own := in.Endpoint
		own.Name, own.Topic = in.ownName, in.ownTopic
		listed := slices.ContainsFunc(all, func(e Endpoint) bool { return e.Topic == own.Topic })
		if own.Name != "" && !listed {
			all = append(all, own)
		}
	}
	if r.fallback.Name != "" {
		all = append(all, r.fallback.Endpoint)
	}
	return all
}

// Receive takes one message in CDR, by its topic's full name.
func (r *Router) Receive(topic, rosType string, data []byte) {
	topic = r.route(topic)
	for _, in := range r.inputs {
		if in.ownTopic == topic && topic != "" {
			in.receive(rosType, data, r.clock.Elapsed())
		}
	}
}
