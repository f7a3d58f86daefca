package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/navigation"
	"github.com/ct-eskf/ct_eskf/node/internal/ready"
)

// heartbeat is how often ~/ready is repeated, so that a listener can tell a dead node's last word from a live one's.
const heartbeat = 150 * time.Millisecond

// The two messages are shared, so that none is allocated. Nothing writes to them.
var readyMessages = map[bool]*msgs.Bool{false: {}, true: {Data: true}}

func (n *Node) wireReadiness() {
	n.ready = ready.New(ready.Config{
		Params:    &n.params.ready,
		Clock:     &n.clock,
		IMUFault:  n.sensors.IMUFault,
		Offline:   n.transport.Journal != nil,
		OnChange:  n.publishReady,
		OnMessage: n.logReadiness,
	})
	n.readySent = -1
}

func (n *Node) logReadiness(reason string) {
	n.events.ExplainWait(reason)
	switch {
	case n.transport.Log == nil:
	case reason == "":
		n.transport.Log(Info, "ready")
	default:
		n.transport.Log(Info, "not ready: "+reason)
	}
}

func (n *Node) checkReadiness() {
	before := n.ready.Ready()
	n.ready.Check(n.filter.Phase() == nav.Idle)
	if before && n.clock.Stopped() {
		n.publishDiagnostics() // their period is on that clock
	}
	neverSent := n.readySent == -1
	if neverSent || (n.clock.Uptime()-n.readySent).Abs() >= heartbeat && n.out.ready.Wanted() {
		n.publishReady()
	}
}

func (n *Node) publishReady() {
	n.readySent = n.clock.Uptime()
	if n.transport.Journal == nil {
		n.out.ready.Publish(readyMessages[n.ready.Ready()])
	}
}

// phase names the filter's, unless the estimates have stopped.
func (n *Node) phase() string {
	if n.ready.Stalled() {
		return navigation.NameOf(nav.Idle)
	}
	return n.filter.State()
}
