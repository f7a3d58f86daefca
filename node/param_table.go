package node

// table defines every parameter, and binds each to its field of p.
func (p *Params) table() []parameter {
	imu := &p.imuModel
	return []parameter{
		{"frames.map", frameName{&p.mapFrame}, "map", "Frame of the estimate: ENU at the datum."},
		{"frames.base", frameName{&p.baseFrame}, "base_link", "Frame of the vehicle: x forward, y left, z up."},

		{"imu.topic", topicName{&p.imu.topic, false}, "imu/data", "Topic of the IMU."},
		{"imu.gyro_noise", number{&imu.GyroNoise, 0, 1}, "0", "Gyro noise density, rad/s/√Hz; 0 leaves it to the node."},
		{"imu.accel_noise", number{&imu.AccelNoise, 0, 10}, "0", "Accelerometer noise density, m/s²/√Hz; 0 leaves it to the node."},
		{"imu.gyro_bias_sigma", number{&imu.GyroBiasSigma, 0, 1}, "0.01", "Sigma of the gyro bias at the start, rad/s."},
		{"imu.accel_bias_sigma", number{&imu.AccelBiasSigma, 0, 10}, "0.2", "Sigma of the accelerometer bias at the start, m/s²."},
		{"imu.gyro_bias_walk", number{&imu.GyroBiasWalk, 0, 1}, "3e-5", "Random walk of the gyro bias, rad/s/√s."},
		{"imu.accel_bias_walk", number{&imu.AccelBiasWalk, 0, 1}, "5e-4", "Random walk of the accelerometer bias, m/s²/√s."},

		{"gnss_fix.topic", topicName{&p.fix.topic, true}, "gnss/fix", "Topic of the GNSS fixes."},
		{"gnss_fix.sigma", number{&p.fix.sigma, 1e-4, 1000}, "2", "Horizontal sigma of a fix that states none, m. The vertical is twice this."},

		{"gnss_velocity.topic", topicName{&p.velocity.topic, true}, "gnss/velocity", "Topic of the GNSS velocity, in ENU."},
		{"gnss_velocity.sigma", number{&p.velocity.sigma, 1e-4, 30}, "0.2", "Sigma on each axis for which the message gives no usable variance, m/s."},

		{"odometry.topic", topicName{&p.odometry.topic, true}, "wheel/odometry", "Topic of the wheel odometry."},
		{"odometry.sigma", number{&p.odometry.sigma, 1e-4, 30}, "0.3", "Sigma on each axis for which the message gives no usable variance, m/s."},
	}
}
