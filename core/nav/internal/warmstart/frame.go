package warmstart

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Frame is the poses' own frame from before, until it has been borne out or given up. A copy is a snapshot.
type Frame struct {
	Placement states.Placement // zero unless it may still be taken
	AfterGap  bool             // that is from this run, before a gap of the IMU

	open    bool     // the place and the heading rest on it
	vouched bool     // something else has said the same
	from    lie.Vec3 // where it put the vehicle
}

// Recall places the vehicle by the frame and a pose, if nothing speaks against that. Where the vehicle is already placed,
// or SLAM may have begun a new map, that takes a parking which says the same. The parking may be nil.
func (fr *Frame) Recall(f Filter, m *aiding.Measurement, parking *Parking) bool {
	a, b, p := f.Aligner, f.Bank, &fr.Placement
	placedByFix := a.Anchored && !fr.open
	if *p == (states.Placement{}) || placedByFix && a.Aligned {
		return false
	}
	f.Inputs.RestoreFrame(b, m, p)
	place, attitude := f.Inputs.OnEarth(b, m)
	reach := math.Hypot(p.PositionSigma.X, m.Lever.Norm())
	vouched := fr.AfterGap || parking.agrees(place, attitude, reach)
	switch {
	case !vouched && (placedByFix || atOrigin(m)), placedByFix && !f.isNear(place, reach), !isTiltedAs(b, attitude, place, m):
		return false
	}
	fr.open, fr.vouched, fr.from = !placedByFix, vouched, place
	m.Measured[2] = true // the frame has a height, even if the pose has none
	a.Place(b, f.Inputs, m)
	f.Inputs.Fuse(b, m, innovation.Open, false)
	return true
}

// Judge takes in a fix that was used, and reports whether the heading that the frame gave must be given up.
// The fix bears that out only if it needed no reset, and lies far from where the vehicle began.
func (fr *Frame) Judge(fix *aiding.Measurement, r *innovation.Record) (refuted bool) {
	const far = 10 // sigmas
	if !fr.open {
		return false
	}
	fr.open = false
	fr.Placement = states.Placement{}
	shown := fr.vouched || fix.Value.Sub(fr.from).Norm() > far*r.Sigma().X
	return r.TestRatio > 1 || !shown
}

// atOrigin reports whether a pose is where SLAM begins when it is restarted, in a new frame with the old name.
func atOrigin(m *aiding.Measurement) bool {
	const near = 0.5 // m
	return m.Value.Norm() < near+m.Lever.Norm()
}

func (f *Filter) isNear(place lie.Vec3, sigma float64) bool {
	miss := f.Position.Sub(place).Cross(earth.Up(f.Position))
	return miss.Dot(miss) < levelLimit*(f.Variance+sigma*sigma)
}

// isTiltedAs reports whether gravity bears out an attitude at a place, as far as the pose gives the tilt.
func isTiltedAs(b *bank.Bank, attitude lie.Mat3, place lie.Vec3, m *aiding.Measurement) bool {
	const mostTilt = 0.35 // rad; the vehicle may be accelerating
	up := b.Attitude().ApplyT(earth.Up(b.Best().Position))
	return m.AngleVariance.X == 0 || up.Sub(attitude.ApplyT(earth.Up(place))).Norm() < mostTilt
}
