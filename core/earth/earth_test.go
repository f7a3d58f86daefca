package earth_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestPublishedFigures(t *testing.T) {
	equator, pole := earth.Degrees(0, 90, 0).ECEF(), earth.Degrees(90, 0, 0).ECEF()
	check.NearVec(t, "equator", equator, lie.Vec3{Y: 6378137}, 1e-6)
	check.NearVec(t, "pole", pole, lie.Vec3{Z: 6356752.3142}, 1e-4)
	check.NearVec(t, "gravity at the equator", earth.Gravity(equator), lie.Vec3{Y: -9.7803253359}, 1e-9)
	check.NearVec(t, "gravity at the pole", earth.Gravity(pole), lie.Vec3{Z: -9.8321849378}, 1e-9)
	low, high := earth.Gravity(earth.Degrees(45, 0, 0).ECEF()), earth.Gravity(earth.Degrees(45, 0, 100).ECEF())
	check.Near(t, "free-air gradient", (low.Norm()-high.Norm())/100, 3.086e-6, 1e-9)
}

func TestGeodeticRoundTrip(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		v := check.Vec(t, "place", 1)
		r := earth.Degrees(90*v.X, 180*v.Y, 1e5*v.Z).ECEF()
		check.NearVec(t, "position", earth.FromECEF(r).ECEF(), r, 1e-4)
	})
}

func TestFrameAxesFollowTheCoordinates(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		v := check.Vec(t, "place", 1)
		g := earth.Degrees(80*v.X, 180*v.Y, 1e3*v.Z)
		frame := g.Frame()
		for want, moved := range map[lie.Vec3]earth.Geodetic{
			{X: 1}: {Latitude: g.Latitude, Longitude: g.Longitude + 1e-6, Altitude: g.Altitude},
			{Y: 1}: {Latitude: g.Latitude + 1e-6, Longitude: g.Longitude, Altitude: g.Altitude},
			{Z: 1}: {Latitude: g.Latitude, Longitude: g.Longitude, Altitude: g.Altitude + 1},
		} {
			step := frame.FromECEF(moved.ECEF())
			check.NearVec(t, "direction", step.Scale(1/step.Norm()), want, 1e-5)
			check.NearVec(t, "way back", frame.ToECEF(step), moved.ECEF(), 1e-8)
		}
		check.Near(t, "up", math.Asin(earth.Up(frame.Origin).Z), g.Latitude, 1e-10)
	})
}
