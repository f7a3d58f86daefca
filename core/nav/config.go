package nav

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// IMUModel describes the IMU's errors. The zero IMUModel stands for that of [DefaultConfig], which suits a MEMS part.
//
// If Config.Sources is empty, each zero field gets its default. Otherwise start from DefaultConfig().IMU: in a Config that lists its Sources, a model with only
// some fields set is taken literally: a bias sigma of zero then declares a sensor with no bias, which no real one is.
type IMUModel struct {
	// The noise densities are in rad/s/√Hz and m/s²/√Hz. At zero they are measured from the data.
	GyroNoise, AccelNoise float64
	// The sigmas of the biases at the start are in rad/s and m/s². The defaults are 0.01 and 0.2.
	GyroBiasSigma, AccelBiasSigma float64
	// The random walks of the biases are in rad/s/√s and m/s²/√s. At zero they are derived from the noise.
	GyroBiasWalk, AccelBiasWalk float64
}

// MotionModel says what may be assumed about the vehicle.
type MotionModel int

const (
	// Auto is Wheeled once wheel odometry arrives, or while the motion shows that it holds, and otherwise Free.
	Auto MotionModel = iota
	// Wheeled neither slips sideways nor lifts off: the non-holonomic constraint holds.
	Wheeled
	// Free assumes nothing, as for a drone or a boat.
	Free
)

// Part is a set of the Navigator's parts, joined with |.
type Part uint

// The parts that [Config.Disabled] can switch off.
const (
	Gating        Part = 1 << iota // the rejection of outliers
	Stops                          // stop detection, with its zero-velocity updates (ZUPT)
	NoSlip                         // the non-holonomic constraint (NHC)
	MeasuredNoise                  // the measurement of the IMU's noise densities
)

// Attitude is a starting attitude, in rad.
type Attitude struct {
	RPY   lie.Vec3 // roll, pitch and yaw of the body in ENU, as lie.FromRPY takes them
	Sigma lie.Vec3 // about east, north and up; zero declares that angle exact
}

// Config sets up a [Navigator]. Its zero value suits most vehicles, and any field may be set alone.
type Config struct {
	// Sources lists the aiding sensors. If it is empty, there is one of each [Kind], at the index int(kind),
	// and a zero Calibration and zero bias sigmas stand for those of [DefaultConfig].
	// To add a source, such as a second receiver, append it to those of DefaultConfig.
	Sources []Source
	// IMU describes the IMU's errors.
	IMU IMUModel
	// Motion is Auto by default.
	Motion MotionModel
	// Origin is the vehicle's origin in the body frame, in m, such as the middle of a car's rear axle.
	// A wheeled vehicle turns about it, unless a measurement of Wheels gives another Lever.
	Origin lie.Vec3
	// Calibration is where each constant starts. Take it from [DefaultCalibration], or from an earlier run.
	// If Sources is given, the zero Calibration declares sensors with no delay and no error of mounting.
	Calibration Calibration
	// Initial may be nil, and the Navigator then finds the attitude itself.
	Initial *Attitude
	// Parking may be what [Navigator.Parking] returned at the end of an earlier run. Initial wins over it.
	Parking *Parking
	// PoseFrame may be what [Navigator.PoseFrame] returned at the end of an earlier run.
	PoseFrame *Placement
	// PoseDrift is the drift of the poses' own frame per distance driven: about 0.01 for lidar or visual
	// odometry, and zero for localisation in a finished map.
	PoseDrift float64
	// Iterations of each update; zero means one.
	Iterations int
	// Plain runs the paper's 15-state filter alone, from the first fix: no alignment, gating, resets or calibration.
	Plain bool
	// Disabled switches parts off.
	Disabled Part
	// Journal, if set, records the run for [Navigator.Smooth].
	Journal Journal
	// OnOutcome, if set, is told once what became of each measurement. It is called from within
	// the Navigator's methods, and must not give that more data.
	OnOutcome func(Outcome)
}

// DefaultConfig returns what the zero Config stands for, written out so that it can be edited:
// one source of each [Kind] at the index int(kind), the biases of a MEMS IMU, and [DefaultCalibration].
// A source that gets no measurements has no effect.
func DefaultConfig() Config {
	c := Config{IMU: IMUModel{GyroBiasSigma: 0.01, AccelBiasSigma: 0.2}, Calibration: DefaultCalibration()}
	for kind := Kind(0); kind.known(); kind++ {
		c.Sources = append(c.Sources, Source{Kind: kind, Toward: kind.Toward()})
	}
	return c
}
