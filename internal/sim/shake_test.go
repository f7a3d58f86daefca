package sim_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func shaking(frequency, imuRate float64, script ...sim.Leg) sim.Scenario {
	s := sim.Rover(script...)
	s.IMU.Rate, s.IMU.Grade, s.Wheels.Sigma = imuRate, sim.Grade{}, 0
	s.Shake = sim.Shake{Frequency: frequency, Accel: 2, Rate: 0.2}
	return s
}

func TestAShakenIMUIntegratesToTheTruth(t *testing.T) {
	// The last would alias to a slow beat if the samples were picks.
	for _, c := range []struct{ frequency, imuRate float64 }{{3, 50}, {30, 200}, {30, 100}, {49.9, 50}} {
		drift := unaidedDrift(shaking(c.frequency, c.imuRate, sim.Tour(60, 2)...).Drive(), 0, 60)
		t.Logf("%v Hz at %v Hz: %.3f m", c.frequency, c.imuRate, drift)
		check.Below(t, "drift", drift, 0.05)
	}
}

func TestAShakeHasItsSizeAndSparesTheWheels(t *testing.T) {
	s := shaking(10, 400, sim.Stand(10), sim.Straight(20, 1))
	s.Shake.Idle, s.IMU.Lever.X, s.IMU.Lever.Y = 0.25, 0, 0
	var standing, moving, rates []float64
	for at, m := range messages[*msgs.Imu](s.Drive()) {
		if at < 10 {
			standing = append(standing, m.LinearAcceleration.Z)
		} else if at > 12 {
			moving, rates = append(moving, m.LinearAcceleration.Z), append(rates, m.AngularVelocity.X)
		}
	}
	check.Near(t, "amplitude at rest", math.Sqrt2*stat.StdDev(standing, nil), 0.5, 0.01)
	check.Near(t, "amplitude", math.Sqrt2*stat.StdDev(moving, nil), 2, 0.04)
	check.Near(t, "amplitude of the rate", math.Sqrt2*stat.StdDev(rates, nil), 0.2, 0.004)
	for at, m := range messages[*msgs.Odometry](s.Drive()) {
		if at > 12 {
			check.Near(t, "speed", m.Twist.Linear.X, 1, 1e-9)
		}
	}
}
