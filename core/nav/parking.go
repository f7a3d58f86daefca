package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/warmstart"
)

// Parking is the pose of a vehicle that stands, for [Config.Parking] at a later start.
// That run checks it against its fixes and its tilt, and drops it if the vehicle was moved: see [Recall].
type Parking struct {
	Position      lie.Vec3 // of the IMU in ECEF, in m
	PositionSigma float64  // on each level axis, in m
	RPY           lie.Vec3 // of the body in ENU, in rad
	YawSigma      float64  // in rad
	Force         lie.Vec3 // the accelerometer's mean in m/s², which shows the tilt whatever its bias
}

// Parking returns the pose to save, and true, if the vehicle stands and its place and heading are known.
// It returns Config.Parking and true while [Navigator.StillParked]. Otherwise it returns false.
// Stops are detected from noisy data, so it can be false for a moment at rest: keep the latest result until the vehicle moves.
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
	if n.headingIsRestored() {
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

// headingIsRestored reports whether the heading is Config.Parking's, and owes nothing to this run's motion.
func (n *Navigator) headingIsRestored() bool { return n.Recall() == OnTrial && n.StillParked() }

// StillParked reports whether nothing has yet spoken against Config.Parking, and the vehicle has not moved since the start.
func (n *Navigator) StillParked() bool { return n.filter.parking.Pending() && !n.filter.parking.Moved }

// Recall says what has become of Config.Parking.
type Recall int

// The stages of its check. After any of the last three it is dropped, and the Navigator aligns from scratch.
const (
	NothingToRecall Recall = iota // none was given
	Awaited                       // it has yet to be compared with a fix and the tilt
	OnTrial                       // those agree, and its heading is in use, beside an alignment from scratch
	Confirmed                     // that alignment has found the same heading
	Carried                       // the fixes are elsewhere
	Tilted                        // the accelerometer shows another tilt
	Turned                        // the motion shows another heading
)

// Recall returns the stage that the check of Config.Parking has reached.
func (n *Navigator) Recall() Recall { return Recall(n.filter.parking.Fate) }
