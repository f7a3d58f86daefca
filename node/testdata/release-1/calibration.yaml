# Written by cteskf. Each calibration is [value, sigma], and goes on being learned.
/**:
  ros__parameters:
    motion_model: wheeled
    imu.topic: "/imu/data"
    gnss_fix.topic: "/gnss/fix"
    gnss_velocity.topic: "/gnss/velocity"
    odometry.topic: "/wheel/odometry"
    calibration.gnss_fix_delay: [-0.0058, 0.019]
    calibration.gnss_velocity_delay: [-0.00399, 0.028]
    calibration.odometry_delay: [0.63631, 0.022]
    calibration.wheel_scale: [1.00174, 0.0019]
    calibration.mount_pitch: [0.04288, 0.0014]
    calibration.mount_yaw: [0.00389, 0.0033]
    calibration.pivot: [-0.91487, 0.077]
    calibration.squat: [0.00359, 0.00074]
