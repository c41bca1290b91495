"""The hand in a real Gazebo. The tests wait in simulated time, since Gazebo slows down on a busy computer."""

import json
import shutil
import signal
import subprocess
from functools import partial

import gazebo
import numpy as np
import pytest
from gazebo import WITH_GAZEBO, Gazebo, positions_of
from graph import NODES, PATIENCE_S, seconds
from helpers import ROOT, semg, semg_json
from semg_hand.msg import EmgFrame
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

# Runs a node, and at the end of its input prints the variables that were added to the environment from outside Python.
WATCHING_THE_ENVIRONMENT = """
import os, runpy, subprocess, sys, threading
def report():
    sys.stdin.read()
    inherited = subprocess.check_output(["/usr/bin/env", "-0"], text=True).split("\\0")[:-1]
    print("added:", sorted({one.partition("=")[0] for one in inherited} - set(os.environ)), flush=True)
threading.Thread(target=report, daemon=True).start()
sys.path.insert(0, os.path.dirname(sys.argv[1]))
runpy.run_path(sys.argv.pop(), run_name="__main__")
"""
# A lab's gripper, as such files come: not fixed to the world, with a chain of mimic joints, a link and a joint
# of one name, friction, no masses, and meshes that are whole, lost, or left in Git LFS.
GRIPPER = """<robot name="gripper">
  <link name="palm">
    <visual><geometry><mesh filename="package://nowhere/palm.stl"/></geometry></visual>
    <collision><geometry><mesh filename="pointer.stl"/></geometry></collision>
    <collision><geometry><mesh filename="model://gripper/whole.stl"/></geometry></collision></link>
  <link name="index"/><link name="index_tip"/><link name="thumb"/><link name="index_nail"/>
  <joint name="index_nail" type="continuous"><parent link="index_tip"/><child link="index_nail"/>
    <dynamics friction="10"/><mimic joint="index_tip_joint" multiplier="2" offset="0.1"/></joint>
  <joint name="index_base" type="revolute"><parent link="palm"/><child link="index"/>
    <limit lower="0.3" upper="1.5" effort="0" velocity="2"/></joint>
  <joint name="index_tip_joint" type="revolute"><parent link="index"/><child link="index_tip"/>
    <limit lower="0" upper="1.5" effort="1" velocity="2"/><mimic joint="index_base" multiplier="0.5"/></joint>
  <joint name="thumb_slide" type="prismatic"><parent link="palm"/><child link="thumb"/>
    <limit lower="0" upper="0.04" effort="20" velocity="0.1"/></joint>
</robot>"""
BROADCASTER = '<plugin filename="gz-sim-scene-broadcaster-system" name="gz::sim::systems::SceneBroadcaster"/>'
GRIPPER_PROFILE = """
output: {type: TYPE, topic: gripper/commands}
joint_states_topic: gripper/states
joints:
  - {name: thumb_slide, lower: 0.0, upper: 0.04, max_speed_rad_s: 0.1}
  - {name: index_base, lower: 0.3, upper: 1.5, neutral: 0.4, max_speed_rad_s: 2.0}
poses:
  hand_close: {thumb_slide: 0.04, index_base: 1.5}
"""


@pytest.fixture(scope="module", autouse=True)
def _installed():
    gazebo.install()


@pytest.fixture(autouse=True)
def _isolated(ros):
    gazebo.isolate(ros)


def as_table(states):
    return np.array([seconds(state.header.stamp) for state in states]), np.array([state.position for state in states])


def settled_errors(commanded, measured, settling_s=0.1):
    """How far each joint is from its command, whenever the command has stood for that long."""
    command_times, commands = as_table(commanded)
    order = [measured[0].name.index(name) for name in commanded[0].name]
    changed_at = command_times[1:][np.abs(np.diff(commands, axis=0)).max(axis=1) > 0]
    errors = []
    for time_s, positions in zip(*as_table(measured), strict=True):
        at = np.searchsorted(command_times, time_s) - 1
        if 0 <= at < len(commands) - 1 and not any(np.abs(changed_at - time_s) < settling_s):
            errors.append(np.abs(positions[order] - commands[at]))
    return np.array(errors)


def test_gazebo_accepts_the_world(ros):
    check = ros.run(WITH_GAZEBO, "gz", "sdf", "-k", ROOT / "worlds" / "table.sdf")
    check.wait(PATIENCE_S)
    assert check.log.read_text().strip() == "Valid."


