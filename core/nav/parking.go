package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/warmstart"
)

// Parking is how the body stood, for Config.Parking at a later start.
type Parking struct {
	Position      lie.Vec3 // in ECEF
	PositionSigma float64  // on each level axis
	RPY           lie.Vec3 // in ENU
	YawSigma      float64
	Force         lie.Vec3 // the accelerometer's mean, which shows the tilt whatever its bias
}

// Parking returns the present one, if the vehicle stands, and its place and heading are known.
// Until then it returns Config.Parking, while StillParked.
func (n *Navigator) Parking() (Parking, bool) {
	e := &n.filter.estimator
	if !e.aligner.Aligned || !e.aligner.Anchored || !e.vehicle.Stopped() {
		if n.StillParked() {
			return Parking(*e.settings.parking), true
		}
		return Parking{}, false
	}
	f := e.asFilter()
	now := Parking{
		Position:      f.Position,
		PositionSigma: math.Sqrt(f.Variance),
		RPY:           earth.FromECEF(f.Position).Frame().Axes.T().Mul(e.bank.Best().Attitude).RPY(),
		YawSigma:      math.Sqrt(e.bank.YawVariance()*e.yawMargin() + n.filter.parking.Unproven),
		Force:         e.bank.Now.Window.Force,
	}
	if n.headingIsRecalled() {
		now.keepHeading(e.settings.parking)
	}
	return now, true
}

// keepHeading takes an earlier parking's heading if that agrees and is surer, so that restarts do not wear it down.
func (p *Parking) keepHeading(earlier *warmstart.Parking) {
	turn := math.Remainder(p.RPY.Z-earlier.RPY.Z, 2*math.Pi)
	if earlier.YawSigma < p.YawSigma && math.Abs(turn) < p.YawSigma {
		p.RPY.Z, p.YawSigma = earlier.RPY.Z, earlier.YawSigma
	}
}

// headingIsRecalled reports whether the heading is Config.Parking's, and owes nothing to this run's motion.
func (n *Navigator) headingIsRecalled() bool { return n.Recall() == OnTrial && n.StillParked() }

// StillParked reports whether nothing has yet spoken against Config.Parking, and the vehicle has not moved since the start.
func (n *Navigator) StillParked() bool { return n.filter.parking.Pending() && !n.filter.parking.Moved }

// Recall says what has become of Config.Parking.
type Recall int

// The fates of a parking.
const (
	NothingToRecall Recall = iota
	Awaited                // a fix and the tilt have yet to bear it out
	OnTrial                // they have, and its heading is in use, beside an alignment from scratch
	Confirmed              // that has found the same heading
	Carried                // the fixes are elsewhere
	Tilted                 // the accelerometer reads otherwise
	Turned                 // the motion shows another heading
)

// Recall returns the fate so far.
func (n *Navigator) Recall() Recall { return Recall(n.filter.parking.Fate) }
