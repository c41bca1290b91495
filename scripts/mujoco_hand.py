#!/usr/bin/env python3
"""The `mujoco_hand` node: a hand from a URDF in MuJoCo, which follows joint trajectories and publishes joint states."""

import contextlib
import signal
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

try:
    import mujoco
except ModuleNotFoundError:
    sys.exit("mujoco_hand: error: MuJoCo is missing; install it with: pip install mujoco")

STEP_S = 0.002
PERIOD_S = 0.01
# A geared servo for each joint: its rotor's inertia, and a stiffness that settles it in about 30 ms.
ROTOR_INERTIA = 0.0005
SERVO_RAD_S = 150.0
DEFAULT_URDF = Path(__file__).parents[2] / "share" / "semg_hand" / "urdf" / "right.urdf"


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
        self.times: npt.NDArray[np.float64] = np.zeros(1)
        self.positions: npt.NDArray[np.float64] = self.data.ctrl[None].copy()

    def follow(self, trajectory: JointTrajectory) -> None:
        """Goes on from the present set point. Refuses what joint_trajectory_controller refuses."""
        names, points = list(trajectory.joint_names), trajectory.points
        times = np.array([0.0, *(point.time_from_start.sec + point.time_from_start.nanosec * 1e-9 for point in points)])
        if sorted(names) != sorted(self.names):
            raise ValueError(f"its joints differ from the URDF's in {sorted(set(names) ^ set(self.names))}")
        if not points or any(len(point.positions) != len(names) for point in points) or any(np.diff(times[1:]) <= 0):
            raise ValueError("expected points with rising times and a position for each joint")
        positions = np.array([point.positions for point in points])[:, [names.index(name) for name in self.names]]
        if not np.isfinite(positions).all():
            raise ValueError("a position is not finite")
        self.times, self.positions = self.data.time + times, np.vstack([self.data.ctrl, positions])

    def advance_to(self, time_s: float) -> None:
        while self.data.time + STEP_S / 2 < time_s:
            place = float(np.interp(self.data.time + STEP_S, self.times, np.arange(len(self.times))))
            before, after = self.positions[int(place)], self.positions[int(np.ceil(place))]
            self.data.ctrl[:] = before + (after - before) * (place % 1)
            mujoco.mj_step(self.model, self.data)


class MujocoHand:
    def __init__(self) -> None:
        self.node = rclpy.create_node("mujoco_hand")
        self.simulation = Simulation(Path(self.parameter("urdf", str(DEFAULT_URDF), "The hand's URDF.")))
        self.viewer = None
        if self.parameter("viewer", False, "Whether to open a window."):
            from mujoco import viewer

            self.viewer = viewer.launch_passive(self.simulation.model, self.simulation.data)
        is_clock = self.parameter("publish_clock", False, "Whether to publish the simulated time on /clock.")
        self.clock = self.node.create_publisher(Clock, "/clock", 10) if is_clock else None
        self.joint_states = self.node.create_publisher(JointState, "joint_states", 10)
        self.diagnostics = self.node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.node.create_subscription(JointTrajectory, "hand/joint_trajectory", self.follow, 10)
        self.refusal, self.started, self.reported = "", time.monotonic(), 0.0

    def parameter(self, name: str, default: object, description: str) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return self.node.declare_parameter(name, default, descriptor).value

    def follow(self, trajectory: JointTrajectory) -> None:
        try:
            self.simulation.follow(trajectory)
        except ValueError as error:
            self.refusal = f"refused a trajectory: {error}"
            self.node.get_logger().error(self.refusal, throttle_duration_sec=5)

    def publish(self) -> None:
        data = self.simulation.data
        stamp = (rclpy.time.Time(seconds=data.time) if self.clock else self.node.get_clock().now()).to_msg()
        if self.clock:
            self.clock.publish(Clock(clock=stamp))
        state = JointState(name=self.simulation.names, position=data.qpos.tolist(), velocity=data.qvel.tolist())
        state.header.stamp = stamp
        self.joint_states.publish(state)
        if data.time - self.reported >= 1:
            level = DiagnosticStatus.ERROR if self.refusal else DiagnosticStatus.OK
            name, message = self.node.get_fully_qualified_name(), self.refusal or "simulating"
            status = DiagnosticStatus(level=level, name=name, message=message)
            self.diagnostics.publish(DiagnosticArray(header=state.header, status=[status]))
            self.refusal, self.reported = "", data.time

    def run(self) -> None:
        executor = rclpy.executors.SingleThreadedExecutor()
        executor.add_node(self.node)
        while rclpy.ok() and (self.viewer is None or self.viewer.is_running()):
            due_s = self.simulation.data.time + PERIOD_S
            executor.spin_once(timeout_sec=max(0.0, self.started + due_s - time.monotonic()))
            if (now_s := time.monotonic() - self.started) >= due_s:
                self.simulation.advance_to(now_s)
                self.publish()
                if self.viewer:
                    self.viewer.sync()


def main() -> None:
    rclpy.init()
    try:
        hand = MujocoHand()
    except (OSError, ValueError, rclpy.exceptions.ParameterException) as error:
        sys.exit(f"mujoco_hand: error: {error}")
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            hand.run()
    except RuntimeError:
        # Ctrl-C can end ROS in the middle of a call to it.
        if rclpy.ok():
            raise
    # A terminal and the launch system each send a Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


if __name__ == "__main__":
    main()
