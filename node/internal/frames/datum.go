package frames

import (
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// highestAltitude is the edge of space, in metres.
const highestAltitude = 1e5

// OnEarth reports whether degrees name a place. Longitudes may run from 0 to 360.
func OnEarth(latitude, longitude float64) bool {
	return math.Abs(latitude) <= 90 && math.Abs(longitude) <= 360
}

// IsAltitude reports whether a vehicle can be so many metres above the ellipsoid.
func IsAltitude(altitude float64) bool { return math.Abs(altitude) < highestAltitude }

// Datum is the origin of the map. Its zero value is not known yet.
type Datum struct {
	degrees [3]float64
	frame   earth.Frame
	version int // counts the calls of Set
}

// Set puts the map's origin at a place, in degrees and metres above the ellipsoid.
func (d *Datum) Set(latitude, longitude, altitude float64) {
	d.frame = earth.Degrees(latitude, longitude, altitude).Frame()
	d.degrees = [3]float64{latitude, longitude, altitude}
	d.version++
}

// Degrees returns the latitude, longitude and altitude as they were set.
func (d *Datum) Degrees() [3]float64 { return d.degrees }

// String returns them as the parameter takes them, to a tenth of a millimetre.
func (d *Datum) String() string {
	if !d.Known() {
		return "not known yet"
	}
	return fmt.Sprintf("[%.9f, %.9f, %.4f]", d.degrees[0], d.degrees[1], d.degrees[2])
}

// Known reports whether the map is georeferenced.
func (d *Datum) Known() bool { return d.version > 0 }

// defaultFrame has middling gravity and Earth rate.
var defaultFrame = earth.Degrees(45, 0, 0).Frame()

// Frame returns the map's frame in ECEF. Until that is known, any place must do for poses in the map.
func (d *Datum) Frame() earth.Frame {
	if !d.Known() {
		return defaultFrame
	}
	return d.frame
}

// Place returns where a point of the map is, or NaN while there is no datum.
func (d *Datum) Place(point lie.Vec3) earth.Geodetic {
	if !d.Known() {
		return Nowhere()
	}
	return earth.FromECEF(d.frame.ToECEF(point))
}

// Point returns a place in the map, or NaN if it has none.
// An altitude of NaN, or of the 0 that Nav2 leaves there, stands for that of a point of the map.
func (d *Datum) Point(place msgs.GeoPoint, levelWith lie.Vec3) lie.Vec3 {
	if !d.Known() || !OnEarth(place.Latitude, place.Longitude) {
		return lie.Splat(math.NaN())
	}
	if math.IsNaN(place.Altitude) || place.Altitude == 0 {
		place.Altitude = d.Place(levelWith).Altitude
	}
	return d.frame.FromECEF(earth.Degrees(place.Latitude, place.Longitude, place.Altitude).ECEF())
}

// Nowhere returns the place that is not known: NaN throughout.
func Nowhere() earth.Geodetic {
	return earth.Geodetic{Latitude: math.NaN(), Longitude: math.NaN(), Altitude: math.NaN()}
}
