<launch>
  <!-- Plays a bag through the node. It takes the arguments of ct_eskf.launch.xml too. -->
  <arg name="bag" description="folder or file of a ROS 2 bag"/>
  <arg name="rate" default="1.0" description="speed of playback"/>

  <include file="$(find-pkg-share ct_eskf)/launch/ct_eskf.launch.xml">
    <arg name="use_sim_time" value="true"/>
  </include>
  <!-- The delay lets the node find the player before the first message. -->
  <executable cmd="ros2 bag play $(var bag) --clock --rate $(var rate) --delay 3 --disable-keyboard-controls" output="screen"/>
</launch>
