package node

import (
	"path"
	"strings"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// transport is the Options, with what substitutes for those that are left out.
type transport struct {
	Options
	buffer []byte // for the message being published
}

// resolve gives a topic's or a service's full name.
func (t *transport) resolve(name string) string {
	switch {
	case name == "":
		return ""
	case t.Resolve != nil:
		return t.Resolve(name)
	case strings.HasPrefix(name, "~"):
		return t.Name + name[1:]
	case path.IsAbs(name):
		return name
	}
	return path.Join(path.Dir(t.Name), name)
}

func (t *transport) endpoint(name, rosType string) Endpoint {
	return Endpoint{Name: name, Topic: t.resolve(name), Types: []string{rosType}}
}

func (t *transport) log(level Level, text string) {
	if t.Log != nil {
		t.Log(level, text)
	}
}

// publication is a topic that the node publishes.
type publication struct {
	Endpoint
	transport *transport
}

func (t *transport) advertise(name string, m msgs.Message) *publication {
	return &publication{t.endpoint(name, m.Type()), t}
}

func (p *publication) Wanted() bool {
	t := p.transport
	return t.Publish != nil && (t.Wanted == nil || t.Wanted(p.Topic))
}

func (p *publication) Publish(m msgs.Message) {
	if t := p.transport; t.Publish != nil {
		t.buffer = msgs.Append(t.buffer[:0], m)
		t.Publish(p.Endpoint, t.buffer)
	}
}
