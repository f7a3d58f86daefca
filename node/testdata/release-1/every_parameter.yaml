# Every parameter of the first release, each at a value that is not its default.
/**:
  ros__parameters:
    motion_model: free
    datum: [47.4, 8.5, 450.0]
    planar: true
    output_rate: 25.0
    use_sim_time: true
    frames.earth: "rover/earth"
    frames.map: "rover/map"
    frames.odom: "rover/odom"
    frames.base: "rover/base_link"
    tf.earth_to_map: true
    tf.map_to_odom: false
    tf.odom_to_base: external
    imu.topic: "/rover/imu"
    imu.stamps: arrival
    imu.time_offset: -0.014
    imu.gyro_scale: 0.0174533
    imu.accel_scale: 9.80665
    imu.gyro_noise: 0.0002
    imu.accel_noise: 0.003
    imu.gyro_bias_sigma: 0.02
    imu.accel_bias_sigma: 0.3
    imu.gyro_bias_walk: 0.00001
    imu.accel_bias_walk: 0.0004
    gnss_fix.topic: "/rover/gnss_fix"
    gnss_fix.stamps: arrival
    gnss_fix.time_offset: -0.025
    gnss_fix.sigma: 0.26
    gnss_fix.filter: ct
    gnss_fix.accept_unset_status: true
    gnss_velocity.topic: "/rover/gnss_velocity"
    gnss_velocity.stamps: arrival
    gnss_velocity.time_offset: -0.031
    gnss_velocity.sigma: 0.32
    gnss_velocity.filter: ekf
    gnss_velocity.axes: ned
    odometry.topic: "/rover/odometry"
    odometry.stamps: arrival
    odometry.time_offset: -0.037
    odometry.sigma: 0.38
    odometry.filter: left
    heading.topic: "/rover/heading"
    heading.stamps: arrival
    heading.time_offset: -0.042
    heading.sigma: 0.43
    heading.filter: right
    heading.convention: bearing
    heading.offset: -0.05
    extra_odometry.topics: ["lidar/odometry", "camera/odometry"]
    extra_odometry.filters: [left, default]
    extra_odometry.sigma: 0.49
    extra_odometry.stamps: arrival
    extra_odometry.time_offset: -0.051
    calibration.gnss_fix_delay: [0.052, 0.0052]
    calibration.gnss_velocity_delay: [0.053, 0.0053]
    calibration.odometry_delay: [0.054, 0.0054]
    calibration.wheel_scale: [1.02, 0.01]
    calibration.mount_pitch: [0.056, 0.0056]
    calibration.mount_yaw: [0.057, 0.0057]
    calibration.pivot: [0.058, 0.0058]
    calibration.squat: [0.059, 0.0059]
    initial.rpy: [0.01, -0.02, 1.5]
    initial.rpy_sigma: [0.05, 0.06, 0.7]
    filter: right
    iterations: 3
    plain: true
    disable: [gating, measured_noise, no_slip, stops]
