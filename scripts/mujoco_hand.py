#!/usr/bin/env python3
"""The `mujoco_hand` node: a hand from a URDF in MuJoCo, which follows joint trajectories and publishes joint states."""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from semg_simulators.hand_node import (
    JOINT_STATES_TOPIC,
    PERIOD_S,
    QUEUE_DEPTH,
    TRAJECTORY_TOPIC,
    HandNode,
    joint_state,
    run_node,
)
from semg_simulators.profile import SHARE
from semg_simulators.set_points import Command, SetPoints
from trajectory_msgs.msg import JointTrajectory

try:
    import mujoco
except ModuleNotFoundError:
    sys.exit("mujoco_hand: error: MuJoCo is missing; install it with: pip install mujoco")

STEP_S = 0.002
# A geared servo for each joint: its rotor's inertia, and a stiffness that settles it in about 30 ms.
ROTOR_INERTIA = 0.0005
SERVO_RAD_S = 150.0
DEFAULT_URDF = SHARE / "urdf" / "right.urdf"


def load(urdf: Path) -> Any:
    """The URDF's model with a position servo on each joint. The hand touches other things, but not itself."""
    specification = mujoco.MjSpec.from_string(urdf.read_text())
    specification.option.timestep = STEP_S
    specification.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    for geom in specification.geoms:
        geom.conaffinity = 0
    for joint in specification.joints:
        joint.armature = ROTOR_INERTIA
        specification.add_actuator(target=joint.name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    model = specification.compile()
    stiffness = model.dof_M0 * SERVO_RAD_S**2
    model.actuator_biastype[:] = mujoco.mjtBias.mjBIAS_AFFINE
    model.actuator_gainprm[:, 0] = stiffness
    model.actuator_biasprm[:, 1:3] = np.column_stack([-stiffness, -2 * stiffness / SERVO_RAD_S])
    return model


class Simulation:
    def __init__(self, urdf: Path) -> None:
        self.model = load(urdf)
        self.data = mujoco.MjData(self.model)
        self.names: list[str] = [self.model.joint(number).name for number in range(self.model.njnt)]
        self.set_points = SetPoints(self.names, self.data.ctrl)

    def follow(self, trajectory: JointTrajectory) -> None:
        if sorted(trajectory.joint_names) != sorted(self.names):
            differing = sorted(set(trajectory.joint_names) ^ set(self.names))
            raise ValueError(f"its joints differ from the URDF's in {differing}")
        self.set_points.follow(Command.of_trajectory(trajectory), self.data.time)

    def advance_to(self, time_s: float) -> None:
        while self.data.time + STEP_S / 2 < time_s:
            self.data.ctrl[:] = self.set_points.at(self.data.time + STEP_S)
            mujoco.mj_step(self.model, self.data)


class MujocoHand:
    def __init__(self, node: HandNode) -> None:
        self.node = node
        self.simulation = Simulation(Path(node.parameter("urdf", str(DEFAULT_URDF), "The hand's URDF.")))
        self.viewer = None
        if node.parameter("viewer", False, "Whether to open a window."):
            from mujoco import viewer

            self.viewer = viewer.launch_passive(self.simulation.model, self.simulation.data)
        node.advertise(JOINT_STATES_TOPIC, is_clock_by_default=False)
        node.ros.create_subscription(JointTrajectory, TRAJECTORY_TOPIC, self.follow, QUEUE_DEPTH)

    def follow(self, trajectory: JointTrajectory) -> None:
        with self.node.refusing():
            self.simulation.follow(trajectory)

    def run(self) -> None:
        executor = rclpy.executors.SingleThreadedExecutor()
        executor.add_node(self.node.ros)
        data = self.simulation.data
        started = time.monotonic()
        while rclpy.ok() and (self.viewer is None or self.viewer.is_running()):
            due_s = data.time + PERIOD_S
            executor.spin_once(timeout_sec=max(0.0, started + due_s - time.monotonic()))
            if (now_s := time.monotonic() - started) >= due_s:
                self.simulation.advance_to(now_s)
                self.node.publish(data.time, joint_state(self.simulation.names, data.qpos.tolist(), data.qvel.tolist()))
                if self.viewer:
                    self.viewer.sync()


if __name__ == "__main__":
    sys.exit(run_node("mujoco_hand", lambda node: MujocoHand(node).run()))