@pytest.mark.parametrize("mode", ["proportional", "fixed_speed"])
def test_the_hand_follows_a_real_recording_through_the_four_nodes(ros, data, tmp_path, mode):
    model = tmp_path / "arm.model"
    semg("train", data / "3dc", "--where", "subject=1", "--where", "session=train", "-o", model)
    # Two seconds from the middle of each of the eleven movements, and rest at the end.
    files = [data / f"3dc/Participant1/test/EMG/3dc_EMG_gesture_0_{code}.txt" for code in [*range(11), 0]]
    lines = [line for file in files for line in file.read_text().splitlines()[2000:4000]]
    (tmp_path / "cycle.csv").write_text("\n".join(lines))
    world = Gazebo(ros).start().command(mode=mode)
    for name in ("classifier", "preprocessor"):
        ros.start(name, model=model, use_sim_time=True)
        ros.values(name)
    replay = {"replay__path": tmp_path / "cycle.csv", "replay__sample_rate_hz": 1000.0}
    ros.start("driver", source="replay", use_sim_time=True, **replay)
    ros.says("driver", "the replay has ended", patience_s=10 * PATIENCE_S)

    errors = settled_errors(world.commanded, world.states)
    times, positions = as_table(world.states)
    top_speed = np.abs([state.velocity for state in world.states]).max()
    print(f"{len(errors)} settled states, at most {errors.max():.3f} rad off; top speed {top_speed:.2f} rad/s")
    assert len(errors) > 0.25 * len(times)
    assert errors.max() < 0.1
    assert np.median(errors.max(axis=1)) < 0.03
    assert top_speed > (2.9 if mode == "fixed_speed" else 1.0)
    travel = dict(zip(world.states[0].name, np.ptp(positions, axis=0), strict=True))
    assert min(travel[name] for name in ("wrist_flexion", "forearm_rotation", "middle_pip_flexion")) > 1.0
    assert "refused a trajectory" not in ros.logs()


@pytest.mark.parametrize("side", ["right", "left"])
def test_every_joint_goes_to_each_limit_at_top_speed_and_comes_back(ros, tmp_path, side):
    joints = semg_json("hand", "check", side)["joints"]
    poses = {end: {joint["name"]: joint[end] for joint in joints} for end in ("lower", "upper")}
    (tmp_path / "hand.yaml").write_text(json.dumps({"based_on": side, "poses": poses}))
    world = Gazebo(ros).start(hand=tmp_path / "hand.yaml").command(hand=tmp_path / "hand.yaml", mode="fixed_speed")
    for end in ("upper", "lower", "upper"):
        world.make(end)
        assert world.joints() == pytest.approx(poses[end], abs=0.05)


def test_the_whole_chain_keeps_step_when_gazebo_is_slow_or_paused(ros, model):
    world = Gazebo(ros).start(real_time_factor=0.3)
    frames = ros.listen(EmgFrame, "emg/raw")
    arm = {"simulator__movements": ["hand_close", "hand_open"], "simulator__hold_s": 1.0}
    world.command()
    for name, settings in (("classifier", {}), ("preprocessor", {}), ("driver", arm)):
        ros.start(name, model=model, use_sim_time=True, **settings)
    ros.until(lambda: frames and world.joints()["middle_pip_flexion"] > 0.3, "the hand to start closing")

    world.control("pause: true")
    ros.says("gazebo_hand", "paused")
    ros.until(lambda: world.now_s() - seconds(frames[-1].header.stamp) < 0.026, "the last frame that is due")
    stopped = (world.now_s(), len(frames), world.joints())
    for _ in range(3):
        ros.says("gazebo_hand", "paused")
    assert (world.now_s(), len(frames), world.joints()) == stopped

    world.control("pause: false")
    ros.until(lambda: world.joints()["middle_pip_flexion"] < 0.1, "the hand to open")
    ros.until(lambda: world.joints()["middle_pip_flexion"] > 1.0, "the hand to close")
    lags_s = [seconds(frame.header.stamp) - frame.first_sample / 1000 for frame in frames]
    assert np.ptp(lags_s) < 0.1
    assert float(ros.values("driver")["measured_rate_hz"]) == pytest.approx(1000, rel=0.2)


def test_a_reset_keeps_the_hand_and_the_chain_goes_on(ros, model):
    world = Gazebo(ros).start().command()
    for name, settings in (("classifier", {}), ("preprocessor", {}), ("driver", {"simulator__movements": ["rest"]})):
        ros.start(name, model=model, use_sim_time=True, **settings)
    cue = ros.publisher(String, "emg/cue")
    for _ in range(2):
        cue.publish(String(data="hand_close"))
        ros.until(lambda: world.joints()["middle_pip_flexion"] > 1.5, "the hand to close")
        cue.publish(String(data="rest"))
        ros.says("joint_commander", "rest")
        since = len(world.states)
        world.control("reset: {all: true}")
        ros.until(lambda since=since: np.diff(as_table(world.states[since - 1 :])[0]).min(initial=0) < 0, "the reset")
        since = len(world.states)
        world.run_for(1.5)
        # The commander must not pull the hand back to where it was.
        assert np.abs(as_table(world.states[since:])[1]).max() < 0.05


