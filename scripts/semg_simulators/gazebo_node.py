"""Joins Gazebo's steps to the topics and parameters of the node `gazebo_hand`."""

import contextlib
import math
import signal
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import rclpy
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from semg_simulators.gazebo_server import Server
from semg_simulators.gazebo_servos import Servos
from semg_simulators.gazebo_urdf import Robot, prepare_robot, read_robot
from semg_simulators.gazebo_window import has_closed, window
from semg_simulators.gazebo_world import DEFAULT_WORLD, Scene, write_world
from semg_simulators.hand_node import PERIOD_S, QUEUE_DEPTH, HandNode, joint_state
from semg_simulators.profile import Profile, built_in_urdf, read_profile
from semg_simulators.set_points import Command

# While Gazebo is paused, nodes that start late still learn the time and the pose this often.
PAUSED_PERIOD_S = 0.1
# How often the node looks whether Gazebo and its window still run.
WATCH_PERIOD_S = 0.1
# A command of bare positions is reached in this time, which is the commander's period.
BARE_POSITIONS_S = 0.02
# In this time after a reset, the commander hears of it and brakes. Its commands meanwhile are from the old pose.
AFTER_RESET_S = 0.2


class GazeboHand:
    """Gazebo calls `drive` and `report` from its own threads, and only they touch the servos."""

    def __init__(self, node: HandNode, profile: Profile, robot: Robot) -> None:
        self.node = node
        self.profile = profile
        self.servos = Servos(robot.servos, profile.neutral_positions)
        # Each command replaces the one before, so only the newest counts.
        self.commands: deque[Command] = deque(maxlen=1)
        self.obeys_from_s = 0.0
        self.published_period = 0
        self.published_real_s = 0.0
        node.advertise(profile.joint_states_topic, is_clock_by_default=True)
        kind, take = {
            "joint_trajectory": (JointTrajectory, self.take_trajectory),
            "joint_state": (JointState, self.take_joint_state),
            "float64_multi_array": (Float64MultiArray, self.take_array),
        }[profile.output_type]
        node.ros.create_subscription(kind, profile.output_topic, take, QUEUE_DEPTH)

    def take_trajectory(self, message: JointTrajectory) -> None:
        with self.node.refusing():
            self.commands.append(Command.of_trajectory(message))

    def take_joint_state(self, message: JointState) -> None:
        self.take_positions(message.name, message.position)

    def take_array(self, message: Float64MultiArray) -> None:
        self.take_positions(list(self.profile.neutral_positions), message.data)

    def take_positions(self, names: Sequence[str], positions: Sequence[float]) -> None:
        with self.node.refusing():
            self.commands.append(Command.of(names, [BARE_POSITIONS_S], [positions]))

    def drive(self, step: Any, entities: Any) -> None:
        now_s = step.sim_time.total_seconds()
        if not self.servos.are_held(entities):
            self.servos.start(entities)
            self.commands.clear()
        step_s = step.dt.total_seconds()
        if step.paused or step_s <= 0:
            return
        if now_s < self.obeys_from_s:
            self.commands.clear()
        if self.commands:
            with self.node.refusing():
                self.servos.follow(self.commands.pop(), now_s - step_s)
        self.servos.push(entities, now_s, step_s)

    def report(self, step: Any, entities: Any) -> None:
        now_s = step.sim_time.total_seconds()
        # Rounding must not make it wait for one step more.
        period = math.floor(now_s / PERIOD_S + 1e-6)
        is_due = period != self.published_period
        if not is_due and not (step.paused and time.monotonic() - self.published_real_s >= PAUSED_PERIOD_S):
            return
        if now_s >= PERIOD_S and not self.servos.are_measured(entities):
            raise ValueError("the world has no physics; it needs the plugin gz-sim-physics-system")
        state = joint_state(self.servos.names, self.servos.positions(entities), self.servos.velocities(entities))
        self.node.publish(now_s, state, "paused" if step.paused else "simulating")
        self.published_period = period
        self.published_real_s = time.monotonic()


def load_hand(node: HandNode) -> tuple[Profile, Robot]:
    hand = node.parameter("hand", "", "The hand's profile, for its topics and side. By default it is right.")
    urdf = node.parameter("urdf", "", "The hand's URDF. By default it is that of the built-in hand.")
    profile = read_profile(hand or "right")
    robot = read_robot(Path(urdf)) if urdf else prepare_robot(built_in_urdf(hand or "right").encode(), Path())
    lacking = sorted(set(profile.neutral_positions) - {servo.joint for servo in robot.servos})
    if hand and lacking:
        raise ValueError(f"urdf: {urdf}: it lacks the joints {lacking} of the hand `{hand}`")
    if lacking:
        node.ros.get_logger().warning(
            f"{urdf} is not the built-in hand; give `hand` its profile, from `semg hand draft`"
        )
    for warning in robot.warnings:
        node.ros.get_logger().warning(warning)
    return profile, robot


def read_scene(node: HandNode, profile: Profile) -> Scene:
    world = node.parameter("world", "", "An SDF file of the world. By default it is a table with things to grasp.")
    return Scene(
        world=Path(world) if world else DEFAULT_WORLD,
        is_left=profile.is_left,
        pose=node.parameter("pose", "", "Where the hand is fixed: x y z roll pitch yaw. By default it is on a post."),
        offer=node.parameter("offer", "", "A thing to put within the hand's grip: cylinder or block."),
        real_time_factor=node.number("real_time_factor", "The most speed. With 0, it is as the world says."),
    )


def run(node: HandNode) -> None:
    profile, robot = load_hand(node)
    scene = read_scene(node, profile)
    is_paused = node.parameter("paused", False, "Whether Gazebo starts paused.")
    has_viewer = node.parameter("viewer", False, "Whether to open Gazebo's window.")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="gazebo_hand-")))
        world = write_world(scene, robot.urdf, folder)
        viewer = stack.enter_context(window()) if has_viewer else None
        hand = GazeboHand(node, profile, robot)
        executor = rclpy.executors.SingleThreadedExecutor()
        executor.add_node(node.ros)
        server = Server(world, is_paused, hand.drive, hand.report)
        while server.is_running() and not signal.sigpending() and not has_closed(viewer):
            executor.spin_once(timeout_sec=WATCH_PERIOD_S)
            if server.failure:
                raise server.failure
            if server.was_reset:
                server.stop()
                if signal.sigpending():
                    return
                hand.obeys_from_s = AFTER_RESET_S
                server = Server(world, server.is_paused, hand.drive, hand.report)
