# The robot of Nav2's GPS tutorial. It is the default of nav2_gps.launch.xml.
/**:
  ros__parameters:
    motion_model: wheeled
    planar: true

    # The tutorial's IMU gives a true heading, so the robot has one before it moves.
    # Remove this line if yours has no compass. The name follows the launch file's imu_topic.
    heading.topic: imu/data

    # With RTK, this has the node cease to be ready when the receiver drops to ordinary fixes.
    # ready.position_sigma: 0.1

    # On a real robot, keep the map and the heading through a restart.
    # state_file: ~/.ros/ct_eskf_state.yaml
