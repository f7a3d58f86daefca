package smooth

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// stepBlender closes the steps that the backward pass cannot reach across: at a reset, and while the heading is sought.
// The filter knew more after such a step, so the track before it is moved to meet it, the less the further back.
type stepBlender struct {
	offset lie.Vec3 // of the epoch in hand, in ECEF
	shift  lie.Vec3 // that it has as it is published, which may step too
}

// extend goes from an epoch to the one before. Neither has been moved, and the earlier is to be published with a shift.
func (s *stepBlender) extend(now, later *epoch, shift lie.Vec3) {
	const (
		leastStep  = 0.05 // m; less is the IMU's noise, or a curve
		leastReset = 0.3  // m; where the backward pass has reached across, less may be a shaking body
		fastest    = 0.8  // m/s at which the offset shrinks; under 0.1 m in a step of the slowest IMU
		shortest   = 1.0  // s; its least time constant
	)
	shifted := s.shift.Sub(shift)
	s.shift = shift
	dt := later.span()
	if dt >= imu.LongestStep || now.Anchored != later.Anchored {
		s.offset = lie.Vec3{}
		return
	}
	if size := s.offset.Norm(); size > 0 {
		// It lasts as long as the velocity's error takes to build up the position's.
		f := ins.Filter{P: now.P}
		lasts := max(states.TotalSigma(&f, ins.Position)/states.TotalSigma(&f, ins.Velocity), shortest)
		s.offset = s.offset.Scale(1 - dt*min(1/lasts, fastest/size))
	}
	least := leastStep
	if later.Linked && later.alike(now) && now.Linked {
		least = leastReset
	}
	travel := now.State.Velocity.Add(later.State.Velocity).Scale(dt / 2)
	if step := later.State.Position.Add(shifted).Sub(travel).Sub(now.State.Position); step.Norm() > least {
		s.offset = s.offset.Add(step)
	}
}

// move shifts an epoch, and widens its covariance to cover where it was.
func (s *stepBlender) move(e *epoch) {
	const cover = 0.5 // of the offset, as a sigma
	e.State.Position = e.State.Position.Add(s.offset).Add(s.shift)
	e.P.SetBlock(ins.Position, e.P.Block(ins.Position, ins.Position).Add(lie.Outer(s.offset, s.offset).Scale(cover*cover)))
}
