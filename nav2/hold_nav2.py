#!/usr/bin/env python3
"""Let Nav2 drive only while ct_eskf is ready. docs/nav2.md explains it.

A short no brakes the robot by the limits of Nav2's velocity smoother, and the mission goes on after it.
A long one cancels the goals, and has Nav2's lifecycle manager pause it.
"""

import contextlib
import signal
import time
from typing import TypeVar

import rclpy
from action_msgs.srv import CancelGoal
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import ManageLifecycleNodes
from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

SILENCE = 0.5  # s; the node repeats its verdict at least five times a second
DISCOVERY = 3.0  # s for DDS to bring the first verdict
QUICK = 2.0  # s for a service that only answers
SLOW = 120.0  # s for one that changes the state of every Nav2 node
LIMITS = ["max_velocity", "min_velocity"]
# The outer actions come first, since a waypoint follower would answer the end of an inner one with its next waypoint.
ACTIONS = ["follow_gps_waypoints", "follow_waypoints", "navigate_through_poses", "navigate_to_pose", "follow_path", "spin", "backup", "drive_on_heading"]

Request = TypeVar("Request")
Response = TypeVar("Response")


class Unanswered(Exception):
    """A service of Nav2 is not there, or has not answered."""


class Refused(Exception):
    """Nav2's lifecycle manager has failed to change the state of one of its nodes."""


