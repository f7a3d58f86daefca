#include <geometry_msgs/msg/twist_stamped.hpp>
#include <rclcpp/node.hpp>
#include <rclcpp_components/register_node_macro.hpp>

// Logs on a timer, which shows that the container's executor and logging still work.
struct Bystander : rclcpp::Node
{
  explicit Bystander(const rclcpp::NodeOptions & options)
  : Node("bystander", options),
    timer(create_wall_timer(std::chrono::seconds(1), [this] {RCLCPP_INFO(get_logger(), "still here");})) {}

  rclcpp::TimerBase::SharedPtr timer;
};

// Offers a GNSS velocity, and says once that someone takes it.
struct Driver : rclcpp::Node
{
  explicit Driver(const rclcpp::NodeOptions & options)
  : Node("driver", options),
    velocity(create_publisher<geometry_msgs::msg::TwistStamped>("gnss/velocity", 10)),
    timer(create_wall_timer(std::chrono::milliseconds(100), [this] {look();})) {}

  void look()
  {
    if (velocity->get_subscription_count() > 0) {
      RCLCPP_INFO(get_logger(), "the velocity has a subscriber");
      timer->cancel();
    }
  }

  rclcpp::Publisher<geometry_msgs::msg::TwistStamped>::SharedPtr velocity;
  rclcpp::TimerBase::SharedPtr timer;
};

RCLCPP_COMPONENTS_REGISTER_NODE(Bystander)
RCLCPP_COMPONENTS_REGISTER_NODE(Driver)
