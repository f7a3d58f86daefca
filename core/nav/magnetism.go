package nav

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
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
