package navigation

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// learnedShare is how much of its starting sigma a constant may have left. With more, the drive has not shown it.
const learnedShare = 0.9

var phases = [...]struct{ name, news string }{
	nav.Idle:          {"waiting", "now waiting for GNSS or odometry"},
	nav.Aligning:      {"aligning", "now aligning: the position is known, and the heading will be once the vehicle has moved"},
	nav.Tracking:      {"tracking", "now tracking"},
	nav.DeadReckoning: {"dead reckoning", "now dead reckoning: no fix is being fused"},
}

// Phase returns the navigator's phase.
func (f *Filter) Phase() nav.Phase { return f.navigator.Phase() }

// State returns the phase's name.
func (f *Filter) State() string { return NameOf(f.Phase()) }

// NameOf returns a phase's name.
func NameOf(phase nav.Phase) string { return phases[phase].name }

// Learned returns what the navigator has learned since it last began.
func (f *Filter) Learned() nav.Learned { return f.navigator.Learned() }

// Anchored reports whether a fix has placed the estimates.
func (f *Filter) Anchored() bool { return f.navigator.Anchored() }

// Position returns the latest estimate's position in the map, or the origin if there is none.
func (f *Filter) Position() lie.Vec3 { return f.latest.Position }

// Present returns the estimate, even while those that are given out are held back. It must not be called while the phase is Idle.
func (f *Filter) Present() nav.Estimate {
	if f.config.Journal == nil {
		return f.latest
	}
	return f.navigator.Estimate(f.config.Datum.Frame(), f.baseLeverArm())
}

// Place returns the present position in the map, even while the estimates are held back.
func (f *Filter) Place() (position lie.Vec3, known, onEarth bool) {
	switch {
	case f.config.Journal == nil:
		return f.latest.Position, f.estimated, f.standing.Placed
	case f.Phase() == nav.Idle:
		return lie.Vec3{}, false, false
	}
	e, hasDatum := f.Present(), f.config.Datum.Known()
	if start := f.start; !f.Anchored() {
		start.placeInMap(&e, hasDatum) // on a copy, since looking must change nothing
	}
	return e.Position, isSound(&e), hasDatum && (f.Anchored() || f.start.given)
}

func horizontalSigma(e *nav.Estimate) float64 {
	return math.Sqrt(e.Pose.Linear.X.X + e.Pose.Linear.Y.Y)
}

// IMUFaults counts the faulty readings since the navigator last began.
func (f *Filter) IMUFaults() nav.IMUFaults { return f.navigator.IMUFaults() }

// IMUFrozen reports whether the IMU repeats one sample.
func (f *Filter) IMUFrozen() bool { return f.navigator.IMUFaults().Frozen }

// Reading returns the IMU's latest, without its spikes.
func (f *Filter) Reading() ins.Reading { return f.navigator.Reading() }

func (f *Filter) notePhase() {
	if phase := f.Phase(); phase != f.phase {
		f.phase = phase
		f.config.OnMessage(phases[phase].news)
	}
}

// MotionModel returns the one that is in force, and why.
func (f *Filter) MotionModel() string {
	switch p := f.config.Params; {
	case p.Plain:
		return "free, as plain is set"
	case motionModels[p.motionModel] != nav.Auto:
		return p.motionModel + ", as motion_model says"
	case f.navigator.Wheeled() && f.hasWheels:
		return "wheeled, as it has wheel odometry"
	case f.navigator.Wheeled():
		return "wheeled, as its turns show no sideslip"
	}
	return "free, as its motion has not been shown to be non-holonomic"
}

// noteMotionModel tells of a change that the motion has brought about.
func (f *Filter) noteMotionModel() {
	if wheeled := f.navigator.Wheeled(); wheeled != f.wheeled {
		f.wheeled = wheeled
		if !f.config.Params.Wheeled() && !f.hasWheels {
			f.config.OnMessage("the motion model is now " + f.MotionModel())
		}
		if !wheeled && f.Phase() == nav.Tracking {
			for _, c := range VehicleConstants {
				delete(f.learned, c.Name) // the constraint that taught it did not hold
			}
		}
	}
}

// Quantity has the fields of node.Quantity.
type Quantity struct {
	Name, Unit   string
	Value, Sigma []float64
	Parameter    string
}

// Quantities returns the IMU's errors, and those of the constants that the drive has shown.
func (f *Filter) Quantities() []Quantity {
	if f.Phase() == nav.Idle {
		return nil
	}
	l := f.Learned()
	all := []Quantity{
		{Name: "gyro bias", Unit: "rad/s", Value: list(l.GyroBias), Sigma: list(l.GyroBiasSigma)},
		{Name: "accelerometer bias", Unit: "m/s²", Value: list(l.AccelBias), Sigma: list(l.AccelBiasSigma)},
		{Name: "gyro noise", Unit: "rad/s/√Hz", Value: list(l.GyroNoise)},
		{Name: "accelerometer noise", Unit: "m/s²/√Hz", Value: list(l.AccelNoise)},
	}
	for _, c := range f.config.Constants {
		given, prior, now := c.In(&f.config.Calibration), c.In(&f.prior), c.In(&l.Calibration)
		untouched := now.Value == given.Value && now.Sigma == prior.Sigma // a saved result has only narrowed its prior
		if now.Sigma < learnedShare*max(given.Sigma, prior.Sigma) && !untouched {
			all = append(all, Quantity{
				Name:      c.Words(),
				Unit:      c.Unit,
				Value:     []float64{now.Value},
				Sigma:     []float64{now.Sigma},
				Parameter: c.Parameter(),
			})
		}
	}
	if origin, angles, known := f.poseFrameInMap(); known {
		all = append(all, origin, angles)
	}
	return all
}

func list(v lie.Vec3) []float64 { return []float64{v.X, v.Y, v.Z} }
