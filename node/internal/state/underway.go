package state

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// Underway is the last estimate, for a run that follows within a minute.
type Underway struct {
	Stamp         int64      `yaml:"stamp"` // in ns
	Position      [3]float64 `yaml:"position,flow"`
	PositionSigma float64    `yaml:"position_sigma"`
	Located       bool       `yaml:"located"`
	RPY           [3]float64 `yaml:"rpy,flow"`
	RPYSigma      [3]float64 `yaml:"rpy_sigma,flow"`
	Velocity      [3]float64 `yaml:"velocity,flow"`
	TurnRate      [3]float64 `yaml:"turn_rate,flow"`
	Resets        int        `yaml:"resets"`
	Wheels        Wheels     `yaml:"wheels"`
	Odom          *Odom      `yaml:"odom,omitempty"`
}

// Wheels is the pose that the wheels' driver had summed, and the sums by which its steps are scaled.
type Wheels struct {
	Stamp       int64      `yaml:"stamp"`
	Pose        [3]float64 `yaml:"pose,flow"`
	Way         [3]float64 `yaml:"way,flow"`
	Turn        [3]float64 `yaml:"turn,flow"`
	FastestTurn float64    `yaml:"fastest_turn"`
}

// Odom is a frames.OdomState, with the frames.Neighbours.
type Odom struct {
	Pose     Mounting   `yaml:",inline"`
	Variance [4]float64 `yaml:"variance,flow"` // of x, y, z and yaw
	Child    string     `yaml:"child"`
	// Others says whether another node gives odom a parent, gives Child the parent odom, or gives it another.
	Others [3]bool `yaml:"other_publishers,flow"`
}

// OdomAt converts the two.
func OdomAt(s frames.OdomState, n frames.Neighbours) *Odom {
	return &Odom{MountedAt(s.Pose), [4]float64{s.Drift.X, s.Drift.Y, s.Drift.Z, s.YawDrift}, n.Top, [3]bool{n.OfOdom, n.OfBase, n.OfBaseOutsideOdom}}
}

// Parts converts back.
func (o *Odom) Parts() (frames.OdomState, frames.Neighbours) {
	v := o.Variance
	return frames.OdomState{Pose: o.Pose.Transform(), Drift: lie.Vec3{X: v[0], Y: v[1], Z: v[2]}, YawDrift: v[3]},
		frames.Neighbours{Top: o.Child, OfOdom: o.Others[0], OfBase: o.Others[1], OfBaseOutsideOdom: o.Others[2]}
}

func (u *Underway) sensible() bool {
	vectors := [][3]float64{u.Position, u.RPY, u.RPYSigma, u.Velocity, u.TurnRate, {u.PositionSigma}, u.Wheels.Pose}
	if o := u.Odom; o != nil {
		if !(min(o.Variance[0], o.Variance[1], o.Variance[2], o.Variance[3]) >= 0) {
			return false
		}
		vectors = append(vectors, o.Pose.Position, o.Pose.RPY, vec([3]float64(o.Variance[:3])).Sqrt().Array(), [3]float64{o.Variance[3]})
	}
	sums := vec(u.Wheels.Way).Add(vec(u.Wheels.Turn))
	return u.Resets >= 0 && sums.Finite() && !slices.ContainsFunc(vectors, func(v [3]float64) bool { return !isBounded(v) })
}

func isBounded(v [3]float64) bool { return vec(v).Norm() < frames.Farthest }
