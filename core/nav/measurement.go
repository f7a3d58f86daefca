package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Measurement is one reading of a source, for [Navigator.Add]. Every number in it must be finite, or it is refused.
type Measurement struct {
	// Source is an index into Config.Sources. With the default ones it is int(kind), such as int(Barometer).
	Source int
	// Time is when it was made, on the IMU's clock. A small constant delay is learned.
	Time time.Duration
	// Value is as the source's [Kind] says.
	Value lie.Vec3
	// Covariance is that of Value, such as lie.Diag(lie.Splat(sigma*sigma)). Zero claims the best that
	// such a sensor can do, until its scatter shows otherwise; for a Heading it is refused.
	Covariance lie.Mat3
	// Measured names the axes that hold a value. With none, the measurement is refused.
	// A Heading, a Magnetometer and a Barometer do not need it.
	Measured [3]bool
	// Lever is the sensor's place in the body frame, in m. Zero is at the IMU.
	Lever lie.Vec3
	// Axes is the rotation from the sensor to the body, for Odometry, Wheels, Heading and Magnetometer.
	// Zero stands for the identity. For a Pose it is from the vehicle to its frame, and is needed with AngleVariance.
	Axes lie.Mat3
	// YawRate is for Wheels, in rad/s and positive to the left, or zero if it is unknown.
	YawRate float64

	// AngleVariance is that of a Pose's attitude about the axes of its frame, in rad², and zero for an angle that it lacks.
	AngleVariance lie.Vec3
	// Frame is where a Pose's frame lies, if that is known, and must not change while the Navigator runs.
	// If it is nil the place is learned, for which the first pose must have a yaw.
	Frame *earth.Frame
}

// Verdict is what became of a measurement.
type Verdict int

// The verdicts.
const (
	Used    Verdict = iota // it was fused
	Waiting                // the filter was not ready for it
	TooOld                 // it is older than the history that is kept
	TooNew                 // it is too far ahead of the IMU
	Outlier                // it disagrees with the estimate, or has a Fault
)

// Fault is why a measurement is an Outlier, if not for its innovation alone. Zero means none.
type Fault int

// The faults.
const (
	// Frozen means that a receiver repeats one value while the vehicle moves.
	Frozen Fault = iota + 1
	// SetAside means that the source has kept disagreeing with the others, and is not fused until it fits again.
	SetAside
	// Disturbed means that a magnetic field has not turned as the gyro says.
	Disturbed
	// Invalid means that the measurement was refused untested, as NaN or incomplete. [Navigator.Err] says why.
	Invalid
)

// Outcome reports on one measurement, to [Config.OnOutcome]. Its innovation is zero for one that was not tested.
type Outcome struct {
	Source  int           // index into Config.Sources
	Time    time.Duration // the measurement's
	Verdict Verdict
	Fault   Fault // set only for an Outlier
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