def test_a_hand_that_is_reset_in_mid_motion_is_not_flung_back(ros):
    world = Gazebo(ros).start().command(speed_scale=0.1)
    closing = partial(world.send, "hand_close")
    ros.until(lambda: world.joints()["middle_pip_flexion"] > 0.3, "the hand to start closing", closing)
    world.call("control", "WorldControl", "pause: true", meanwhile=closing)
    world.control("reset: {all: true}, pause: true")
    ros.until(lambda: world.now_s() == 0, "the reset")
    ros.says("gazebo_hand", "paused")
    since = len(world.states)
    world.control("pause: false")
    world.run_for(1.0)
    assert np.abs(as_table(world.states[since:])[1]).max() < 0.05


def test_gazebo_adds_no_variable_while_other_threads_read_the_environment(ros):
    states = ros.listen(JointState, "joint_states")
    node = ros.run(WITH_GAZEBO, "python3", "-c", WATCHING_THE_ENVIRONMENT, NODES / "gazebo_hand", stdin=subprocess.PIPE)
    ros.until(lambda: states, "Gazebo")
    node.stdin.close()
    ros.until(lambda: "added:" in node.log.read_text(), "the report")
    assert "added: []" in node.log.read_text()


def test_gazebo_can_start_paused(ros):
    world = Gazebo(ros).start(paused=True)
    ros.says("gazebo_hand", "paused")
    ros.start("driver", use_sim_time=True)
    ros.says("driver", "/clock has not started")
    assert world.now_s() == 0
    world.control("pause: false")
    ros.says("driver", "streaming")


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize(("thing", "grip"), [("cylinder", "hand_close"), ("block", "pinch")])
def test_a_grip_lifts_a_thing_keeps_it_through_stops_and_lets_it_go(ros, side, thing, grip):
    world = Gazebo(ros).start(hand=side, offer=thing).command(hand=side)
    standing = world.place_of(thing)
    world.make(grip)
    command = positions_of(world.commanded[-1])
    leads = [abs(command[name] - position) for name, position in world.joints().items()]
    assert 0.05 < max(leads) < 0.35 + 0.02
    if thing == "cylinder":
        ros.says("joint_commander", "blocked", meanwhile=lambda: world.send("hold"))

    world.make("wrist_radial")
    world.call("remove", "Entity", f'name: "{thing}_stand", type: MODEL', meanwhile=lambda: world.send("hold"))
    ros.says("joint_commander", "stopped: timeout")
    world.hold_up_commander(0.5)
    world.make("supination")
    lifted = world.place_of(thing)
    lifted_s = world.now_s()
    world.run_for(2.0)
    slip_m_s = np.abs(world.place_of(thing) - lifted).max() / (world.now_s() - lifted_s)
    print(standing, lifted, slip_m_s, max(leads))
    assert lifted[2] > standing[2] + 0.015
    assert slip_m_s < 0.0015

    world.make("pronation")
    world.make("hand_open")
    ros.until(lambda: world.place_of(thing)[2] < standing[2] - 0.1, "the thing to fall")


@pytest.mark.parametrize("output", ["joint_trajectory", "joint_state", "float64_multi_array"])
def test_a_labs_own_urdf_is_driven_by_its_profile(ros, tmp_path, output):
    (tmp_path / "gripper.urdf").write_text(GRIPPER)
    (tmp_path / "pointer.stl").write_text("version https://git-lfs.github.com/spec/v1\n")
    triangle = np.array([0, 0, 1, 0, 0, 0, 0.01, 0, 0, 0, 0.01, 0], "<f4").tobytes()
    (tmp_path / "whole.stl").write_bytes(bytes(80) + (1).to_bytes(4, "little") + triangle + bytes(2))
    profile = tmp_path / "gripper.yaml"
    profile.write_text(GRIPPER_PROFILE.replace("TYPE", output))
    world = Gazebo(ros, "gripper/states").start(hand=profile, urdf=tmp_path / "gripper.urdf").command(hand=profile)
    neutral = {"index_base": 0.4, "index_tip_joint": 0.2, "index_nail": 0.5, "thumb_slide": 0}
    assert world.joints() == pytest.approx(neutral, abs=0.002)
    world.make("hand_close")
    closed = {"index_base": 1.5, "index_tip_joint": 0.75, "index_nail": 1.6, "thumb_slide": 0.04}
    assert world.joints() == pytest.approx(closed, abs=0.002)
    assert "left out: ['package://nowhere/palm.stl', 'pointer.stl']" in world.process.log.read_text()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_gazebo_loads_ends_the_node_and_leaves_nothing(ros, tmp_path, ending):
    ros.environment["TMPDIR"] = str(tmp_path)
    node = gazebo.start_node(ros, real_time_factor=1)
    ros.until(lambda: list(tmp_path.glob("gazebo_hand-*/world.sdf")), "the world")
    node.send_signal(ending)
    assert node.wait(PATIENCE_S) == 0
    assert not list(tmp_path.glob("gazebo_hand-*"))


