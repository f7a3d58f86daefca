package node

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

var (
	filterNames      = []string{"ct", "ekf", "left", "right"}
	inputFilterNames = append([]string{"default"}, filterNames...)
	// These two are in the order of nav's constants.
	motionNames = []string{"auto", "wheeled", "free"}
	partNames   = []string{"gating", "stops", "no_slip", "measured_noise"}
)

// table defines every parameter, and binds each to its field of p.
func (p *Params) table() []parameter {
	imu := &p.imuModel
	const filterOfInput = "The `filter` for this input alone."
	return append([]parameter{
		{"motion_model", choice{&p.motionModel, motionNames}, "auto", "`wheeled` assumes no side-slip and no lift, `free` nothing; `auto` is `wheeled` once wheel odometry arrives."},
		{"filter", choice{&p.filter, filterNames}, "ct", "The T that follows each update. `ct` is `left` for GNSS and `right` for odometry; `ekf` is none."},
		{"iterations", integer{&p.iterations, 1, 20}, "1", "Linearisations of each update."},
		{"plain", flag{&p.plain}, "false", "Run the paper's 15-state filter alone: no alignment, gating, resets, stops or calibration."},
		{"disable", choices{&p.disable, partNames}, "[]", "Parts to switch off."},
		{"initial.rpy", triple{&p.initialRPY, -2 * math.Pi, 2 * math.Pi, true}, "[]", "Starting roll, pitch and yaw in ENU, rad. Unset, the node aligns itself."},
		{"initial.rpy_sigma", triple{&p.initialSigma, 0, 10, false}, "[0.1, 0.1, 0.1]", "Sigmas of `initial.rpy` about east, north and up, rad."},

		{"frames.map", frameName{&p.mapFrame}, "map", "Frame of the estimate: ENU at the datum."},
		{"frames.base", frameName{&p.baseFrame}, "base_link", "Frame of the vehicle: x forward, y left, z up."},

		{"imu.topic", topicName{&p.imu.topic, false}, "imu/data", "Topic of the IMU."},
		{"imu.gyro_noise", number{&imu.GyroNoise, 0, 1}, "0", "Gyro noise density, rad/s/√Hz; 0 leaves it to the node."},
		{"imu.accel_noise", number{&imu.AccelNoise, 0, 10}, "0", "Accelerometer noise density, m/s²/√Hz; 0 leaves it to the node."},
		{"imu.gyro_bias_sigma", number{&imu.GyroBiasSigma, 0, 1}, "0.01", "Sigma of the gyro bias at the start, rad/s."},
		{"imu.accel_bias_sigma", number{&imu.AccelBiasSigma, 0, 10}, "0.2", "Sigma of the accelerometer bias at the start, m/s²."},
		{"imu.gyro_bias_walk", number{&imu.GyroBiasWalk, 0, 1}, "0", "Random walk of the gyro bias, rad/s/√s; 0 leaves it to the node."},
		{"imu.accel_bias_walk", number{&imu.AccelBiasWalk, 0, 1}, "0", "Random walk of the accelerometer bias, m/s²/√s; 0 leaves it to the node."},

		{"gnss_fix.topic", topicName{&p.fix.topic, true}, "gnss/fix", "Topic of the GNSS fixes."},
		{"gnss_fix.sigma", number{&p.fix.sigma, 1e-4, 1000}, "2", "Horizontal sigma of a fix that states none, m. The vertical is twice this."},
		{"gnss_fix.filter", choice{&p.fix.filter, inputFilterNames}, "default", filterOfInput},

		{"gnss_velocity.topic", topicName{&p.velocity.topic, true}, "gnss/velocity", "Topic of the GNSS velocity, in ENU."},
		{"gnss_velocity.sigma", number{&p.velocity.sigma, 1e-4, 30}, "0.2", "Sigma on each axis for which the message gives no usable variance, m/s."},
		{"gnss_velocity.filter", choice{&p.velocity.filter, inputFilterNames}, "default", filterOfInput},

		{"odometry.topic", topicName{&p.odometry.topic, true}, "wheel/odometry", "Topic of the wheel odometry."},
		{"odometry.sigma", number{&p.odometry.sigma, 1e-4, 30}, "0.1", "Sigma on each axis for which the message gives no usable variance, m/s."},
		{"odometry.filter", choice{&p.odometry.filter, inputFilterNames}, "default", filterOfInput},
	}, p.calibrationRows()...)
}

// calibration is one of the constants that the filter learns.
type calibration struct {
	name, unit  string
	field       *nav.Constant
	reach       float64 // how far from its default it may be set
	description string
}

func calibrations(c *nav.Calibration) []calibration {
	return []calibration{
		{"gnss_fix_delay", "s", &c.FixDelay, 1.5, "How much later than the IMU the fixes stamp an instant, s."},
		{"gnss_velocity_delay", "s", &c.GroundVelocityDelay, 1.5, "The same for the GNSS velocity, s."},
		{"odometry_delay", "s", &c.WheelDelay, 1.5, "The same for the wheels, s."},
		{"wheel_scale", "", &c.WheelScale, 0.5, "Speed that the wheels report over the true speed."},
		{"mount_pitch", "rad", &c.MountPitch, 1, "Pitch of the IMU on the vehicle beyond what TF says, rad."},
		{"mount_yaw", "rad", &c.MountYaw, 1, "Yaw of the IMU on the vehicle beyond what TF says, rad."},
		{"pivot", "m", &c.Pivot, 10, "How far ahead of the base frame the point lies that does not slip sideways in a turn, m."},
		{"squat", "rad per m/s²", &c.Squat, 1, "How far the nose rises for each m/s² of forward acceleration, rad."},
	}
}

func (p *Params) calibrationRows() (rows []parameter) {
	defaults := nav.DefaultCalibration()
	start := calibrations(&defaults)
	for i, c := range calibrations(&p.calibration) {
		initial := start[i].field
		rows = append(rows, parameter{
			"calibration." + c.name, constant{c.field, initial.Value - c.reach, initial.Value + c.reach}, constant{field: initial}.String(), c.description,
		})
	}
	return rows
}
