<?xml version="1.0"?>
<package format="3">
  <name>ublox_msgs</name>
  <version>0.0.0</version>
  <description>A message type for the live tests</description>
  <maintainer email="maintainers@ct-eskf.example">ct_eskf maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
