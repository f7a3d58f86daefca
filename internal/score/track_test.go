package score

import (
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

func TestConfirmsLeavesOutJumpsAndOffsets(t *testing.T) {
	frame := earth.Degrees(10, 20, 0).Frame()
	at := func(seconds int, off lie.Vec3) Point {
		return Point{Time: time.Duration(seconds) * time.Second, Position: frame.ToECEF(off.Add(lie.Vec3{X: float64(seconds)})), Sigma: 0.01}
	}
	var fixes Track
	for i, aside := range []float64{0.2, 0.2, 0.2, 0.45, 0.2, 0.25, 0.3, 0.38, 0.46, 0.54, 0.54, 0} {
		fixes = append(fixes, at(i, lie.Vec3{Y: aside, Z: float64(i % 2)}))
	}
	var got []int
	for _, fix := range (Track{at(-1, lie.Vec3{}), at(11, lie.Vec3{})}).Confirms(fixes, 0) {
		got = append(got, int(fix.Time/time.Second))
	}
	if want := []int{0, 1, 5, 6, 7, 8}; !slices.Equal(got, want) {
		t.Errorf("confirmed the fixes at %v s, want %v", got, want)
	}
}
