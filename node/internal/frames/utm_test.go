package frames

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// The figures are PROJ's.
func TestUTMAgreesWithPROJ(t *testing.T) {
	for _, c := range []struct{ latitude, longitude, easting, northing, convergence float64 }{
		{47.4, 8.5, 462271.8778, 5249737.3966, -0.36805286},
		{39.7, 255, 500000, 4394461.0170, 0},
		{-27.5, 153.9, 588897.4637, 6957860.7742, -0.41560108},
		{60, 4, 221288.7702, 6661953.0405, -4.33288780},
		{78, 20, 615914.5249, 8663320.2014, 4.89127443},
		{-0.5, -62.2, 589019.5150, 9944729.5393, -0.00698169},
	} {
		easting, northing, convergence := toUTM(c.latitude, c.longitude)
		check.NearVec(t, "place", lie.Vec3{X: easting, Y: northing}, lie.Vec3{X: c.easting, Y: c.northing}, 2e-4)
		check.Near(t, "convergence", convergence*180/math.Pi, c.convergence, 1e-6)
	}
}

func TestAPointOfTheMapLandsOnItsUTMPlace(t *testing.T) {
	var datum Datum
	datum.Set(60, 4, 20)
	point := lie.Vec3{X: 60, Y: 80}
	easting, northing, _ := toUTM(datum.Place(point).Degrees())
	got := datum.inUTM().Then(Transform{lie.Identity(), point}).Translation
	check.NearVec(t, "place, but for the grid's scale", got, lie.Vec3{X: easting, Y: northing, Z: 20}, 0.06)
}
