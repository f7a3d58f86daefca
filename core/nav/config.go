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
	// Odometry is a velocity in the sensor's own axes, as from wheels.
	Odometry
)

// Source is an aiding sensor.
type Source struct {
	Kind   Kind
	Toward ins.ErrorDefinition // chooses the T that follows its updates
}

// IMUModel describes the IMU's errors.
type IMUModel struct {
	GyroNoise, AccelNoise         float64 // per √Hz; zero selects a default
	GyroBiasSigma, AccelBiasSigma float64 // at the start
	GyroBiasWalk, AccelBiasWalk   float64 // per √s
}

// Config sets up a Navigator.
type Config struct {
	Sources []Source
	IMU     IMUModel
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
	Axes       lie.Mat3 // from the sensor to the body; for Odometry only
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
}
