// Package nav keeps the filter of package ins right in the field: it starts it, and fuses each
// measurement at its own time, in whatever order they come.
//
// The body frame has the vehicle's axes and its origin at the IMU. Times count from any fixed
// epoch, and estimates are on the IMU's clock. Nothing here is safe for concurrent use.
package nav

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// IMUModel describes the IMU's errors.
type IMUModel struct {
	GyroNoise, AccelNoise         float64 // per √Hz; zero has it measured
	GyroBiasSigma, AccelBiasSigma float64 // at the start
	GyroBiasWalk, AccelBiasWalk   float64 // per √s; zero takes them from the noise
}

// MotionModel says what may be assumed about the vehicle.
type MotionModel int

const (
	// Auto is Wheeled once wheel odometry arrives, or while the motion shows that it holds, and otherwise Free.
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
	// Parking may be how the vehicle stood at the end of an earlier run. Initial wins over it.
	Parking *Parking
	// PoseFrame may be where the poses' own frame lay at the end of an earlier run.
	PoseFrame *Placement
	// PoseDrift is the share of the way by which that frame drifts.
	PoseDrift float64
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
