# Nav2 for an empty field. Everything else is at its default.
controller_server:
  ros__parameters:
    controller_frequency: 10.0
    failure_tolerance: 0.3
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.8
      rotate_to_heading_angular_vel: 1.0
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.2
      yaw_goal_tolerance: 3.2

bt_navigator:
  ros__parameters:
    bt_loop_duration: 50
    default_server_timeout: 1000

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      rolling_window: true
      width: 5
      height: 5
      plugins: [inflation]
      inflation: {plugin: "nav2_costmap_2d::InflationLayer"}

global_costmap:
  global_costmap:
    ros__parameters:
      rolling_window: true
      width: 40
      height: 40
      update_frequency: 1.0
      plugins: [inflation]
      inflation: {plugin: "nav2_costmap_2d::InflationLayer"}

velocity_smoother:
  ros__parameters:
    max_velocity: [0.8, 0.0, 1.0]
    min_velocity: [-0.8, 0.0, -1.0]
