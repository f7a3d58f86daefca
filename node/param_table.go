package node

import (
	"maps"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

var (
	filterNames      = []string{"ct", "ekf", "left", "right"}
	inputFilterNames = append([]string{"default"}, filterNames...)
	motionModels     = map[string]nav.MotionModel{"auto": nav.Auto, "wheeled": nav.Wheeled, "free": nav.Free}
	parts            = map[string]nav.Part{"gating": nav.Gating, "stops": nav.Stops, "no_slip": nav.NoSlip, "measured_noise": nav.MeasuredNoise}
)

// table defines every parameter, and binds each to its field of p.
func (p *Params) table() []parameter {
	const unstated = "Sigma on each axis for which the message gives no usable variance, m/s."
	imu := &p.imuModel
	return slices.Concat([]parameter{
		{"motion_model", choice{&p.motionModel, slices.Sorted(maps.Keys(motionModels))}, "auto", "`wheeled` assumes no side-slip and no lift, `free` nothing; `auto` is `wheeled` once wheel odometry arrives."},
		{"datum", place{&p.datum}, "[]", "Origin of the map: latitude and longitude in degrees, and metres above the ellipsoid. Unset, it is the first good fix."},
		{"planar", flag{&p.planar}, "false", "Publish zero height, roll and pitch, for 2D stacks. The filter stays 3D."},
		{"output_rate", number{&p.outputRate, 0, 1e4}, "0", "Estimates per second; 0 gives one for each IMU sample."},
		{"use_sim_time", flag{&p.useSimTime}, "false", "Take arrival times from `/clock`."},

		{"frames.earth", frameName{&p.earthFrame}, "earth", "Name of ECEF."},
		{"frames.map", frameName{&p.mapFrame}, "map", "Frame of the estimate: ENU at the datum."},
		{"frames.odom", frameName{&p.odomFrame}, "odom", "Frame in which the pose never jumps."},
		{"frames.base", frameName{&p.baseFrame}, "base_link", "Frame of the vehicle: x forward, y left, z up."},
		{"tf.earth_to_map", flag{&p.earthToMap}, "false", "Publish the datum on `/tf_static`."},
		{"tf.map_to_odom", flag{&p.mapToOdom}, "true", "Publish this transform."},
		{"tf.odom_to_base", choice{&p.odomToBase, []string{"auto", "external"}}, "auto", "`auto` publishes it unless another node does; `external` never does."},
	}, p.imu.rows("imu", "imu/data", "Topic of the IMU."), []parameter{
		{"imu.gyro_scale", number{&p.gyroScale, -1000, 1000}, "1", "Factor that turns the rates into rad/s."},
		{"imu.accel_scale", number{&p.accelScale, -1000, 1000}, "1", "Factor that turns the acceleration into m/s², upward at rest."},
		{"imu.gyro_noise", number{&imu.GyroNoise, 0, 1}, "0", "Gyro noise density, rad/s/√Hz; 0 has it measured."},
		{"imu.accel_noise", number{&imu.AccelNoise, 0, 10}, "0", "Accelerometer noise density, m/s²/√Hz; 0 has it measured."},
		{"imu.gyro_bias_sigma", number{&imu.GyroBiasSigma, 0, 1}, "0.01", "Sigma of the gyro bias at the start, rad/s."},
		{"imu.accel_bias_sigma", number{&imu.AccelBiasSigma, 0, 10}, "0.2", "Sigma of the accelerometer bias at the start, m/s²."},
		{"imu.gyro_bias_walk", number{&imu.GyroBiasWalk, 0, 1}, "0", "Random walk of the gyro bias, rad/s/√s; 0 takes it from the noise."},
		{"imu.accel_bias_walk", number{&imu.AccelBiasWalk, 0, 1}, "0", "Random walk of the accelerometer bias, m/s²/√s; 0 takes it from the noise."},
	}, p.fix.aidingRows("gnss_fix", "gnss/fix", "Topic of the GNSS fixes.", "2", "Horizontal sigma of a fix that states none, m. The vertical is twice this."), []parameter{
		{"gnss_fix.accept_unset_status", flag{&p.acceptUnsetStatus}, "false", "Use fixes with status −2, from a driver that never sets it."},
	}, p.velocity.aidingRows("gnss_velocity", "gnss/velocity", "Topic of the GNSS velocity.", "0.2", unstated), []parameter{
		{"gnss_velocity.axes", choice{&p.velocityAxes, []string{"enu", "ned"}}, "enu", "Its axes, whatever its frame is called."},
	}, p.odometry.aidingRows("odometry", "wheel/odometry", "Topic of the wheel odometry.", "0.1", unstated),
		p.heading.aidingRows("heading", "", "Topic of a dual-antenna or compass heading.", "0.05", "Sigma of a heading that states none, rad."), []parameter{
			{"heading.convention", choice{&p.headingConvention, []string{"enu", "bearing"}}, "enu", "`bearing` is for a yaw that runs clockwise from north."},
			{"heading.offset", number{&p.headingOffset, -2 * math.Pi, 2 * math.Pi}, "0", "Added to the yaw in ENU, rad. Subtract an easterly declination here."},

			{"extra_odometry.topics", topicNames{&p.extraTopics}, "[]", "Further odometry or twist topics, as from a lidar or a camera."},
			{"extra_odometry.filters", choices{&p.extraFilters, inputFilterNames}, "[]", "The `filter` for each of those, in order; any left over get `default`."},
			{"extra_odometry.sigma", number{&p.extra.sigma, 1e-4, 1000}, "0.1", unstated},
		}, p.extra.clockRows("extra_odometry"), p.calibrationRows(), []parameter{
			{"initial.rpy", triple{&p.initialRPY, -4 * math.Pi, 4 * math.Pi, true}, "[]", "Starting roll, pitch and yaw in ENU, rad. Unset, the node aligns itself."},
			{"initial.rpy_sigma", triple{&p.initialSigma, 0, 10, false}, "[0.1, 0.1, 0.1]", "Sigmas of `initial.rpy` about east, north and up, rad."},
			{"filter", choice{&p.filter, filterNames}, "ct", "The T that follows each update. `ct` is `left` for GNSS and heading, and `right` for odometry; `ekf` is none."},
			{"iterations", integer{&p.iterations, 1, 20}, "1", "Linearisations of each update."},
			{"plain", flag{&p.plain}, "false", "Run the paper's 15-state filter alone: no alignment, gating, resets, stop detection or calibration."},
			{"disable", choices{&p.disable, slices.Sorted(maps.Keys(parts))}, "[]", "Parts to switch off."},
		})
}

func (in *inputParams) rows(group, topic, description string) []parameter {
	return append([]parameter{{group + ".topic", topicName{&in.topic, group != "imu"}, topic, description}}, in.clockRows(group)...)
}

func (in *inputParams) clockRows(group string) []parameter {
	return []parameter{
		{group + ".stamps", choice{&in.stamps, []string{"header", "arrival"}}, "header", "Where its time comes from."},
		{group + ".time_offset", number{&in.timeOffset, -4e9, 4e9}, "0", "Added to its time, s."},
	}
}

func (in *inputParams) aidingRows(group, topic, description, sigma, sigmaDescription string) []parameter {
	return append(in.rows(group, topic, description),
		parameter{group + ".sigma", number{&in.sigma, 1e-4, 1000}, sigma, sigmaDescription},
		parameter{group + ".filter", choice{&in.filter, inputFilterNames}, "default", "The `filter` for this input alone."})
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
