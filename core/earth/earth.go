// Package earth is the WGS-84 Earth: its shape, spin and gravity, in Earth-centred,
// Earth-fixed (ECEF) and east-north-up (ENU) coordinates. Units are metres, seconds and radians.
// Everything in it is safe for concurrent use.
package earth

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Rate is the Earth's rate of rotation about the ECEF z axis, in rad/s.
const Rate = 7.292115e-5

// The WGS-84 ellipsoid.
const (
	semiMajor     = 6378137.0
	flattening    = 1 / 298.257223563
	semiMinor     = semiMajor * (1 - flattening)
	eccentricity2 = flattening * (2 - flattening)
)

// Spin returns the Earth's angular velocity in ECEF.
func Spin() lie.Vec3 { return lie.Vec3{Z: Rate} }

// Geodetic is a place. Its latitude and longitude are in radians, north and east positive: make one from degrees
// with [Degrees]. Its altitude is in metres above the ellipsoid, not above sea level.
type Geodetic struct{ Latitude, Longitude, Altitude float64 }

// Degrees returns the place at a latitude and longitude given in degrees, and an altitude in metres.
func Degrees(latitude, longitude, altitude float64) Geodetic {
	return Geodetic{latitude * math.Pi / 180, longitude * math.Pi / 180, altitude}
}

// Degrees returns the latitude and longitude in degrees.
func (g Geodetic) Degrees() (latitude, longitude float64) {
	return g.Latitude * 180 / math.Pi, g.Longitude * 180 / math.Pi
}

// ECEF returns the position of g.
func (g Geodetic) ECEF() lie.Vec3 {
	sinLat, cosLat := math.Sincos(g.Latitude)
	sinLon, cosLon := math.Sincos(g.Longitude)
	normal := semiMajor / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	fromAxis := (normal + g.Altitude) * cosLat
	return lie.Vec3{X: fromAxis * cosLon, Y: fromAxis * sinLon, Z: (normal*(1-eccentricity2) + g.Altitude) * sinLat}
}

// FromECEF inverts Geodetic.ECEF, to 0.1 mm within 100 km of the surface.
func FromECEF(r lie.Vec3) Geodetic {
	up, altitude := vertical(r)
	return Geodetic{math.Atan2(up.Z, math.Sqrt(up.X*up.X+up.Y*up.Y)), math.Atan2(r.Y, r.X), altitude}
}

// Up returns the ellipsoid's outward normal through the ECEF position r.
func Up(r lie.Vec3) lie.Vec3 {
	up, _ := vertical(r)
	return up
}

// vertical is one step of Bowring's method, arranged to need no trigonometry and no care at the poles.
func vertical(r lie.Vec3) (up lie.Vec3, altitude float64) {
	const squash = 1 - flattening
	k := 1 / math.Sqrt((r.X*r.X+r.Y*r.Y)*squash*squash+r.Z*r.Z)
	sin, cos2 := r.Z*k, (r.X*r.X+r.Y*r.Y)*squash*squash*k*k
	outward := 1 - eccentricity2*semiMajor*cos2*squash*k
	up = lie.Vec3{X: r.X * outward, Y: r.Y * outward, Z: r.Z + eccentricity2/(squash*squash)*semiMinor*sin*sin*sin}
	up = up.Scale(1 / up.Norm())
	return up, r.Dot(up) - semiMajor*math.Sqrt(1-eccentricity2*up.Z*up.Z)
}

// Frame is an ENU frame, fixed to the Earth. Make one with [Geodetic.Frame].
// The zero Frame has no axes, and maps every point to zero.
type Frame struct {
	Origin lie.Vec3 // in ECEF
	Axes   lie.Mat3 // from ENU to ECEF
}

// Frame returns the ENU frame with its origin at g.
func (g Geodetic) Frame() Frame {
	sinLat, cosLat := math.Sincos(g.Latitude)
	sinLon, cosLon := math.Sincos(g.Longitude)
	east := lie.Vec3{X: -sinLon, Y: cosLon}
	up := lie.Vec3{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
	return Frame{g.ECEF(), lie.Mat3{X: east, Y: up.Cross(east), Z: up}.T()}
}

// ToECEF returns the ECEF position of a point of the frame.
func (f Frame) ToECEF(enu lie.Vec3) lie.Vec3 { return f.Origin.Add(f.Axes.Apply(enu)) }

// FromECEF returns an ECEF position as a point of the frame.
func (f Frame) FromECEF(r lie.Vec3) lie.Vec3 { return f.Axes.ApplyT(r.Sub(f.Origin)) }
