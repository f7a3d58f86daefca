<launch>
  <!-- The node is loaded before one driver, and after the other. -->
  <node_container pkg="rclcpp_components" exec="component_container" name="container" namespace="" output="screen">
    <composable_node pkg="ct_eskf" plugin="ct_eskf::Node" name="ct_eskf" namespace="a"/>
    <composable_node pkg="bystander" plugin="Driver" name="driver" namespace="a"/>
    <composable_node pkg="bystander" plugin="Driver" name="driver" namespace="b"/>
    <composable_node pkg="ct_eskf" plugin="ct_eskf::Node" name="ct_eskf" namespace="b"/>
  </node_container>
</launch>
