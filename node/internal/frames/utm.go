package frames

import (
	"math"
	"math/cmplx"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// utmZone returns the number of a place's zone, with the exceptions for Norway and Svalbard. Angles are in degrees.
func utmZone(latitude, longitude float64) int {
	longitude = math.Remainder(longitude, 360)
	switch {
	case latitude >= 56 && latitude < 64 && longitude >= 3 && longitude < 12:
		return 32
	case latitude >= 72 && longitude >= 0 && longitude < 42:
		return 31 + 2*int((longitude+3)/12)
	}
	return int((longitude+180)/6)%60 + 1
}

// toUTM returns a place's easting and northing in its zone, and the angle by which grid north lies clockwise of true north.
// It is Krüger's series to the fourth order, which is good to a micrometre there (Karney 2011).
func toUTM(latitude, longitude float64) (easting, northing, convergence float64) {
	const (
		flattening = 1 / 298.257223563
		n          = flattening / (2 - flattening)
		radius     = 0.9996 * 6378137 / (1 + n) * (1 + n*n/4 + n*n*n*n/64) // rectifying, times the scale on the meridian
		toRadians  = math.Pi / 180
	)
	series := [...]float64{
		n/2 - 2*n*n/3 + 5*n*n*n/16 + 41*n*n*n*n/180,
		13*n*n/48 - 3*n*n*n/5 + 557*n*n*n*n/1440,
		61*n*n*n/240 - 103*n*n*n*n/140,
		49561 * n * n * n * n / 161280,
	}
	meridian := float64(6*utmZone(latitude, longitude) - 183)
	sinLongitude, cosLongitude := math.Sincos((longitude - meridian) * toRadians)
	sinLatitude, eccentricity := math.Sin(latitude*toRadians), math.Sqrt(flattening*(2-flattening))
	conformal := math.Sinh(math.Atanh(sinLatitude) - eccentricity*math.Atanh(eccentricity*sinLatitude)) // as a tangent
	onSphere := complex(math.Atan2(conformal, cosLongitude), math.Atanh(sinLongitude/math.Hypot(1, conformal)))
	onGrid, slope := onSphere, complex(1, 0)
	for i, coefficient := range series {
		order := complex(float64(2*i+2), 0)
		onGrid += complex(coefficient, 0) * cmplx.Sin(order*onSphere)
		slope += order * complex(coefficient, 0) * cmplx.Cos(order*onSphere)
	}
	easting, northing = 5e5+radius*imag(onGrid), radius*real(onGrid)
	if latitude < 0 {
		northing += 1e7
	}
	return easting, northing, math.Atan2(conformal*sinLongitude, math.Hypot(1, conformal)*cosLongitude) - cmplx.Phase(slope)
}

// inUTM returns the map's pose in the frame of the datum's UTM zone. No rigid transform can hold the grid's scale.
func (d *Datum) inUTM() Transform {
	const nearPole = 89.999 // degrees; the series has no value at a pole itself
	easting, northing, convergence := toUTM(min(max(d.degrees[0], -nearPole), nearPole), d.degrees[1])
	return Transform{lie.FromRPY(lie.Vec3{Z: convergence}), lie.Vec3{X: easting, Y: northing, Z: d.degrees[2]}}
}
