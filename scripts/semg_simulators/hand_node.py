"""The ROS side of a simulated hand: its parameters, joint states, clock and diagnostics."""

import contextlib
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

TRAJECTORY_TOPIC = "hand/joint_trajectory"
JOINT_STATES_TOPIC = "joint_states"
# How often joint states and the clock are published.
PERIOD_S = 0.01
REPORT_PERIOD_S = 1.0
QUEUE_DEPTH = 10


class HandNode:
    def __init__(self, name: str) -> None:
        self.ros = rclpy.create_node(name)
        self.diagnostics = self.ros.create_publisher(DiagnosticArray, "/diagnostics", QUEUE_DEPTH)
        self.clock: Any = None
        self.joint_states: Any = None
        self.refusal = ""
        self.reported_s = time.monotonic()

    def parameter(self, name: str, default: object, description: str) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return self.ros.declare_parameter(name, default, descriptor).value

    def number(self, name: str, description: str) -> float:
        """It may be written with or without a decimal point, and is zero by default."""
        descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        value = self.ros.declare_parameter(name, 0.0, descriptor).value
        if type(value) not in (int, float):
            raise ValueError(f"`{name}` is {value!r}; expected a number")
        return float(value)

    def advertise(self, joint_states_topic: str, is_clock_by_default: bool) -> None:
        if self.parameter("publish_clock", is_clock_by_default, "Whether to publish the simulated time on /clock."):
            self.clock = self.ros.create_publisher(Clock, "/clock", QUEUE_DEPTH)
        self.joint_states = self.ros.create_publisher(JointState, joint_states_topic, QUEUE_DEPTH)

    @contextlib.contextmanager
    def refusing(self) -> Iterator[None]:
        """Reports a command that cannot be followed, and goes on."""
        try:
            yield
        except ValueError as error:
            self.refusal = f"refused a trajectory: {error}"
            self.ros.get_logger().error(self.refusal, throttle_duration_sec=5)

    def publish(self, time_s: float, state: JointState, message: str = "simulating") -> None:
        if self.clock:
            state.header.stamp = rclpy.time.Time(nanoseconds=round(time_s * 1e9)).to_msg()
            self.clock.publish(Clock(clock=state.header.stamp))
        else:
            state.header.stamp = self.ros.get_clock().now().to_msg()
        self.joint_states.publish(state)
        if time.monotonic() - self.reported_s >= REPORT_PERIOD_S:
            status = DiagnosticStatus(
                level=DiagnosticStatus.ERROR if self.refusal else DiagnosticStatus.OK,
                name=self.ros.get_fully_qualified_name(),
                message=self.refusal or message,
            )
            self.diagnostics.publish(DiagnosticArray(header=state.header, status=[status]))
            self.refusal = ""
            self.reported_s = time.monotonic()


def joint_state(names: list[str], positions: Sequence[float], velocities: Sequence[float]) -> JointState:
    return JointState(name=names, position=positions, velocity=velocities)


def run_node(name: str, run: Callable[[HandNode], None]) -> int:
    """Runs a node until it ends or is told to, and gives the exit status."""
    rclpy.init()
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            run(HandNode(name))
    except (OSError, ValueError, rclpy.exceptions.ParameterException) as error:
        print(f"{name}: error: {error}", file=sys.stderr)
        return 1
    except RuntimeError:
        # Ctrl-C can end ROS in the middle of a call to it.
        if rclpy.ok():
            raise
    # A terminal and the launch system each send a Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    rclpy.try_shutdown()
    return 0
