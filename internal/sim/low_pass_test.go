package sim_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// On a circle, a first-order filter lags by atan(ωτ), and shrinks the radius by the cosine of that.
func TestALowPassedReceiverHasItsClosedForm(t *testing.T) {
	const speed, turnRate, lag = 5, 0.5, 0.8
	phase := math.Atan(turnRate * lag)
	for _, rate := range []float64{1, 10} {
		s := sim.Rover(sim.Turn(20, speed, 20*turnRate))
		s.Heading, s.Antenna, s.ReceiverLag = 0, lie.Vec3{}, lag
		s.Fix, s.Doppler = sim.Fix{Timing: sim.Timing{Rate: rate}}, sim.Doppler{Timing: sim.Timing{Rate: rate}}
		drive := s.Drive()
		var fix, velocity lie.Vec3
		for _, m := range messages[*msgs.NavSatFix](drive) {
			fix = drive.Frame.FromECEF(earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF())
		}
		for _, m := range messages[*msgs.TwistWithCovarianceStamped](drive) {
			velocity = lie.Vec3(m.Twist.Linear)
		}
		sin, cos := math.Sincos(20*turnRate - phase)
		centre := lie.Vec3{Y: speed / turnRate}
		check.NearVec(t, "fix", fix, centre.Add(lie.Vec3{X: sin, Y: -cos}.Scale(math.Cos(phase)*speed/turnRate)), 1e-3)
		check.NearVec(t, "velocity", velocity, lie.Vec3{X: cos, Y: sin}.Scale(math.Cos(phase)*speed), 1e-3)
	}
}

func TestALowPassedReceiverSmoothsItsNoise(t *testing.T) {
	s := sim.Rover(sim.Stand(1000))
	s.IMU.Rate, s.ReceiverLag = 0, 0.5
	var heights, speeds []float64
	for _, m := range messages[*msgs.NavSatFix](s.Drive()) {
		heights = append(heights, m.Altitude)
	}
	for _, m := range messages[*msgs.TwistWithCovarianceStamped](s.Drive()) {
		speeds = append(speeds, m.Twist.Linear.X)
	}
	for _, v := range [][]float64{heights, speeds} {
		check.Near(t, "correlation with the next", stat.Correlation(v[1:], v[:len(v)-1], nil), math.Exp(-0.2/0.5), 0.04)
	}
}
