"""Have Nav2 follow waypoints that are given as a JSON list of [latitude, longitude]. Keep asking until it accepts."""

import json
import sys
import time

import rclpy
from action_msgs.msg import GoalStatus
from geographic_msgs.msg import GeoPoint
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import FollowWaypoints
from rclpy.action import ActionClient
from robot_localization.srv import FromLL


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("mission")

    def result_of(future, seconds=None):
        rclpy.spin_until_future_complete(node, future, timeout_sec=seconds)
        return future.result()

    from_ll = node.create_client(FromLL, "/fromLL")  # the name that Nav2 calls, whatever its namespace
    from_ll.wait_for_service()
    goal = FollowWaypoints.Goal()
    for latitude, longitude in json.loads(sys.argv[1]):
        pose = PoseStamped()
        pose.header.frame_id = "map"
        while not (answer := result_of(from_ll.call_async(FromLL.Request(ll_point=GeoPoint(latitude=latitude, longitude=longitude))), 5)):
            pass
        pose.pose.position = answer.map_point
        goal.poses.append(pose)
    print("asking")

    follower = ActionClient(node, FollowWaypoints, "follow_waypoints")
    follower.wait_for_server()
    handle = None
    while not handle or not handle.accepted:
        time.sleep(0.5)
        handle = result_of(follower.send_goal_async(goal, lambda m: print("toward", m.feedback.current_waypoint)), 5)
    print("accepted")
    outcome = result_of(handle.get_result_async())
    print("succeeded" if outcome.status == GoalStatus.STATUS_SUCCEEDED else "stopped", "missing", len(outcome.result.missed_waypoints))


if __name__ == "__main__":
    main()
