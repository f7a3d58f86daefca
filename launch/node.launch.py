"""Start the node, and start it again when it ends. This is a part of ct_eskf.launch.xml, and takes its arguments.

launch's own respawn would also go on starting a node that has refused its parameters.
"""

import time
import uuid
from collections.abc import Callable

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, OpaqueFunction, TimerAction
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

REFUSED = 1  # the node's exit status for wrong parameters or arguments
SHORT_LIFE = 5.0  # s
PAUSE = 1.0  # s between the starts of a node that keeps ending

TOPICS = {
    "imu/data": "imu_topic",
    "gnss/fix": "gnss_fix_topic",
    "gnss/velocity": "gnss_velocity_topic",
    "wheel/odometry": "odometry_topic",
    "odometry/filtered": "output_topic",
}

# What robot_localization and its neighbours publish, offer or obey too. In shadow mode, each moves under the node's name.
SHARED_NAMES = (
    "odometry/filtered",
    "odometry/local",
    "gnss/filtered",
    "imu/filtered",
    "/diagnostics",
    "fromLL",
    "fromLLArray",
    "toLL",
    "datum",
    "set_pose",
    "reset",
)
SHADOW_PARAMETERS = {"tf.isolated": True, "global_from_ll": False}


def respawner(ended_early_before: bool) -> Callable[[ProcessExited, LaunchContext], list[Action] | None]:
    started = time.monotonic()

    def respawn(event: ProcessExited, context: LaunchContext) -> list[Action] | None:
        if context.is_shutdown or event.returncode == REFUSED:
            return None
        ended_early = time.monotonic() - started < SHORT_LIFE
        again = ExecuteProcess(cmd=event.cmd, env=event.env, name="cteskf_node", output="screen", on_exit=respawner(ended_early))
        if ended_early and ended_early_before:
            return [TimerAction(period=PAUSE, actions=[again])]
        return [LogInfo(msg="cteskf_node has ended, so it is started again"), again]

    return respawn


def start_node(context: LaunchContext) -> list[Action]:
    params_file = LaunchConfiguration("params_file")
    # The file is given twice: launch would pass over one that does not exist, and the second time it wins over a parent's.
    arguments = ["--ros-args", "--params-file", params_file]
    parameters = [params_file]
    if IfCondition(LaunchConfiguration("shadow", default="false")).evaluate(context):
        # The first rule for a name wins, and these come before a parent's.
        for name in SHARED_NAMES:
            arguments += ["-r", f"{name}:=~/{name.lstrip('/')}"]
        parameters.append(SHADOW_PARAMETERS)
    node = Node(
        package="ct_eskf",
        executable="cteskf_node",
        name="ct_eskf",
        namespace=LaunchConfiguration("namespace"),
        output="screen",
        arguments=arguments,
        parameters=parameters,
        remappings=[(topic, LaunchConfiguration(argument)) for topic, argument in TOPICS.items()],
        # By this a respawned node finds the state of the one before it.
        additional_env={"CTESKF_LAUNCH": uuid.uuid4().hex},
        on_exit=respawner(ended_early_before=False),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=start_node)])
