"""Simulate a differential-drive robot with RTK in real time, and follow cmd_vel.

It prints its true pose, and the pose in odom that TF gives. SIGUSR1 kills its IMU.
"""

import json
import math
import random
import signal
import time

import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import Imu, NavSatFix
from tf2_msgs.msg import TFMessage
from tf2_ros import StaticTransformBroadcaster

LATITUDE, LONGITUDE, ALTITUDE = 47.4, 8.5, 450.0
METRES_NORTH, METRES_EAST = 111186.6, 75492.0  # in a degree, there
ANTENNA = -0.2  # m ahead of base_link
PERIOD = 0.02


def toward(value: float, goal: float, most: float) -> float:
    return value + max(min(goal - value, most), -most)


class Robot(Node):
    def __init__(self) -> None:
        super().__init__("robot")
        self.x = self.y = self.speed = self.rate = 0.0
        self.yaw = math.radians(170)
        self.command, self.commanded_at = Twist(), 0.0
        self.summed = [0.0, 0.0, 0.0]  # x, y and yaw, by wheels that read high
        self.imu_alive = True
        self.steps, self.stepped_at = 0, time.monotonic()
        self.imu = self.create_publisher(Imu, "imu/data", 50)
        self.fix = self.create_publisher(NavSatFix, "gps/fix", 10)
        self.wheels = self.create_publisher(Odometry, "odom", 10)
        self.create_subscription(Twist, "cmd_vel", self.obey, 10)
        self.create_subscription(TFMessage, "/tf", self.report_odom, 100)
        antenna = TransformStamped(child_frame_id="gps_link")
        antenna.header.frame_id = "base_link"
        antenna.transform.translation.x = ANTENNA
        self.static = StaticTransformBroadcaster(self)
        self.static.sendTransform(antenna)
        self.create_timer(PERIOD, self.step)

    def obey(self, command: Twist) -> None:
        self.command, self.commanded_at = command, time.monotonic()

    def report_odom(self, message: TFMessage) -> None:
        for link in message.transforms:
            if link.child_frame_id == "base_link":
                place, q = link.transform.translation, link.transform.rotation
                seconds = link.header.stamp.sec + link.header.stamp.nanosec / 1e9
                print("odom", json.dumps({"Time": seconds, "X": place.x, "Y": place.y, "Yaw": 2 * math.atan2(q.z, q.w)}))

    def step(self) -> None:
        now = time.monotonic()
        dt, self.stepped_at = now - self.stepped_at, now
        wanted = self.command if now - self.commanded_at < 0.5 else Twist()
        speed, rate = toward(self.speed, wanted.linear.x, 1.5 * dt), toward(self.rate, wanted.angular.z, 3 * dt)
        acceleration, way, turn = (speed - self.speed) / dt, (speed + self.speed) / 2 * dt, (rate + self.rate) / 2 * dt
        self.x += way * math.cos(self.yaw + turn / 2)
        self.y += way * math.sin(self.yaw + turn / 2)
        self.yaw, self.speed, self.rate = self.yaw + turn, speed, rate
        x, y, yaw = self.summed
        self.summed = [x + 1.02 * way * math.cos(yaw + 0.55 * turn), y + 1.02 * way * math.sin(yaw + 0.55 * turn), yaw + 1.1 * turn]
        self.steps += 1
        stamp = self.get_clock().now()
        print("truth", json.dumps({"Time": stamp.nanoseconds / 1e9, "X": self.x, "Y": self.y, "Yaw": self.yaw, "Speed": speed}))
        if self.imu_alive:
            self.send_imu(stamp.to_msg(), acceleration)
        if self.steps % 2 == 0:
            self.send_wheels(stamp.to_msg())
        if self.steps % 10 == 0:
            self.send_fix(stamp.to_msg())

    def send_imu(self, stamp: Time, acceleration: float) -> None:
        m = Imu()
        m.header.stamp, m.header.frame_id = stamp, "base_link"
        m.orientation_covariance[0] = -1.0
        gyro, force = m.angular_velocity, m.linear_acceleration
        gyro.x, gyro.y, gyro.z = (random.gauss(mean, 0.003) for mean in (0.002, -0.003, self.rate + 0.004))
        force.x, force.y, force.z = (random.gauss(mean, 0.04) for mean in (acceleration + 0.05, self.speed * self.rate - 0.04, 9.83))
        self.imu.publish(m)

    def send_wheels(self, stamp: Time) -> None:
        m = Odometry(child_frame_id="base_link")
        m.header.stamp, m.header.frame_id = stamp, "odom"
        pose = m.pose.pose
        pose.position.x, pose.position.y, yaw = self.summed
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        m.twist.twist.linear.x = self.speed * random.gauss(1.02, 0.02)
        m.twist.twist.angular.z = self.rate * random.gauss(1.1, 0.02)
        self.wheels.publish(m)

    def send_fix(self, stamp: Time) -> None:
        m = NavSatFix(position_covariance_type=NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN)
        m.header.stamp, m.header.frame_id = stamp, "gps_link"
        m.status.status = 2
        m.latitude = LATITUDE + random.gauss(self.y + ANTENNA * math.sin(self.yaw), 0.02) / METRES_NORTH
        m.longitude = LONGITUDE + random.gauss(self.x + ANTENNA * math.cos(self.yaw), 0.02) / METRES_EAST
        m.altitude = random.gauss(ALTITUDE, 0.04)
        m.position_covariance[0] = m.position_covariance[4] = 0.02**2
        m.position_covariance[8] = 0.04**2
        self.fix.publish(m)


def main() -> None:
    rclpy.init()
    robot = Robot()
    signal.signal(signal.SIGUSR1, lambda *_: setattr(robot, "imu_alive", False))
    rclpy.spin(robot)


if __name__ == "__main__":
    main()
