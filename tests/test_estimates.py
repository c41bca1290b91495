"""A regressor on a real glove recording, and its estimates on their way through the real nodes to the hand."""

import itertools
import signal
import sys

import numpy as np
import pytest
from graph import NODES
from helpers import predict, semg
from scipy.io import loadmat
from semg_hand.msg import Estimate
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

HAND = "right_cyberglove"
RATE_HZ = 100.0


@pytest.fixture(scope="module")
def glove(data):
    return loadmat(data / "glove" / "S1_A1_E1.mat")


@pytest.fixture(scope="module")
def regressor(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("glove") / "glove.model"
    done = semg("train", data / "glove", "--where", "subject=1", "--where", "repetition=1,3,4,6,8,9,10", "-o", path)
    assert "taken for envelopes" in done.stderr
    return path


def held_out_movement(glove, movement):
    """The samples of its fifth repetition, with two seconds of rest before and after."""
    moving = np.flatnonzero((glove["restimulus"] == movement) & (glove["rerepetition"] == 5))
    return slice(moving[0] - 200, moving[-1] + 200)


def saved(path, samples):
    np.save(path, samples.astype(np.float32))
    return path


def share_held(model, path, samples):
    return np.mean([row["hold"] != "" for row in predict(model, saved(path, samples), "--holds")][20:])


def joint(states, name):
    return np.array([state.position[state.name.index(name)] for state in states])


def test_the_guard_and_the_health_checks_hold_estimates_too(regressor, glove, tmp_path):
    path = tmp_path / "signal.npy"
    emg = glove["emg"][:30000]
    assert share_held(regressor, path, emg) < 0.05
    assert share_held(regressor, path, np.roll(emg, 3, axis=1)) > 0.8
    for value in (0.0, 3.0, np.nan):
        assert share_held(regressor, path, np.where(np.arange(10) < 6, value, emg)) == 1


def test_it_does_without_one_dead_electrode(regressor, glove, tmp_path):
    def error(emg):
        rows = predict(regressor, saved(tmp_path / "signal.npy", emg))
        truths = glove["glove"][19::5][: len(rows)]
        estimates = np.array([list(row.values())[1:] for row in rows], dtype=float)
        return np.mean((estimates - truths) ** 2 / truths.var(axis=0))

    assert error(np.where(np.arange(10) == 6, 0.0, glove["emg"])) < 0.5


def test_live_estimates_equal_offline_ones_however_the_frames_are_cut(ros, regressor, glove, tmp_path):
    emg = glove["emg"][held_out_movement(glove, 3)]
    offline = predict(regressor, saved(tmp_path / "signal.npy", emg), "--holds")
    raw, intents = ros.decoding(regressor)
    estimates = ros.listen(Estimate, "emg/estimate")
    start = ros.warm_up(raw, estimates, emg[:20], RATE_HZ)
    cuts = np.unique([0, *np.random.default_rng(0).integers(1, len(emg), 60), len(emg)]).tolist()
    for first, end in itertools.pairwise(cuts):
        raw.publish(ros.frame(start + first, emg[first:end], RATE_HZ))
        ros.until(lambda end=end: len(estimates) >= (end - 15) // 5, "the frame's estimates")
    assert len(estimates) == len(offline)
    for estimate, row in zip(estimates, offline, strict=True):
        assert list(estimate.values) == [np.float32(row[name]) for name in estimate.names]
        assert estimate.hold == row["hold"]
    assert not intents


def test_a_glove_recording_bends_the_right_finger_of_the_simulated_hand_until_it_stops(ros, regressor, glove, tmp_path):
    # The third movement is flexion of the middle finger.
    path = saved(tmp_path / "signal.npy", glove["emg"][held_out_movement(glove, 3)])
    measured = ros.listen(JointState, "joint_states")
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    ros.run(sys.executable, NODES / "mujoco_hand")
    commander = ros.start("joint_commander", hand=HAND, start_enabled=True)
    for name in ("classifier", "preprocessor"):
        ros.start(name, model=regressor)
    driver = ros.start("driver", source="replay", replay__path=path, replay__sample_rate_hz=RATE_HZ, replay__loop=True)

    def lead():
        return joint(measured[-1:], "middle_pip_flexion")[0] - joint(measured[-1:], "index_pip_flexion")[0]

    ros.until(lambda: measured and trajectories and lead() > 0.6, "the middle finger to bend")
    ros.until(lambda: lead() < 0.3, "it to straighten")
    assert "does not map these targets: glove_1, glove_2" in commander.log.read_text()

    driver.send_signal(signal.SIGSTOP)
    ros.says("joint_commander", "timeout")
    ros.says("joint_commander", "timeout")
    sent = len(trajectories)
    for _ in range(5):
        ros.says("joint_commander", "timeout")
    assert len(trajectories) == sent
    assert not any(trajectories[-1].points[-1].velocities)


def test_the_commander_treats_an_estimate_as_it_does_an_intent(ros):
    commanded = ros.listen(JointState, "hand/commanded")
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    ros.start("joint_commander", hand=HAND, resume="after_enable")
    estimates = ros.publisher(Estimate, "emg/estimate")

    def sending(age_s=0.0, **changes):
        fields = {"names": ["glove_9"], "values": [50.0], "lowest": [0.0], "highest": [100.0]} | changes
        return lambda: estimates.publish(ros.stamped(Estimate(**fields), age_s))

    ros.until(lambda: int(ros.values("joint_commander")["intents"]) > 0, "an estimate", sending())
    # Once the report names this last one's extra target, no good estimate is on its way to an enabled hand.
    sending(names=["glove_9", "knee"], values=[50.0] * 2, lowest=[0.0] * 2, highest=[100.0] * 2)()
    ros.until(lambda: ros.values("joint_commander")["unmapped_targets"] == "knee", "the last estimate")
    ros.says("joint_commander", "disabled")
    for faulty, reason in [
        (sending(hold="unfamiliar"), "holding"),
        (sending(age_s=1.0), "stale"),
        (sending(values=[float("nan")]), "non-finite"),
        (sending(values=[]), "non-finite"),
        (sending(names=["elbow"]), "map none of: elbow"),
    ]:
        ros.enable(False)
        ros.enable()
        ros.says("joint_commander", reason, meanwhile=faulty)
    assert all(not any(point.positions) for trajectory in trajectories for point in trajectory.points)

    ros.enable(False)
    ros.enable()
    ros.until(lambda: commanded and joint(commanded, "middle_pip_flexion")[-1] > 0.79, "half a bend", sending())
    assert joint(commanded, "middle_pip_flexion").max() == pytest.approx(0.8, abs=0.01)
    ros.says("joint_commander", "the signal was lost")
