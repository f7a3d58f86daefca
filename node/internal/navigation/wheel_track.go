package navigation

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// WheelTrack is the pose that the wheels' driver sums, with what its steps have been worth. The driver
// goes on summing while this node is down, and so knows the way across a crash. The filter never fuses it.
type WheelTrack struct {
	Time        time.Duration
	Pose        lie.Vec3 // x, y and yaw
	Way, Turn   Fit
	FastestTurn float64 // rad/s
}

// Fit holds the sums of a regression through the origin, of the estimate's steps y on the wheels' steps x.
type Fit struct{ XX, XY, YY float64 }

func (f *Fit) add(x, y float64) { *f = Fit{f.XX + x*x, f.XY + x*y, f.YY + y*y} }

// scale returns the factor for the wheels' steps, and the share of a step that is still in error.
// With few steps that is a factor of one and a share of 0.4, which allows for skid steering.
func (f Fit) scale() (factor, share float64) {
	const leastShare = 0.05
	f.add(0.35, 0.49)
	f.add(0.35, 0.21)
	return f.XY / f.XX, max(math.Sqrt(max(1-f.XY*f.XY/(f.XX*f.YY), 0)), leastShare)
}

// isSound is false for a pose that is not filled in, or that no drive has tested.
func (w *WheelTrack) isSound() bool {
	const leastWay, mostShare = 0.25, 0.5 // m², and of a step
	_, ofWay := w.Way.scale()
	_, ofTurn := w.Turn.scale()
	return w.Way.XX > leastWay && max(ofWay, ofTurn) < mostShare
}

// planarStep returns the way from one pose to another in the first one's axes, and the turn.
func planarStep(from, to lie.Vec3) (way lie.Vec3, turn float64) {
	return lie.Exp(lie.Vec3{Z: from.Z}).ApplyT(lie.Vec3{X: to.X - from.X, Y: to.Y - from.Y}), math.Remainder(to.Z-from.Z, 2*math.Pi)
}

// stepTo returns the base's step to a later pose of the wheels, unless they may have turned the other way round,
// or their driver may have restarted from zero.
func (w *WheelTrack) stepTo(pose lie.Vec3, seconds float64) (_ step, known bool) {
	const (
		wanderPerMetre  = 0.02  // rad
		wanderPerSecond = 0.005 // rad
		usualTurn       = 0.5   // rad/s
	)
	way, turn := planarStep(w.Pose, pose)
	fromZero, turnFromZero := planarStep(lie.Vec3{}, pose)
	size := way.Norm() + math.Abs(turn)
	unambiguous := max(w.FastestTurn, usualTurn)*seconds < 2*math.Pi-math.Abs(turn) || size == 0
	known = unambiguous && size < fromZero.Norm()+math.Abs(turnFromZero)
	wayFactor, wayShare := w.Way.scale()
	turnFactor, turnShare := w.Turn.scale()
	way = lie.Exp(lie.Vec3{Z: (turnFactor - 1) * turn / 2}).Apply(way).Scale(wayFactor)
	turn *= turnFactor
	return step{
		Transform: frames.Transform{Rotation: lie.Exp(lie.Vec3{Z: turn}), Translation: way},
		measured:  true,
		waySigma:  wayShare * way.Norm(),
		turnSigma: lie.Vec3{X: turnShare * turn, Y: wanderPerMetre * way.Norm(), Z: wanderPerSecond * seconds}.Norm(),
	}, known
}

// wheelTrack keeps a WheelTrack up to date.
type wheelTrack struct {
	WheelTrack
	// Since the start of a window, of about a second:
	began     time.Duration
	first     lie.Vec3
	way, turn float64 // by the estimate
}

// AddWheelPose takes the pose in a message of the wheels: x, y and yaw.
func (f *Filter) AddWheelPose(t time.Duration, pose lie.Vec3) {
	const window = time.Second // long against the wheels' delay
	w, e := &f.wheels, &f.latest
	dt := (t - w.Time).Seconds()
	w.Time, w.Pose = t, pose
	w.way += e.Velocity.X * dt
	w.turn += e.TurnRate.Z * dt
	lasted := t - w.began
	if lasted >= 0 && lasted < window {
		return
	}
	way, turn := planarStep(w.first, pose)
	// A driver that has restarted, or an estimate that has stopped, says nothing of the steps.
	const mostMiss = 10 // m
	if lasted > 0 && lasted < 2*window && (t-e.Time).Abs() < window && math.Abs(way.Norm()-math.Abs(w.way)) < mostMiss {
		w.Way.add(math.Copysign(way.Norm(), way.X), w.way)
		w.Turn.add(turn, w.turn)
		w.FastestTurn = max(w.FastestTurn, math.Abs(turn)/lasted.Seconds())
	}
	w.began, w.first, w.way, w.turn = t, pose, 0, 0
}
