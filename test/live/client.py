"""Send a drive with rclpy, and record the odometry that comes back.

Every message is decoded and encoded again by ROS's own code, so nothing here shares the node's.
"""

import argparse
import base64
import json
import math
import time

import rclpy
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rosidl_runtime_py.utilities import get_message


def qos_for(topic: str) -> QoSProfile:
    if topic.endswith("/tf_static"):
        return QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    if "gnss" in topic:
        return QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
    return QoSProfile(depth=100)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("drive", help="JSON list of messages; may be empty")
    parser.add_argument("odometry", help="topic to record")
    parser.add_argument("result", help="JSON file to write")
    parser.add_argument("--speed", type=float, default=10)
    args = parser.parse_args()
    with open(args.drive) as file:
        drive = json.load(file)

    rclpy.init()
    node = rclpy.create_node("client")
    heard: list[Odometry] = []
    node.create_subscription(Odometry, args.odometry, heard.append, QoSProfile(depth=100000))
    types = {m["Topic"]: get_message(m["Type"]) for m in drive}
    publishers = {topic: node.create_publisher(kind, topic, qos_for(topic)) for topic, kind in types.items()}

    def listen(seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            rclpy.spin_once(node, timeout_sec=left)

    while not all(p.get_subscription_count() for p in publishers.values()) or not node.count_publishers(args.odometry):
        listen(0.1)
    listen(3)  # the other side's matching lags ours
    print("connected")

    for previous, m in zip(drive[:1] + drive, drive):
        listen((m["Arrival"] - previous["Arrival"]) / args.speed)
        publishers[m["Topic"]].publish(deserialize_message(base64.b64decode(m["Data"]), types[m["Topic"]]))
    count = 0
    while not heard or count < len(heard):
        count = len(heard)
        listen(2)

    rows = [
        {
            "Stamp": m.header.stamp.sec * 10**9 + m.header.stamp.nanosec,
            "Frames": f"{m.header.frame_id} {m.child_frame_id}",
            "Position": {axis.upper(): getattr(m.pose.pose.position, axis) for axis in "xyz"},
            "Yaw": 2 * math.atan2(m.pose.pose.orientation.z, m.pose.pose.orientation.w),  # if it is level
            "YawVariance": m.pose.covariance[35],
        }
        for m in heard
    ]
    with open(args.result, "w") as file:
        json.dump(rows, file)


if __name__ == "__main__":
    main()
