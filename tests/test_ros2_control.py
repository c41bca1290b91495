"""Our files under the real ros2_control. No registry has it, so these run only on a ROS 2 that brings it."""

import contextlib
import json
import os
import signal

import numpy as np
import pytest
from ament_index_python.packages import get_packages_with_prefixes
from gazebo import Gazebo, isolate, positions_of
from graph import PATIENCE_S, seconds
from helpers import ROOT, semg, semg_json
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory

CONTROLLERS = ROOT / "config" / "controllers.yaml"
PERIOD_S = 0.002
TOP_SPEED_RAD_S = 3.0
PACKAGES = get_packages_with_prefixes()


def needs_package(name):
    return pytest.mark.skipif(name not in PACKAGES, reason=f"this ROS 2 has no {name}")


def start(ros, package, executable, *arguments):
    return ros.run(os.path.join(PACKAGES[package], "lib", package, executable), *arguments)


def make_each(ros, states, namespace, movements):
    """Cues the simulated arm, and waits until the measured hand has taken each pose."""
    poses = semg_json("hand", "check", "right")
    names = [joint["name"] for joint in poses["joints"]]
    cue = ros.publisher(String, f"{namespace}/emg/cue")

    def is_in(movement):
        joints = positions_of(states[-1])
        goals = zip(names, poses["poses"][movement], strict=True)
        return all(goal is None or abs(joints[name] - goal) < 0.05 for name, goal in goals)

    for movement in movements:
        message = String(data=movement)
        # Each cue is a new attempt, so one that is decoded wrongly does not last.
        ros.until(lambda m=movement: states and is_in(m), movement, lambda m=message: cue.publish(m), every_s=3)


@needs_package("joint_trajectory_controller")
def test_the_trajectory_controller_takes_every_trajectory_and_moves_smoothly(ros, model, tmp_path):
    urdf = semg("hand", "urdf").stdout.replace("gz_ros2_control/GazeboSimSystem", "mock_components/GenericSystem")
    (tmp_path / "urdf.yaml").write_text(json.dumps({"/**": {"ros__parameters": {"robot_description": urdf}}}))
    start(ros, "robot_state_publisher", "robot_state_publisher", "--ros-args", "--params-file", tmp_path / "urdf.yaml")
    manager = start(ros, "controller_manager", "ros2_control_node", "--ros-args", "--params-file", CONTROLLERS)
    spawner = start(ros, "controller_manager", "spawner", "joint_state_broadcaster", "hand", "-p", CONTROLLERS)
    assert spawner.wait(PATIENCE_S) == 0, ros.logs()
    states = ros.listen(JointState, "joint_states")
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    ros.start("joint_commander", start_enabled=True, require_joint_states=True, mode="fixed_speed")
    for name in ("classifier", "preprocessor", "driver"):
        ros.start(name, model=model)
    make_each(ros, states, "", ["hand_close", "hand_open", "wrist_flexion", "pinch", "wrist_extension"] * 2)

    times = np.array([seconds(state.header.stamp) for state in states])
    positions = np.array([state.position for state in states])
    steps = np.diff(positions, axis=0)[np.diff(times) < 1.5 * PERIOD_S]
    moving = np.abs(steps).max(axis=1) > 0
    reversals = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1]))[steps[1:] * steps[:-1] < 0]
    print(len(trajectories), np.percentile(np.abs(steps[moving]).max(axis=1), [50, 99, 100]), reversals.max(initial=0))
    assert len(trajectories) > 100
    assert not [line for line in manager.log.read_text().splitlines() if "[ERROR]" in line and "[hand]" in line]
    # The controller makes two periods' motion in the period in which it takes a new trajectory.
    assert np.percentile(np.abs(steps[moving]), 99) < 2.2 * TOP_SPEED_RAD_S * PERIOD_S
    assert reversals.max(initial=0) < 0.001


@needs_package("gz_ros2_control")
@pytest.mark.parametrize(("namespace", "options"), [("", "-r -s"), ("/left/arm", "-s")])
def test_gazebo_runs_through_ros2_control_also_from_a_pause_and_after_a_reset(ros, model, namespace, options):
    isolate(ros)
    world = Gazebo(ros, f"{namespace}/joint_states")
    world.wrapper = "env"
    arguments = [f"model:={model}", "console:=false", "start_enabled:=true", "mode:=fixed_speed"]
    arguments += [f"gz_options:={options}", f"namespace:={namespace or '/'}"]
    launch = ros.run("ros2", "launch", "semg_hand", "gazebo.launch.xml", *arguments, start_new_session=True)
    try:
        if "-r" not in options:
            # The commander reports five times a second, so this outlasts the spawner's usual patience.
            ros.until(lambda: "Loaded" in launch.log.read_text(), "a controller")
            since = len(ros.diagnostics)
            ros.until(lambda: len(ros.statuses(f"{namespace[1:]}/joint_commander", since)) > 75, "a long pause")
            world.control("pause: false")
        make_each(ros, world.states, namespace, ["hand_close", "wrist_flexion", "hand_open", "wrist_extension"])
        world.control("reset: {all: true}")
        make_each(ros, world.states, namespace, ["hand_close", "wrist_flexion"])
        assert "[hand]" not in "".join(line for line in launch.log.read_text().splitlines() if "[ERROR]" in line)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(launch.pid, signal.SIGINT)
    assert launch.wait(PATIENCE_S) == 0, launch.log.read_text()
