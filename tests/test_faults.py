"""What goes wrong in a lab, done to real processes."""

import itertools

import numpy as np
import pytest
from helpers import load, semg_json
from semg_hand.msg import EmgFrame, Intent
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

NAMES = ("driver", "preprocessor", "classifier", "joint_commander")


def test_frames_that_are_lost_repeated_late_oversized_or_non_finite_are_counted_and_no_window_spans_a_gap(
    ros, model, recording
):
    samples = load(recording)
    raw, intents = ros.decoding(model)
    first = ros.warm_up(raw, intents, samples[:200])
    ros.until(lambda: int(ros.values("preprocessor").get("frames", 0)) > 0 and ros.says("preprocessor", "waiting"))
    before = ros.values("preprocessor")

    def send(start, end, offset=first, rate_hz=1000.0):
        raw.publish(ros.frame(offset + start, samples[start:end], rate_hz))

    samples[1300, 1] = np.nan
    send(0, 300)
    send(200, 300)
    send(400, 700)
    send(300, 400)
    send(700, 800, rate_hz=500.0)
    raw.publish(ros.frame(first + 800, samples[800:900, :3]))
    raw.publish(ros.frame(first + 900, np.zeros((2**19 + 1, 8))))
    send(1000, 1400)
    send(0, 250, offset=0)
    ends = [first + end for end in (200, 250, 300, 600, 650, 700, 1200, 1250, 1300, 1350, 1400)] + [200, 250]
    ros.until(lambda: len(intents) >= len(ends))
    assert [intent.last_sample + 1 for intent in intents] == ends
    assert all(np.isfinite(intent.confidences).all() for intent in intents)
    ros.until(lambda: ros.values("preprocessor")["restarts"] == "1")
    counts = {"gaps": 3, "stale_frames": 2, "bad_frames": 3, "non_finite_samples": 1}
    assert {key: int(ros.values("preprocessor")[key]) - int(before[key]) for key in counts} == counts


@pytest.mark.parametrize("victim", NAMES)
def test_a_killed_node_stops_the_hand_without_a_jump_and_the_chain_recovers(ros, model, victim):
    parameters = {"model": model, "start_enabled": True, "speed_scale": 0.2, "require_joint_states": True}
    parameters |= {"simulator__movements": ["wrist_flexion", "wrist_extension"], "simulator__hold_s": 1.5}
    names = [joint["name"] for joint in semg_json("hand", "check", "right")["joints"]]
    trajectories, wrist = ros.listen(JointTrajectory, "hand/joint_trajectory"), names.index("wrist_flexion")
    processes = {name: ros.start(name, **parameters) for name in NAMES}
    states = ros.publisher(JointState, "joint_states")

    def report():
        """As a hand that starts bent and follows perfectly."""
        position = trajectories[-1].points[-1].positions if trajectories else [0.3] * len(names)
        states.publish(JointState(name=names, position=position))

    def moving_since(count):
        return sum(trajectory.points[0].velocities[wrist] != 0 for trajectory in trajectories[count:]) > 20

    ros.until(lambda: moving_since(0), "motion", report)
    processes[victim].kill()
    processes[victim].wait()
    if victim != "joint_commander":
        ros.says("joint_commander", "no fresh intent", meanwhile=report)
        ros.until(lambda: not any(trajectories[-1].points[0].velocities), "a stop", report)
    count = len(trajectories)
    ros.start(victim, **parameters)
    ros.until(lambda: moving_since(count + 5), "motion again", report)
    # Each trajectory starts on the way of the one before, which is at most 140 ms long.
    starts = [trajectory.points[0].positions for trajectory in trajectories]
    assert np.abs(np.diff(starts, axis=0)).max() <= 0.2 * 3.0 * 0.14
    assert starts[0][wrist] == pytest.approx(0.3, abs=0.02)


def test_a_restarted_commander_stays_disabled_unless_it_starts_enabled(ros, model):
    parameters = {"model": model, "simulator__movements": ["hand_close", "hand_open"]}
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    *_, commander = (ros.start(name, **parameters) for name in NAMES)
    ros.enable()
    ros.until(lambda: trajectories, "motion")
    commander.kill()
    commander.wait()
    later = ros.listen(JointTrajectory, "hand/joint_trajectory")
    ros.start("joint_commander")
    ros.says("joint_commander", "disabled")
    ros.until(lambda: int(ros.values("joint_commander")["intents"]) > 40, "intents")
    assert (ros.values("joint_commander")["enabled"], later) == ("false", [])


def test_two_chains_in_two_namespaces_do_not_mix(ros, model):
    arms = {"/left": "hand_close", "/right": "wrist_flexion"}
    heard = {arm: ros.listen(JointTrajectory, f"{arm}/hand/joint_trajectory") for arm in arms}
    intents, stray = {arm: ros.listen(Intent, f"{arm}/emg/intent") for arm in arms}, ros.listen(EmgFrame, "/emg/raw")
    for (arm, movement), name in itertools.product(arms.items(), NAMES):
        ros.start(name, "-r", f"__ns:={arm}", model=model, simulator__movements=[movement], simulator__hold_s=600)
    for arm, movement in arms.items():
        ros.until(lambda arm=arm, movement=movement: sum(i.command == movement for i in intents[arm]) > 20)
        assert not heard["/right"]
        ros.enable(namespace=arm)
        ros.until(lambda arm=arm: heard[arm] and max(heard[arm][-1].points[-1].positions) > 0.9)
    left, right = (dict(zip(t[-1].joint_names, t[-1].points[-1].positions, strict=True)) for t in heard.values())
    assert (left["wrist_flexion"], right["middle_pip_flexion"], stray) == (0, 0, [])
    assert all(ros.values(f"{arm[1:]}/preprocessor")["stale_frames"] == "0" for arm in arms)