class Hold(Node):
    def __init__(self) -> None:
        super().__init__("hold_nav2")
        manager = self.declare_parameter("lifecycle_manager", "lifecycle_manager_navigation").value
        smoother = self.declare_parameter("velocity_smoother", "velocity_smoother").value
        self.patience = self.declare_parameter("patience", 5.0).value

        self.manage = self.create_client(ManageLifecycleNodes, f"{manager}/manage_nodes")
        self.is_active = self.create_client(Trigger, f"{manager}/is_active")
        self.controller_state = self.create_client(GetState, "controller_server/get_state")
        self.get_limits = self.create_client(GetParameters, f"{smoother}/get_parameters")
        self.set_limits = self.create_client(SetParameters, f"{smoother}/set_parameters")
        self.cancels = [self.create_client(CancelGoal, f"{action}/_action/cancel_goal") for action in ACTIONS]
        self.create_subscription(Bool, "ct_eskf/ready", self.hear, QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL))

        self.said_ready: bool | None = None
        self.probe: Future | None = None  # of the controller's state
        self.probed_at = 0.0
        self.last_ready = -float("inf")
        self.driving = False  # this node has let Nav2 go, and has not paused it since
        self.braked = False
        self.own_limits: list[ParameterValue] = []  # the smoother's, while they have yet to be given back

    def hear(self, message: Bool) -> None:
        self.said_ready = message.data
        if message.data:
            self.last_ready = time.monotonic()

    def call(self, client: Client, request: Request, seconds: float = QUICK) -> Response:
        if not client.service_is_ready():
            raise Unanswered(client.srv_name)
        future = client.call_async(request)
        rclpy.spin_until_future_complete(self, future, timeout_sec=seconds)
        if not future.done():
            client.remove_pending_request(future)
            raise Unanswered(client.srv_name)
        return future.result()

    def is_ready(self) -> bool:
        return bool(self.said_ready) and time.monotonic() - self.last_ready < SILENCE

    def step(self) -> None:
        if self.is_ready():
            self.let_go()
        elif self.driving and time.monotonic() - self.last_ready < self.patience:
            self.brake()
        else:
            self.pause()

    def nav2_is_active(self) -> bool:
        return self.call(self.is_active, Trigger.Request(), SLOW).success  # the manager answers once it has ended a startup

    def command(self, command: int) -> None:
        if not self.call(self.manage, ManageLifecycleNodes.Request(command=command), SLOW).success:
            raise Refused

    def let_go(self) -> None:
        if not self.driving:
            if not self.nav2_is_active():
                configured = self.call(self.controller_state, GetState.Request()).current_state.id != State.PRIMARY_STATE_UNCONFIGURED
                self.command(ManageLifecycleNodes.Request.RESUME if configured else ManageLifecycleNodes.Request.STARTUP)
            self.driving = True
            self.get_logger().info("ct_eskf is ready, and Nav2 is active")
            if self.get_limits.service_is_ready():
                self.own_limits = self.own_limits or self.read_limits()  # a paused smoother does not act on what is set
        elif self.own_limits:
            self.release()
            self.get_logger().info("ct_eskf is ready, so the robot may drive")
        else:
            self.watch_for_restart()

    def watch_for_restart(self) -> None:
        """Notice a Nav2 that has started anew, without waiting on it. One that an operator has paused stays so."""
        if self.probe and self.probe.done():
            self.driving = self.probe.result().current_state.id != State.PRIMARY_STATE_UNCONFIGURED
            self.probe = None
        if time.monotonic() - self.probed_at > QUICK and self.controller_state.service_is_ready():
            if self.probe:
                self.controller_state.remove_pending_request(self.probe)
            self.probe, self.probed_at = self.controller_state.call_async(GetState.Request()), time.monotonic()

    def read_limits(self) -> list[ParameterValue]:
        limits = self.call(self.get_limits, GetParameters.Request(names=LIMITS)).values
        if not limits or not any(limits[0].double_array_value):
            self.get_logger().error("the velocity smoother's max_velocity is zero, so the robot cannot move; restart Nav2", once=True)
        return list(limits)

    def set_limits_to(self, values: list[ParameterValue]) -> None:
        request = SetParameters.Request(parameters=[Parameter(name=name, value=value) for name, value in zip(LIMITS, values)])
        if not all(result.successful for result in self.call(self.set_limits, request).results):
            raise Unanswered(self.set_limits.srv_name)

    def brake(self) -> None:
        if self.braked:
            return
        self.own_limits = self.own_limits or self.read_limits()
        zeros = [[0.0] * len(limit.double_array_value) for limit in self.own_limits]
        self.set_limits_to([ParameterValue(type=ParameterType.PARAMETER_DOUBLE_ARRAY, double_array_value=zero) for zero in zeros])
        self.braked = True
        self.get_logger().warning("ct_eskf is not ready, so the robot stops")

    def release(self) -> None:
        self.braked = False
        self.set_limits_to(self.own_limits)
        self.own_limits = []

    def cancel_goals(self) -> None:
        for cancel in self.cancels:
            with contextlib.suppress(Unanswered):  # not every Nav2 has every action
                self.call(cancel, CancelGoal.Request())  # one that names no goal cancels them all

    def pause(self) -> None:
        self.driving = False
        if not self.nav2_is_active():
            self.wait(0.2)
            return
        with contextlib.suppress(Unanswered):  # cancelling stops the robot too
            self.brake()
        self.cancel_goals()
        self.wait(QUICK)  # a paused smoother could not bring the robot to rest
        self.command(ManageLifecycleNodes.Request.PAUSE)
        self.get_logger().warning("ct_eskf is not ready, so Nav2's goals are cancelled and it is paused")
        if self.own_limits:
            self.release()  # so that they outlast this node

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            rclpy.spin_once(self, timeout_sec=left)

    def run(self) -> None:
        discovered = time.monotonic() + DISCOVERY
        while self.said_ready is None and time.monotonic() < discovered:
            self.wait(0.05)  # a mission may be under way, on a node that is ready
        while True:
            self.wait(0.05)
            try:
                self.step()
            except Refused:
                self.get_logger().error("Nav2's lifecycle manager has failed; see Nav2's log, and restart it", throttle_duration_sec=10)
                self.wait(QUICK)
            except Unanswered as service:
                self.get_logger().warning(f"waiting for {service} to answer; start Nav2 in this namespace", throttle_duration_sec=10, skip_first=True)
                if not self.is_ready():
                    self.driving = False  # a robot that cannot be braked is paused at once

    def leave(self) -> None:
        """Give the smoother its limits back, to a robot that has no goal."""
        if self.braked:
            self.cancel_goals()
            with contextlib.suppress(Unanswered):
                self.release()


def main() -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)  # rclpy's own would shut down before leave
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    hold = Hold()
    try:
        hold.run()
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # ros2 launch can send a second one
        hold.leave()


if __name__ == "__main__":
    main()
