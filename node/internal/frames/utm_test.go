package frames

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/utm"
)

func TestAPointOfTheMapLandsOnItsUTMPlace(t *testing.T) {
	var datum Datum
	datum.Set(60, 4, 20)
	point := lie.Vec3{X: 60, Y: 80}
	easting, northing, _ := utm.ZoneOf(60, 4).Project(datum.Place(point).Degrees())
	got := datum.inUTM().Then(Transform{lie.Identity(), point}).Translation
	check.NearVec(t, "place, but for the grid's scale", got, lie.Vec3{X: easting, Y: northing, Z: 20}, 0.06)
}
