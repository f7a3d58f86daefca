// Package nav keeps the filter of package ins right in the field: it starts it, and fuses each
// measurement at its own time, in whatever order they come.
//
// The body frame has the vehicle's axes and its origin at the IMU. Times count from any fixed
// epoch, and estimates are on the IMU's clock. Nothing here is safe for concurrent use.
package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Kind says what a source measures.
type Kind int

const (
	// Fix is a position in ECEF, with its covariance in ENU.
	Fix Kind = iota
	// GroundVelocity is a velocity in ENU, as from GNSS.
	GroundVelocity
	// Odometry is a velocity in the sensor's own axes, as from a lidar or a camera.
	Odometry
	// Wheels is Odometry from the wheels that carry the vehicle. At most one source may be of this kind.
	Wheels
	// Heading is the yaw in ENU of the sensor's x axis, as the first value.
	Heading
)

// Source is an aiding sensor.
type Source struct {
	Kind   Kind
	Toward ins.ErrorDefinition // chooses the T that follows its updates
}

// IMUModel describes the IMU's errors.
type IMUModel struct {
	GyroNoise, AccelNoise         float64 // per √Hz; zero has it measured
	GyroBiasSigma, AccelBiasSigma float64 // at the start
	GyroBiasWalk, AccelBiasWalk   float64 // per √s; zero takes them from the noise
}

// MotionModel says what may be assumed about the vehicle.
type MotionModel int

const (
	// Auto is Free until wheel odometry arrives, and Wheeled from then on.
	Auto MotionModel = iota
	// Wheeled neither slips sideways nor lifts off.
	Wheeled
	// Free assumes nothing.
	Free
)

// Part is a set of the Navigator's parts.
type Part uint

// The parts that can be switched off.
const (
	Gating Part = 1 << iota
	Stops
	NoSlip
	MeasuredNoise
)

// Attitude is a starting attitude.
type Attitude struct {
	RPY   lie.Vec3 // in ENU
	Sigma lie.Vec3 // about east, north and up
}

// Config sets up a Navigator.
type Config struct {
	Sources []Source
	IMU     IMUModel
	Motion  MotionModel
	// Origin is the vehicle's origin in the body. A wheeled vehicle turns about it, unless wheels say otherwise.
	Origin lie.Vec3
	// Calibration is where each constant starts. Take it from DefaultCalibration.
	Calibration Calibration
	// Initial may be nil, and the Navigator then finds the attitude itself.
	Initial *Attitude
	// Iterations of each update; zero means one.
	Iterations int
	// Plain runs the paper's 15-state filter alone, from the first fix.
	Plain    bool
	Disabled Part
	// Journal, if set, records the run for Smooth.
	Journal Journal
	// OnOutcome, if set, hears once what became of each measurement.
	OnOutcome func(Outcome)
}

// Measurement is one reading of a source. Every number in it must be finite.
type Measurement struct {
	Source     int // index into Config.Sources
	Time       time.Duration
	Value      lie.Vec3
	Covariance lie.Mat3
	Measured   [3]bool  // the axes that hold a measurement
	Lever      lie.Vec3 // the sensor's place in the body
	Axes       lie.Mat3 // from the sensor to the body; for Odometry, Wheels and Heading
	YawRate    float64  // for Wheels; zero if unknown
}

// Verdict is what became of a measurement.
type Verdict int

// The verdicts.
const (
	Used    Verdict = iota
	Waiting         // the filter was not ready for it
	TooOld          // it is older than the history that is kept
	TooNew          // it is too far ahead of the IMU
	Outlier         // it disagrees with the estimate
)

// Outcome reports on one measurement.
type Outcome struct {
	Source  int
	Time    time.Duration
	Verdict Verdict
	// Count is the number of measurements that this stands for: fast odometry is averaged.
	Count int
	// Value and Variance are as measured, and Lever is the sensor's place from Config.Origin.
	Value, Variance, Lever lie.Vec3
	// Residual is the innovation: the prediction less the measurement, in its axes.
	// Covariance is the innovation's, and Sigma the root of its diagonal.
	Residual, Sigma lie.Vec3
	Covariance      lie.Mat3
	Distance2       float64 // the normalised innovation squared (NIS)
	TestRatio       float64 // Distance2 over the gate; above 1 the measurement is an outlier
}
