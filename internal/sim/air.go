package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// MicroTesla is one in tesla.
const MicroTesla = 1e-6

// Magnetometer reads the field in base_link, and states no covariance.
type Magnetometer struct {
	Timing
	Sigma    float64
	Field    lie.Vec3 // the Earth's, in ENU
	Wander   Wander   // of that, from iron in the ground
	Iron     lie.Vec3 // the vehicle's own
	SoftIron float64  // the share by which x reads high, and y low
	Motor    lie.Vec3 // a further field of its own, for each m/s up to one
	Magnets  []Magnet
}

// Magnet passes by, with a field in ENU that peaks at a time and falls to a third within Width seconds.
type Magnet struct {
	Time, Width float64
	Field       lie.Vec3
}

// EarthField returns a field of middle latitudes, with a declination.
func EarthField(declination float64) lie.Vec3 {
	return lie.Vec3{X: 21 * math.Sin(declination), Y: 21 * math.Cos(declination), Z: -43}.Scale(MicroTesla)
}

func (d *Drive) magnetometer() sensor {
	s, random := &d.Magnetometer, d.noise(14)
	wander := d.wander(15, s.Wander, s.Rate)
	return func(t float64) msgs.Stamped {
		now := d.course.motion(t)
		field := s.Field.Add(wander())
		for _, m := range s.Magnets {
			distance := math.Hypot(1, (t-m.Time)/m.Width)
			field = field.Add(m.Field.Scale(math.Pow(distance, -3)))
		}
		field = now.attitude.ApplyT(field).Times(lie.Vec3{X: 1 + s.SoftIron, Y: 1 - s.SoftIron, Z: 1})
		field = field.Add(s.Iron).Add(s.Motor.Scale(min(now.velocity.Norm(), 1))).Add(random.vec(s.Sigma))
		return &msgs.MagneticField{Header: msgs.Header{FrameID: "base_link"}, Field: msgs.Vector3(field)}
	}
}

// Barometer is in air of one temperature, and so not in the standard atmosphere. Its errors are in metres.
type Barometer struct {
	Timing
	Sigma   float64
	Wander  Wander
	Weather float64 // m/s
}

func (d *Drive) barometer() sensor {
	const (
		seaLevel    = 100500 // Pa
		scaleHeight = 8600   // m, at 20 °C
	)
	s, random := &d.Barometer, d.noise(16)
	wander := d.wander(17, s.Wander, s.Rate)
	return func(t float64) msgs.Stamped {
		height := earth.FromECEF(d.Truth(t).Position).Altitude + s.Weather*t + wander().X + s.Sigma*random.NormFloat64()
		return &msgs.FluidPressure{Header: msgs.Header{FrameID: "base_link"}, Pressure: seaLevel * math.Exp(-height/scaleHeight)}
	}
}
