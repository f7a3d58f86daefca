package node

import (
	"cmp"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// Smooth ends a run that has Options.Journal, and publishes its estimates, each resting on all the data.
func (n *Node) Smooth() error {
	n.endRun()
	return n.journalFailure
}

// endRun publishes what has been held back for smoothing.
func (n *Node) endRun() {
	if n.options.Journal == nil {
		return
	}
	n.journalFailure = cmp.Or(n.journalFailure, n.navigator.Smooth(n.gnss.datum, n.lever(identity()), func(e *nav.Estimate, anchored bool) bool {
		if n.adopt(e, anchored) {
			n.publishLatest()
		}
		return true
	}))
}
