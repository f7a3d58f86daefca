package node

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// streak is a run of like verdicts on one input.
type streak struct {
	verdict nav.Verdict
	since   time.Duration
}

const (
	longRejection = 10 * time.Second
	notableJump   = 2.0 // m; a smaller reset is part of following RTK
)

func (n *Node) checkOutcome(in *input, o *nav.Outcome) {
	if o.Verdict != in.streak.verdict {
		in.streak = streak{o.Verdict, n.now}
	}
	if o.Verdict == nav.Outlier && in.model.Kind != nav.Fix && n.now-in.streak.since > longRejection && !n.reported(in, keptRejecting) {
		n.report(in, keptRejecting, longRejection.Seconds())
	}
}

func (n *Node) checkResets() {
	reset := n.navigator.LastReset()
	if reset.Count <= n.resets {
		return
	}
	n.resets = reset.Count
	switch {
	case reset.Cause == nav.Diverged:
		n.report(n.imu.input, realigned, reset.Size*180/math.Pi)
	case reset.Cause == nav.Moved && reset.Size > notableJump:
		n.report(n.gnss.fix, positionReset, reset.Size)
	}
}
