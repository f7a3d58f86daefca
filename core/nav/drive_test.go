package nav_test

import (
	"iter"
	"math"
	"math/rand/v2"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// site is the ENU frame in which the simulated car drives.
var site = earth.Degrees(47.4, 8.5, 450).Frame()

// sample is what the car's sensors give at one instant, with the truth.
type sample struct {
	time             time.Duration
	imu              ins.Reading
	hasFix, hasSpeed bool
	fix              earth.Geodetic // with a sigma of 0.1 m
	speed            float64        // 2 % too high, with a sigma of 0.02 m/s

	position, velocity lie.Vec3 // in site
	yaw, yawRate       float64
}

// drive yields a biased IMU at 50 Hz, wheels at 10 Hz and fixes at 5 Hz, between two seconds of a drive.
// The car stands for 3 s, weaves at up to 8 m/s for 40 s, and parks.
func drive(from, to float64) iter.Seq[sample] {
	const period = 20 * time.Millisecond
	motion := func(t float64) (speed, acceleration, yaw, yawRate float64) {
		const w = 2 * math.Pi / 20
		if t < 3 || t > 43 {
			return 0, 0, 1, 0
		}
		sin, cos := math.Sincos(w * (t - 3))
		return 4 * (1 - cos), 4 * w * sin, 1 + 0.5*(1-cos)*sin, 0.5 * w * (sin*sin + (1-cos)*cos)
	}
	return func(yield func(sample) bool) {
		random := rand.New(rand.NewPCG(1, 2))
		noise := func(sigma float64) lie.Vec3 {
			return lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(sigma)
		}
		var s sample
		for i := 0; s.time.Seconds() < to; i++ {
			s.time, s.hasFix, s.hasSpeed = time.Duration(i)*period, i%10 == 0, i%5 == 0
			speed, acceleration, yaw, yawRate := motion(s.time.Seconds())
			velocity := lie.Vec3{X: math.Cos(yaw), Y: math.Sin(yaw)}.Scale(speed)
			s.position = s.position.Add(s.velocity.Add(velocity).Scale(period.Seconds() / 2))
			s.velocity, s.yaw, s.yawRate = velocity, yaw, yawRate
			s.imu.Gyro = lie.Vec3{X: 0.003, Y: -0.002, Z: 0.004 + yawRate}.Add(noise(0.002))
			s.imu.Accel = lie.Vec3{X: 0.05 + acceleration, Y: speed*yawRate - 0.08, Z: 9.807 + 0.1}.Add(noise(0.02))
			s.fix = earth.FromECEF(site.ToECEF(s.position.Add(noise(0.1))))
			s.speed = 1.02*speed + min(speed, 1)*noise(0.02).X
			if s.time.Seconds() >= from && !yield(s) {
				return
			}
		}
	}
}
