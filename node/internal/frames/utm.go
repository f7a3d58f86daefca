package frames

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/utm"
)

// inUTM returns the map's pose in the frame of the datum's UTM zone. No rigid transform can hold the grid's scale.
func (d *Datum) inUTM() Transform {
	const nearPole = 89.999 // degrees; the series has no value at a pole itself
	latitude, longitude := min(max(d.degrees[0], -nearPole), nearPole), d.degrees[1]
	easting, northing, convergence := utm.ZoneOf(latitude, longitude).Project(latitude, longitude)
	return Transform{lie.FromRPY(lie.Vec3{Z: convergence}), lie.Vec3{X: easting, Y: northing, Z: d.degrees[2]}}
}
