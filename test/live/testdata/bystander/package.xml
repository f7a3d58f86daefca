<?xml version="1.0"?>
<package format="3">
  <name>bystander</name>
  <version>0.0.0</version>
  <description>Ordinary rclcpp components, for the live tests</description>
  <maintainer email="maintainers@ct-eskf.example">ct_eskf maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <depend>geometry_msgs</depend>
  <depend>rclcpp_components</depend>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
