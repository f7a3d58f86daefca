package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Degree is one degree in radians.
const Degree = math.Pi / 180

// Scenario describes a drive. A sensor with a rate of zero is absent.
type Scenario struct {
	Seed                   uint64
	Origin                 earth.Geodetic // where base_link starts
	Heading                float64        // starting yaw in ENU
	Script                 []Leg
	Sway                   Sway
	Shake                  Shake
	Motion                 *Motion // takes the place of those three, and of IMU.Lever
	IMU                    IMU
	Fix                    Fix
	Doppler                Doppler
	Wheels                 Wheels
	Compass                Compass
	Lidar                  Lidar
	Poses                  Poses
	Magnetometer           Magnetometer
	Barometer              Barometer
	SecondFix              Fix      // of another receiver
	Antenna, SecondAntenna lie.Vec3 // in base_link
	// ReceiverLag is the time constant of a first-order low-pass filter on the whole of Fix and Doppler,
	// errors included. What they state of their errors stays as it was.
	ReceiverLag float64
	Faults      []Fault
}

// Sway is a rocking in roll, and half as much in pitch, as of a boat.
type Sway struct{ Amplitude, Period float64 }

// Wander is a slow error: a Gauss-Markov process.
type Wander struct {
	Sigma, Time float64
	Smoothing   float64 // the time constant of a low-pass filter after it, as a receiver's own filter is
}

// Claim says how a sensor states its error.
type Claim struct {
	Factor float64 // its stated sigma over the true one; zero means one
	Absent bool
}

// Grade gives an IMU's errors. Each starting bias is drawn with its sigma.
type Grade struct {
	GyroNoise, AccelNoise       float64 // per √Hz
	GyroBias, AccelBias         float64
	GyroBiasWalk, AccelBiasWalk float64 // per √s
}

// Consumer is a MEMS part of the kind in a phone or a hobby autopilot.
func Consumer() Grade { return Grade{5e-4, 5e-3, 0.3 * Degree, 0.08, 3e-5, 3e-4} }

// Industrial is a calibrated MEMS module.
func Industrial() Grade { return Grade{1e-4, 1e-3, 0.03 * Degree, 0.02, 5e-6, 5e-5} }

// IMU is an IMU on the vehicle.
type IMU struct {
	Rate float64
	Grade
	ScaleError   lie.Vec3 // of each axis of the gyro; 0.01 reads 1 % high
	Vibration    float64  // how many times its own noise the frame adds while moving
	Lever        lie.Vec3 // in base_link
	Mounting     lie.Vec3 // roll, pitch and yaw that /tf_static gives
	Misalignment lie.Vec3 // roll, pitch and yaw in base_link on top of that, which /tf_static omits
}

// Timing says when a sensor reports.
type Timing struct {
	Rate    float64
	Delay   float64 // from the true instant to the stamp
	Latency float64 // from the stamp, or the true instant if later, to arrival
}

// Fix is a GNSS receiver's position output. Its slow errors are twice as large in height.
type Fix struct {
	Timing
	Horizontal, Vertical float64 // sigmas of the white noise
	Wander               Wander
	Float                Float
	Claim                Claim
}

// Float is a further slow error for some seconds in every so many, as when RTK drops to float.
type Float struct {
	Wander
	Length, Every float64
}

// Doppler is a GNSS receiver's velocity output.
type Doppler struct {
	Timing
	Sigma  float64
	Wander Wander
	Claim  Claim
}

// Compass is a heading from two antennas, or from the magnetic field.
type Compass struct {
	Timing
	Sigma  float64
	Wander Wander
}

// Lidar is odometry on three axes, which states no covariance.
type Lidar struct {
	Timing
	Sigma float64
	Scale Wander
}

// Wheels is wheel odometry. Like most drivers, it states no covariance.
type Wheels struct {
	Timing
	Sigma        float64
	ScaleError   float64 // 0.02 reads 2 % high
	Slip         Wander  // of the scale
	Encoders     bool    // it reads exactly zero at rest
	Residue      float64 // if not zero, what it reads at rest instead: a rounding error, such as 5e-14
	YawRateSigma float64 // zero leaves the yaw rate unfilled
	ThreeAxis    bool    // measures sideways and upward speed too; with a Motion, only sideways
}

// Rover returns a ground robot with a consumer IMU, RTK GNSS and wheels, following a script.
func Rover(script ...Leg) Scenario {
	return Scenario{
		Seed:    1,
		Origin:  earth.Degrees(47.4, 8.5, 450),
		Heading: 130 * Degree,
		Script:  script,
		IMU:     IMU{Rate: 100, Grade: Consumer(), Lever: lie.Vec3{X: 0.2, Y: -0.1, Z: 0.3}},
		Fix:     Fix{Timing: Timing{Rate: 5}, Horizontal: 0.02, Vertical: 0.04},
		Doppler: Doppler{Timing: Timing{Rate: 5}, Sigma: 0.05},
		Wheels:  Wheels{Timing: Timing{Rate: 20}, Sigma: 0.03},
		Antenna: lie.Vec3{X: -0.3, Y: 0.1, Z: 0.8},
	}
}

// Tour returns a script that stands, then drives, turns both ways, climbs, stops and reverses.
func Tour(duration, speed float64) []Leg {
	return Repeat(duration,
		Stand(5), Straight(12, speed), Turn(8, 0.6*speed, 90*Degree), Straight(10, 1.2*speed).OnSlope(0, -4*Degree),
		Turn(10, 0.7*speed, -120*Degree), Straight(10, speed).OnSlope(2*Degree, 4*Degree), Turn(10, 0.5*speed, 150*Degree),
		Stand(8), Reverse(7, 0.3*speed), Stand(4), Straight(8, speed), Turn(8, 0.8*speed, 60*Degree))
}
