<?xml version="1.0"?>
<package format="3">
  <name>ct_eskf</name>
  <version>0.1.0</version>
  <description>Localisation from IMU, GNSS and wheel odometry with a covariance-transformation error-state Kalman filter</description>
  <maintainer email="maintainers@ct-eskf.example">ct_eskf maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- Go is needed too; the distributions' packages of it are too old. -->
  <buildtool_depend>ament_cmake</buildtool_depend>

  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>rcl_interfaces</depend>
  <depend>rcl_yaml_param_parser</depend>
  <depend>rclcpp</depend>
  <depend>rclcpp_components</depend>
  <depend>rcutils</depend>
  <depend>rmw</depend>
  <depend>rmw_implementation</depend>
  <depend>rosidl_runtime_c</depend>
  <depend>rosidl_typesupport_c</depend>
  <depend>rosidl_typesupport_interface</depend>
  <depend>unique_identifier_msgs</depend>

  <!-- fromLL, toLL, datum and set_pose are offered where robot_localization is installed, and GPSFix is taken where gps_msgs is.
       Only play.launch.xml needs rosbag2, and only hold_nav2 needs Nav2. -->
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosbag2_storage_default_plugins</exec_depend>
  <exec_depend>rosbag2_storage_mcap</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
