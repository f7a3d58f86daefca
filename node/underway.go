package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/navigation"
	"github.com/ct-eskf/ct_eskf/node/internal/state"
)

// underway returns the part of the state that lets a run go on after a crash. U may be nil.
func (n *Node) underway(u *navigation.Underway) *state.Underway {
	if u == nil {
		return nil
	}
	w := &u.Wheels
	sums := func(f navigation.Fit) [3]float64 { return [3]float64{f.XX, f.XY, f.YY} }
	saved := &state.Underway{
		Stamp: int64(u.Time), Position: u.Position.Array(), PositionSigma: u.PositionSigma, Located: u.Located,
		RPY: u.RPY.Array(), RPYSigma: u.RPYSigma.Array(), Velocity: u.Velocity.Array(), TurnRate: u.TurnRate.Array(),
		Resets: u.Resets, Odom: n.keeping.odom,
		Wheels: state.Wheels{Stamp: int64(w.Time), Pose: w.Pose.Array(), Way: sums(w.Way), Turn: sums(w.Turn), FastestTurn: w.FastestTurn},
	}
	if n.hasOdom() && n.output.Published() > 0 {
		saved.Odom = state.OdomAt(n.output.Odom().State(), n.broadcaster.Neighbours())
	}
	return saved
}

func (n *Node) restoreUnderway(u *state.Underway) *navigation.Underway {
	if u == nil {
		return nil
	}
	n.keeping.odom = u.Odom
	vec := func(v [3]float64) lie.Vec3 { return lie.Vec3{X: v[0], Y: v[1], Z: v[2]} }
	w := &u.Wheels
	fit := func(v [3]float64) navigation.Fit { return navigation.Fit{XX: v[0], XY: v[1], YY: v[2]} }
	return &navigation.Underway{
		Time: time.Duration(u.Stamp), Position: vec(u.Position), PositionSigma: u.PositionSigma, Located: u.Located,
		RPY: vec(u.RPY), RPYSigma: vec(u.RPYSigma), Velocity: vec(u.Velocity), TurnRate: vec(u.TurnRate), Resets: u.Resets,
		Wheels: navigation.WheelTrack{Time: time.Duration(w.Stamp), Pose: vec(w.Pose), Way: fit(w.Way), Turn: fit(w.Turn), FastestTurn: w.FastestTurn},
	}
}

// resumeOdom goes on in the restored odom, after the base has made a step since it was saved.
func (n *Node) resumeOdom(step frames.Transform) {
	if n.keeping.odom == nil {
		return
	}
	odom, neighbours := n.keeping.odom.Parts()
	odom.Pose = odom.Pose.Then(step)
	n.output.Odom().Resume(odom)
	n.broadcaster.Resume(neighbours)
}
