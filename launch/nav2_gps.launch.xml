<launch>
  <!-- Stands in for dual_ekf_navsat.launch.py of Nav2's GPS tutorial. docs/nav2.md explains it. -->
  <group>
    <arg name="localization_params_file" default="$(find-pkg-share ct_eskf)/params/nav2_gps.yaml" description="this node's parameters, not Nav2's"/>
    <arg name="namespace" default="" description="namespace of the node and of Nav2"/>
    <arg name="use_sim_time" default="true" description="false on a real robot"/>
    <arg name="hold_nav2" default="false" description="keep Nav2 inactive, and the robot still, while the node is not ready"/>
    <arg name="global_from_ll" default="true" description="offer /fromLL under a namespace too; false for all but one of several robots"/>
    <arg name="imu_topic" default="imu" description="sensor_msgs/Imu; imu/data stands in for imu while that is silent"/>
    <arg name="gnss_fix_topic" default="gps/fix" description="sensor_msgs/NavSatFix"/>
    <arg name="odometry_topic" default="odom" description="wheel odometry"/>
    <arg name="shadow" default="false" description="run beside another estimator: no TF, and every output and service under ct_eskf/"/>

    <group unless="$(var shadow)">
      <node if="$(var hold_nav2)" pkg="ct_eskf" exec="hold_nav2" name="hold_nav2" namespace="$(var namespace)" output="screen" respawn="true" respawn_delay="1"/>
    </group>

    <set_parameter if="$(var global_from_ll)" name="global_from_ll" value="true"/>
    <!-- The tutorial's robot publishes imu/data from Jazzy on. That name is remapped to imu_topic, so the fallback needs another. -->
    <set_parameter if="$(eval '\'$(var imu_topic)\' == \'imu\'')" name="imu.fallback_topic" value="imu/fallback"/>
    <set_remap from="imu/fallback" to="imu/data"/>
    <set_remap from="gnss/filtered" to="gps/filtered"/>
    <include file="$(find-pkg-share ct_eskf)/launch/ct_eskf.launch.xml">
      <arg name="params_file" value="$(var localization_params_file)"/>
      <arg name="output_topic" value="odometry/global"/>
    </include>
  </group>
</launch>
