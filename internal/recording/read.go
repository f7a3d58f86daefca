package recording

import (
	"fmt"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

// route takes a recorded topic's messages to one that was asked for.
type route struct {
	to         int
	translator *mapping.Translator // nil if they go as they are
	failure    error               // its latest
}

// Read visits the messages of some topics in order of arrival. It stops at visit's first error, and returns it.
func (r *Recording) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	if len(r.Derived) == 0 {
		return r.merge(topics, visit)
	}
	recorded, routes, err := r.routesTo(topics)
	if err != nil {
		return err
	}
	defer r.noteMisfits(recorded, routes)
	return r.merge(recorded, func(m bag.Message) error {
		for i := range routes[m.Topic] {
			route := &routes[m.Topic][i]
			out := bag.Message{Topic: route.to, Arrival: m.Arrival, Data: m.Data}
			if route.translator != nil {
				var err error
				if out.Data, err = route.translator.Translate(m.Data, m.Arrival); err != nil {
					route.failure = err
				}
				if out.Data == nil {
					continue
				}
			}
			if err := visit(out); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *Recording) routesTo(topics []bag.Topic) (recorded []bag.Topic, routes [][]route, err error) {
	add := func(from bag.Topic, to route) {
		at := slices.Index(recorded, from)
		if at < 0 {
			at, recorded, routes = len(recorded), append(recorded, from), append(routes, nil)
		}
		routes[at] = append(routes[at], to)
	}
	// The sensors of one message come in the node's order, whatever the caller's is.
	for _, d := range r.Derived {
		if to := slices.Index(topics, d.Topic); to >= 0 {
			translator, err := d.translator()
			if err != nil {
				return nil, nil, err
			}
			add(d.Source.Topic, route{to: to, translator: translator})
		}
	}
	for to, topic := range topics {
		if !slices.ContainsFunc(r.Derived, func(d Derived) bool { return d.Topic == topic }) {
			add(topic, route{to: to})
		}
	}
	return recorded, routes, nil
}

func (r *Recording) noteMisfits(recorded []bag.Topic, routes [][]route) {
	for i, topic := range recorded {
		for _, route := range routes[i] {
			if route.failure == nil {
				continue
			}
			damage := Damage{
				fmt.Sprintf("%s has messages that are left out, since %v", topic.Name, route.failure),
				"if the bag holds no definition of " + topic.Type + ", source the workspace that it was recorded with",
			}
			if !slices.Contains(r.misfits, damage) {
				r.misfits = append(r.misfits, damage)
			}
		}
	}
}
