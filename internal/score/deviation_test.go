package score

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func pose(milliseconds int, enu, rpy lie.Vec3) Point {
	return Point{
		Time:     time.Duration(milliseconds) * time.Millisecond,
		Position: MapFrame().ToECEF(enu),
		Attitude: lie.FromRPY(rpy.Scale(degree)).Quat(),
		Sigma:    Sigma{Horizontal: 1},
	}
}

func TestCompareKeepsTheErrorsApartAndSkipsGaps(t *testing.T) {
	track := Track{pose(0, lie.Vec3{}, lie.Vec3{Z: 170}), pose(100, lie.Vec3{X: 2}, lie.Vec3{Z: -170}), pose(1000, lie.Vec3{}, lie.Vec3{})}
	var reference Track
	for _, at := range []int{-50, 50, 500, 1050} {
		reference = append(reference, pose(at, lie.Vec3{X: 4, Y: 4, Z: 2}, lie.Vec3{X: 3, Z: 60}))
	}
	a := track.Compare(reference, 0)
	check.Near(t, "points", float64(a.Points), 1, 0)
	check.Near(t, "horizontal", a.Horizontal[0].Error, 5, 1e-4)
	check.Near(t, "vertical", a.Vertical[0].Error, 2, 1e-4)
	check.Near(t, "tilt", a.Tilt[0].Error, 3, 1e-6)
	check.Near(t, "heading", a.Heading[0].Error, 120, 1e-6)
	check.Near(t, "within 3 sigma and 1.9 m", a.Horizontal.Within3Sigma(1.9), 0, 0)
	check.Near(t, "within 3 sigma and 2.1 m", a.Horizontal.Within3Sigma(2.1), 1, 0)
}