def test_a_bad_trajectory_is_refused_and_moves_nothing(ros):
    world = Gazebo(ros).start()
    publisher = ros.publisher(JointTrajectory, "hand/joint_trajectory")
    for names, positions, cause in [
        (["elbow"], [1.0], "no joints ['elbow']"),
        (["wrist_flexion"], [float("nan")], "not finite"),
        (["wrist_flexion"], [], "a position for each joint"),
    ]:
        message = JointTrajectory(joint_names=names, points=[JointTrajectoryPoint(positions=positions)])
        ros.says("gazebo_hand", cause, meanwhile=lambda message=message: publisher.publish(message))
    assert np.abs(as_table(world.states)[1]).max() < 0.05
    world.process.terminate()
    assert world.process.wait(PATIENCE_S) == 0


@pytest.mark.parametrize(
    ("parameters", "text", "cause"),
    [
        ({"urdf": "absent.urdf"}, "", "absent.urdf: No such file"),
        ({"urdf": "FILE"}, GRIPPER[:90], "not XML"),
        ({"urdf": "FILE"}, GRIPPER.replace('"0.3"', '"${low}"'), "'${low}'; expected a number"),
        ({"urdf": "FILE"}, GRIPPER.replace('<link name="thumb"/>', ""), "could not load"),
        ({"urdf": "FILE", "hand": "right"}, GRIPPER, "lacks the joints"),
        ({"hand": "allegro"}, "", "give its `urdf`"),
        ({"world": "FILE"}, GRIPPER, "expected one <world>"),
        ({"world": "FILE"}, '<sdf version="1.8"><world name="w"><model/></world></sdf>', "could not load"),
        ({"world": "FILE"}, f'<sdf version="1.8"><world name="w">{BROADCASTER}</world></sdf>', "physics"),
        ({"urdf": "FILE"}, GRIPPER.replace('joint="index_base"', 'joint="index_nail"'), "or follows it"),
        ({"offer": "cake"}, "", "cylinder, block"),
        ({"pose": "up"}, "", "six numbers"),
        ({"viewer": True}, "", "no display"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(ros, tmp_path, parameters, text, cause):
    (tmp_path / "file").write_text(text)
    node = gazebo.start_node(ros, **{name: tmp_path / "file" if v == "FILE" else v for name, v in parameters.items()})
    assert node.wait(PATIENCE_S) == 1
    last_line = node.log.read_text().splitlines()[-1]
    assert last_line.startswith("gazebo_hand: error: ")
    assert cause in last_line


def test_the_demo_moves_the_hand_in_gazebo(ros):
    states = ros.listen(JointState, "/semg_demo/joint_states")
    demo = ros.run("env", "SIMULATOR=gazebo", ROOT / "scripts" / "demo", "--duration", 600)
    ros.until(lambda: states and positions_of(states[-1])["middle_pip_flexion"] > 1.0, "a fist", patience_s=300)
    assert "without its window" in demo.log.read_text()
    demo.terminate()
    assert demo.wait(PATIENCE_S) == 0


def test_with_no_gazebo_and_no_micromamba_it_says_how_to_get_them(ros, tmp_path):
    (tmp_path / "python3").write_text('#!/bin/sh\ncase "$2" in *gz.sim8*) exit 1;; *) echo 3.0;; esac\n')
    (tmp_path / "python3").chmod(0o755)
    for tool in ("bash", "dirname", "readlink", "mkdir", "flock"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    run = ros.run("env", f"PATH={tmp_path}", f"XDG_CACHE_HOME={tmp_path}", WITH_GAZEBO, "true")
    assert run.wait(PATIENCE_S) == 1
    assert "micromamba is one file" in run.log.read_text()
