package frames

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// transformTimeout leaves time for the publisher of /tf_static to be discovered.
const transformTimeout = 3 * time.Second

var noTransform = &finding.Problem{
	Code:  "no-transform",
	Level: finding.Warning,
	Cause: "no static transform from %q to %q, so the identity transform is assumed",
	Cure:  "publish the mounting on /tf_static, give it in the GROUP parameters, or set frames.base",
	Holds: func(_ *finding.Finding, now finding.Evidence) bool { return !now.Mounted },
}

var savedTransform = &finding.Problem{
	Code:  "no-transform",
	Level: finding.Warning,
	Cause: "no static transform from %q to %q, so the one in the state file is used",
	Cure:  noTransform.Cure,
	Holds: noTransform.Holds,
}

// Given is what the parameters say of a mounting, which overrides TF. Each is three numbers, or none.
type Given struct{ Position, RPY []float64 }

// Mounting is where a sensor sits on the vehicle, as last looked up.
type Mounting struct {
	Given Given
	Frame string
	Pose  Transform // in the base frame; unless Found, it is Saved or else the identity
	Found bool
	Saved *Transform // by an earlier run, or nil

	looked  bool
	version int           // of the tree
	since   time.Duration // the first lookup, as elapsed time
}

// LookedUp reports whether Update has been called.
func (m *Mounting) LookedUp() bool { return m.looked }

// Settled reports whether the pose is known, or has been missing for so long that what replaces it stays.
func (m *Mounting) Settled(elapsed time.Duration) bool {
	return m.looked && (m.Found || elapsed-m.since > transformTimeout)
}

// Update looks the frame up again if it or the tree has changed, and reports one that stays missing.
func (m *Mounting) Update(tree *Tree, frame string, elapsed time.Duration, findings *finding.Reporter) {
	if !m.looked {
		m.since = elapsed
	}
	if !m.looked || m.Frame != frame || m.version != tree.version {
		m.looked = true
		m.Frame = frame
		m.version = tree.version
		m.Pose, m.Found = tree.Lookup(frame)
		if !m.Found && m.Saved != nil {
			m.Pose = *m.Saved
		}
		m.override()
	}
	overdue := !m.Found && m.Settled(elapsed)
	if !overdue || findings.Reported(noTransform) {
		return
	}
	problem := noTransform
	if !m.Pose.Near(Identity()) {
		problem = savedTransform
	}
	findings.Report(problem, tree.base, excerpt.Of(frame))
}

func (m *Mounting) override() {
	if p := m.Given.Position; len(p) > 0 {
		m.Pose.Translation = lie.Vec3{X: p[0], Y: p[1], Z: p[2]}
		m.Found = true
	}
	if a := m.Given.RPY; len(a) > 0 {
		m.Pose.Rotation = lie.FromRPY(lie.Vec3{X: a[0], Y: a[1], Z: a[2]})
		m.Found = true
	}
}
