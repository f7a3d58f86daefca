// Package utm projects places onto the grids of UTM.
package utm

import (
	"fmt"
	"math"
	"math/cmplx"
)

// Zone is one grid of UTM on WGS 84. A track keeps that of its datum, so that it does not jump at a boundary or the equator.
type Zone struct {
	number int
	south  bool
}

// ZoneOf has the exceptions for Norway and Svalbard. Angles are in degrees.
func ZoneOf(latitude, longitude float64) Zone {
	longitude = math.Remainder(longitude, 360)
	number := int((longitude+180)/6)%60 + 1
	switch {
	case latitude >= 56 && latitude < 64 && longitude >= 3 && longitude < 12:
		number = 32
	case latitude >= 72 && longitude >= 0 && longitude < 42:
		number = 31 + 2*int((longitude+3)/12)
	}
	return Zone{number, latitude < 0}
}

// EPSG returns the code by which other programs know the grid.
func (z Zone) EPSG() int {
	if z.south {
		return 32700 + z.number
	}
	return 32600 + z.number
}

func (z Zone) String() string {
	if z.south {
		return fmt.Sprintf("%d south", z.number)
	}
	return fmt.Sprintf("%d north", z.number)
}

// Project takes degrees. The convergence is the angle in radians by which grid north lies clockwise of true north.
// It is Krüger's series to the fourth order, which is good to a micrometre within the zone (Karney 2011).
func (z Zone) Project(latitude, longitude float64) (easting, northing, convergence float64) {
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
	sinLongitude, cosLongitude := math.Sincos((longitude - float64(6*z.number-183)) * toRadians)
	sinLatitude, eccentricity := math.Sin(latitude*toRadians), math.Sqrt(flattening*(2-flattening))
	conformal := math.Sinh(math.Asinh(math.Tan(latitude*toRadians)) - eccentricity*math.Atanh(eccentricity*sinLatitude)) // as a tangent
	onSphere := complex(math.Atan2(conformal, cosLongitude), math.Atanh(sinLongitude/math.Hypot(1, conformal)))
	onGrid, slope := onSphere, complex(1, 0)
	for i, coefficient := range series {
		order := complex(float64(2*i+2), 0)
		onGrid += complex(coefficient, 0) * cmplx.Sin(order*onSphere)
		slope += order * complex(coefficient, 0) * cmplx.Cos(order*onSphere)
	}
	easting, northing = 5e5+radius*imag(onGrid), radius*real(onGrid)
	if z.south {
		northing += 1e7
	}
	return easting, northing, math.Atan2(conformal*sinLongitude, math.Hypot(1, conformal)*cosLongitude) - cmplx.Phase(slope)
}
