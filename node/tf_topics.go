package node

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// tfTopics are /tf and /tf_static, and under a namespace also its own two, which Nav2 uses there.
// Once another node has spoken on one of those, /tf is left to the other robots.
type tfTopics struct {
	global, own tfPair          // own is empty outside a namespace
	inNamespace bool            // another node has spoken there
	ownFrames   map[string]bool // that its tf_static has placed, and another robot's must not
	incoming    *input.Input
}

type tfPair struct{ moving, static *publication }

func (n *Node) declareTF() {
	t := &n.tf
	t.global, t.incoming = n.declareTFPair("/", false)
	if resolve := n.transport.resolve; resolve("/tf") == "/tf" && resolve("tf") != "/tf" {
		t.ownFrames = map[string]bool{}
		t.own, _ = n.declareTFPair("", true)
	}
}

func (n *Node) declareTFPair(prefix string, own bool) (_ tfPair, incoming *input.Input) {
	t := &n.tf
	transformsIn := func(m msgs.Message) []msgs.TransformStamped {
		transforms := m.(*msgs.TFMessage).Transforms
		t.inNamespace = t.inNamespace || own && n.broadcaster.Foreign(transforms)
		return transforms
	}
	var static *input.Input
	static = n.subscribe(prefix+"tf_static", new(msgs.TFMessage), func(m msgs.Message) input.Reason {
		n.tree.Add(t.admit(transformsIn(m), own), &static.Reporter)
		return input.Accepted
	})
	static.Latched = true
	incoming = n.subscribe(prefix+"tf", new(msgs.TFMessage), func(m msgs.Message) input.Reason {
		if transforms := transformsIn(m); own == t.inNamespace {
			n.broadcaster.Hear(transforms)
		}
		return input.Accepted
	})
	pair := tfPair{n.transport.advertise(prefix+"tf", new(msgs.TFMessage)), n.transport.advertise(prefix+"tf_static", new(msgs.TFMessage))}
	pair.static.Latched = true
	return pair, incoming
}

// admit returns the static transforms that are this robot's.
func (t *tfTopics) admit(transforms []msgs.TransformStamped, own bool) []msgs.TransformStamped {
	const mostFrames = 4096 // as many as the tree takes
	if !own {
		return slices.DeleteFunc(transforms, func(m msgs.TransformStamped) bool { return t.ownFrames[frames.ID(m.ChildFrameID)] })
	}
	for _, m := range transforms {
		if len(t.ownFrames) < mostFrames {
			t.ownFrames[frames.ID(m.ChildFrameID)] = true
		}
	}
	return transforms
}

func (t *tfTopics) send(m msgs.Message) {
	if !t.inNamespace {
		t.global.moving.Publish(m)
	}
	if t.inNamespace || t.own.moving != nil && t.own.moving.Wanted() {
		t.own.moving.Publish(m)
	}
}

func (t *tfTopics) sendStatic(m msgs.Message) {
	if !t.inNamespace {
		t.global.static.Publish(m)
	}
	if t.own.static != nil {
		t.own.static.Publish(m)
	}
}

func (t *tfTopics) endpoints(withStatic bool) (all []Endpoint) {
	for _, pair := range []tfPair{t.global, t.own} {
		if pair.moving == nil {
			continue
		}
		all = append(all, pair.moving.Endpoint)
		if withStatic {
			all = append(all, pair.static.Endpoint)
		}
	}
	return all
}
