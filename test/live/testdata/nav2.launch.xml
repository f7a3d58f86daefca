<launch>
  <arg name="robot" default=""/>
  <group>
    <push-ros-namespace namespace="$(var robot)"/>
    <include file="$(find-pkg-share nav2_bringup)/launch/navigation_launch.py">
      <arg name="namespace" value="$(var robot)"/>
      <arg name="params_file" value="$(dirname)/nav2.yaml"/>
      <arg name="autostart" value="false"/>
    </include>
  </group>
</launch>
