<launch>
  <arg name="robot" default=""/>
  <let name="nav2_params" value="$(dirname)/nav2.yaml"/>
  <group>
    <push-ros-namespace namespace="$(var robot)"/>
    <include file="$(find-pkg-share nav2_bringup)/launch/navigation_launch.py">
      <arg name="namespace" value="$(var robot)"/>
      <arg name="params_file" value="$(var nav2_params)"/>
      <arg name="autostart" value="false"/>
    </include>
  </group>
</launch>
