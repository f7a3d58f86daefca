"""Look a transform up with tf2 until it is there, and print its translation."""

import sys

import rclpy
from rclpy.time import Time
from tf2_ros import Buffer, TransformListener


def main() -> None:
    parent, child = sys.argv[1:3]
    rclpy.init()
    node = rclpy.create_node("lookup")
    buffer = Buffer()
    listener = TransformListener(buffer, node)
    while not buffer.can_transform(parent, child, Time()):
        rclpy.spin_once(node, timeout_sec=0.1)
    t = buffer.lookup_transform(parent, child, Time()).transform.translation
    print("translation", t.x, t.y, t.z)
    print(buffer.all_frames_as_string())
    listener.unregister()


if __name__ == "__main__":
    main()
