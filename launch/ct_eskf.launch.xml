<launch>
  <!-- The group keeps these arguments from reaching what a parent includes next, such as Nav2. -->
  <group>
    <arg name="params_file" default="$(find-pkg-share ct_eskf)/params/ct_eskf.yaml" description="ROS 2 parameter file"/>
    <arg name="namespace" default="" description="namespace of the node and of its relative topics"/>
    <arg name="use_sim_time" default="false" description="take the time from /clock"/>
    <arg name="imu_topic" default="imu/data" description="sensor_msgs/Imu"/>
    <arg name="gnss_fix_topic" default="gnss/fix" description="sensor_msgs/NavSatFix"/>
    <arg name="gnss_velocity_topic" default="gnss/velocity" description="GNSS velocity in ENU, of any twist or vector type"/>
    <arg name="odometry_topic" default="wheel/odometry" description="wheel odometry"/>
    <arg name="output_topic" default="odometry/filtered" description="the estimate, as nav_msgs/Odometry"/>
    <arg name="shadow" default="false" description="run beside another estimator: no TF, and every output and service under ct_eskf/"/>

    <set_parameter if="$(var use_sim_time)" name="use_sim_time" value="true"/>
    <include file="$(find-pkg-share ct_eskf)/launch/node.launch.py"/>
  </group>
</launch>
