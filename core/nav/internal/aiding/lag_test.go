package aiding

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestTheLagOfAVelocityIsMeasuredThroughAJumpOfTheFixes(t *testing.T) {
	const speed, rate = 5, 0.2 // on a circle
	for _, want := range []float64{0, 0.8} {
		var meter lagMeter
		for i := range 600 {
			at := float64(i) / 5
			stamp := time.Hour + imu.Seconds(at)
			sin, cos := math.Sincos(rate * (at - want))
			meter.addVelocity(&Measurement{Time: stamp, Value: lie.Vec3{X: -sin, Y: cos}.Scale(speed)})
			sin, cos = math.Sincos(rate * at)
			jump := lie.Vec3{X: 50 * float64(i/300)}
			meter.addFix(&Measurement{Time: stamp, Value: place.ToECEF(lie.Vec3{X: cos, Y: sin}.Scale(speed / rate).Add(jump)), Axes: place.Axes}, 0)
		}
		lag, sigma := meter.seconds()
		check.Near(t, "lag", lag, want, 0.01)
		check.Below(t, "sigma", sigma, 0.05)
	}
}
