package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Sigmas in T. The Earth's field is from 25 to 65 µT, and a robot's own can be as strong.
const (
	unknownField = 50e-6
	learnedField = 2e-6
)

// Magnetism is what is learned of a magnetometer and its place.
type Magnetism struct {
	// The iron's field is the vehicle's own, in T and in the body's axes.
	IronX, IronY, IronZ Constant
	// North and Up are the parts of the Earth's field, in T, with the first toward magnetic north.
	// Their starting sigmas are not used.
	North, Up Constant
	// Declination is the bearing of magnetic north in rad, east positive.
	Declination Constant
}

func unknownMagnetism() Magnetism {
	unknown := Constant{Sigma: unknownField}
	return Magnetism{IronX: unknown, IronY: unknown, IronZ: unknown, North: unknown, Up: unknown}
}

func (m *Magnetism) start() compass.Calibration {
	return compass.Calibration{
		Iron:      lie.Vec3{X: m.IronX.Value, Y: m.IronY.Value, Z: m.IronZ.Value},
		IronSigma: lie.Vec3{X: m.IronX.Sigma, Y: m.IronY.Sigma, Z: m.IronZ.Sigma},
		North:     max(m.North.Value, 0),
		Up:        m.Up.Value,
	}
}

// take fills in what a compass has learned. A level vehicle shows only the sum of the two upward parts, and
// any pair with that sum serves it. So the iron's is given as better known than at the start, and is kept with the other.
func (m *Magnetism) take(c *compass.Compass) {
	const mostSigma = unknownField / 2
	known, learned := c.Calibration()
	if !learned {
		return
	}
	m.IronX = Constant{known.Iron.X, known.IronSigma.X}
	m.IronY = Constant{known.Iron.Y, known.IronSigma.Y}
	m.IronZ = Constant{known.Iron.Z, min(known.IronSigma.Z, mostSigma)}
	m.North = Constant{known.North, learnedField}
	m.Up = Constant{known.Up, max(learnedField, m.IronZ.Sigma)}
}

// hearCompass makes a magnetometer's reading into the Earth's field. If that is not to be fused, the record says why.
func (e *estimator) hearCompass(m *aiding.Measurement) (_ innovation.Record, fuse bool) {
	const alignable, uncalibrated = align.CompassSigma, 0.3 // rad, as sigmas
	b, f := &e.bank, e.bank.Best()
	reading := compass.Reading{
		Time: m.Time, Field: m.Axes.Apply(m.Value), Variance: m.Covariance.X.X, Sample: &b.Now,
		Up: f.Attitude.ApplyT(earth.Up(f.Position)), GyroBias: f.GyroBias, GyroBiasSigma: states.Spread(f, ins.GyroBias),
	}
	if motion := b.MotionNow(); motion.Moves() {
		reading.Speed = motion.Speed
	}
	field, undisturbed := e.compass.Take(&reading)
	if !undisturbed {
		return innovation.Record{Verdict: innovation.Outlier, Fault: innovation.Disturbed}, false
	}
	m.TakeField(field)
	declination := b.Layout.Constant(f, aiding.Declination)
	bearing, _ := aiding.Bearing(&f.State, field.Vec3)
	e.compassMiss = Constant{math.Remainder(bearing-declination.Value, 2*math.Pi), math.Hypot(field.Deviation, declination.Sigma)}
	if !e.aligner.Aligned && math.Hypot(field.Deviation, declination.Sigma) > alignable {
		e.aligner.Hint(b, field.Guess, declination.Value)
		return innovation.Record{}, false
	}
	// A compass that is not calibrated can say only that the vehicle has not turned.
	return innovation.Record{}, field.Deviation < uncalibrated || !b.MotionNow().Turns() && reading.Speed == 0
}
