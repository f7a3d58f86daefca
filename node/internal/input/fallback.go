package input

import (
	"slices"
	"time"
)

// fallback is a topic that substitutes for another, until that one publishes.
type fallback struct {
	Endpoint
	standsFor string
	needless  bool          // that one has spoken
	from      time.Duration // as elapsed time
}

// FallBack has the inputs on a topic take the messages of another, for as long as their own has sent none.
func (r *Router) FallBack(of *Input, name string) {
	topic := r.resolve(name)
	if !slices.ContainsFunc(r.inputs, func(in *Input) bool { return in.ownTopic == topic }) {
		r.fallback = fallback{Endpoint: Endpoint{Name: name, Topic: topic, Types: of.Types}, standsFor: of.ownTopic}
	}
}

// AwaitOwnTopic puts the fallback off for a minute, since the inputs' own topic is known to have worked.
func (r *Router) AwaitOwnTopic() { r.fallback.from = r.clock.Elapsed() + time.Minute }

// route returns the topic whose inputs are to have a message, and has them name the one that it came on.
func (r *Router) route(topic string) string {
	f := &r.fallback
	if f.Topic == "" || f.needless || topic != f.Topic && topic != f.standsFor {
		return topic
	}
	if topic == f.Topic && r.clock.Elapsed() < f.from {
		return topic
	}
	f.needless = topic == f.standsFor
	for _, in := range r.inputs {
		if in.ownTopic == f.standsFor {
			in.Topic = topic
			in.Redirect(topic, "")
		}
	}
	return f.standsFor
}
