package fleet

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

var imuRates = []float64{20, 50, 50, 100, 100, 200, 400}

// drawSensors gives the IMU one of some rates.
func (r *Robot) drawSensors(d dice, rates ...float64) {
	r.drawIMU(d, rates)
	r.drawReceiver(d)
	r.drawAiding(d)
	r.drawFurther()
}

func (r *Robot) drawIMU(d dice, rates []float64) {
	r.IMU = sim.IMU{
		Rate:      d.oneOf(rates...),
		Grade:     sim.Consumer(),
		Vibration: d.between(0, 3),
		Lever:     lie.Vec3{X: d.within(0.3), Y: d.within(0.2), Z: d.between(0, 0.4)},
	}
	grade := "consumer"
	switch d.IntN(4) {
	case 0:
		grade = "industrial"
		r.IMU.Grade = sim.Industrial()
	case 1:
		grade = "uncalibrated"
		r.IMU.GyroBias = 2 * sim.Degree
		r.IMU.AccelBias = 0.25
		r.IMU.ScaleError = lie.Vec3{X: d.within(0.01), Y: d.within(0.01), Z: d.within(0.01)}
	}
	r.describe("%s IMU at %.0f Hz", grade, r.IMU.Rate)
}

func (r *Robot) drawReceiver(d dice) {
	timing := sim.Timing{Rate: d.oneOf(1, 5, 5, 10), Latency: d.between(0, 0.2)}
	if d.chance(0.3) {
		timing.Delay = d.between(0.02, 0.12)
	}
	white := d.between(0.008, 0.02)
	r.Fix = sim.Fix{Timing: timing, Wander: sim.Wander{Sigma: d.between(0.002, 0.01), Time: d.logUniform(20, 200)}}
	r.Doppler = sim.Doppler{Timing: timing, Sigma: d.between(0.02, 0.06), Wander: sim.Wander{Sigma: 0.005, Time: 30}}
	receiver := "RTK"
	switch d.IntN(5) {
	case 0:
		receiver = "RTK that drops to float"
		r.Fix.Float = sim.Float{Wander: sim.Wander{Sigma: d.between(0.2, 0.6), Time: 60}, Length: d.between(10, 40), Every: d.between(60, 120)}
	case 1, 2, 3:
		receiver = "ordinary receiver"
		white = d.logUniform(0.03, 0.5)
		r.Fix.Wander = sim.Wander{Sigma: d.between(0.6, 2), Time: d.logUniform(20, 200)}
		r.Doppler.Sigma = d.between(0.03, 0.15)
		r.Doppler.Wander = sim.Wander{Sigma: d.between(0.01, 0.05), Time: d.logUniform(10, 300)}
	}
	r.Fix.Horizontal = white
	r.Fix.Vertical = 2 * white
	claim := r.drawClaim(d)
	r.describe("%s (%.2g m white, %.2g m over %.0f s) at %.0f Hz%s", receiver, white, r.Fix.Wander.Sigma, r.Fix.Wander.Time, timing.Rate, claim)
	if timing.Delay > 0 {
		r.describe("%.2f s late", timing.Delay)
	}
}

// drawClaim leaves out the receivers that understate an error which is also smooth or very slow. Nothing shows that.
func (r *Robot) drawClaim(d dice) (words string) {
	switch d.IntN(4) {
	case 0:
		r.Fix.Claim.Absent = true
		words = ", no covariance"
	case 1:
		r.Fix.Claim.Factor = d.logUniform(0.2, 5)
		if r.Fix.Claim.Factor < 0.7 {
			r.Fix.Wander.Time = min(r.Fix.Wander.Time, 60)
		}
		words = fmt.Sprintf(", states %.2g times its sigma", r.Fix.Claim.Factor)
	}
	r.Doppler.Claim = r.Fix.Claim
	if r.Fix.Claim.Factor == 0 && d.chance(0.3) {
		r.Fix.Wander.Smoothing = d.between(1, 4)
		words += ", smoothed"
	}
	return words
}

func (r *Robot) drawAiding(d dice) {
	if d.chance(0.5) {
		r.describe("velocity")
	} else {
		r.Doppler.Rate = 0
	}
	if r.onGround && d.chance(0.7) {
		r.drawWheels(d)
	}
	if d.chance(0.15) {
		r.Compass = sim.Compass{Timing: sim.Timing{Rate: 5}, Sigma: d.logUniform(0.003, 0.02), Wander: sim.Wander{Sigma: d.logUniform(0.002, 0.03), Time: 60}}
		r.Params = append(r.Params, "heading.topic:="+sim.CompassTopic)
		r.describe("heading")
	}
	if r.onGround && d.chance(0.1) {
		r.Lidar = sim.Lidar{Timing: sim.Timing{Rate: 10, Latency: 0.1}, Sigma: 0.03, Scale: sim.Wander{Sigma: 0.01, Time: 30}}
		r.Params = append(r.Params, "extra_odometry.topics:=["+sim.LidarTopic+"]")
		r.describe("lidar odometry")
	}
	if r.Wheels.Rate > 0 && d.chance(0.05) {
		r.Fix.Rate = 0
		r.describe("no fixes")
	}
}

// drawWheels also sets the IMU askew, which only wheels can tell from the vehicle's own heading.
func (r *Robot) drawWheels(d dice) {
	r.Wheels = sim.Wheels{
		Timing:     sim.Timing{Rate: d.oneOf(10, 20, 50), Delay: d.between(0, 0.1)},
		Sigma:      0.005 + 0.02*min(r.speed, 2)*d.Float64(),
		ScaleError: d.within(0.05),
		Slip:       sim.Wander{Sigma: d.between(0, 0.005), Time: 10},
		Encoders:   true,
	}
	if d.chance(0.7) {
		r.Wheels.YawRateSigma = 0.005
	}
	r.describe("wheels")
	r.IMU.Misalignment = lie.Vec3{Y: d.within(0.03), Z: d.within(0.03)}
	if d.chance(0.1) {
		r.IMU.Misalignment.Z = d.sign() * d.between(10, 20) * sim.Degree
		r.describe("IMU %.0f° askew", r.IMU.Misalignment.Z/sim.Degree)
	}
}
