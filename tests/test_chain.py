"""The nodes as real processes, over real DDS, seen from rclpy."""

import itertools
import re
import signal

import numpy as np
import pytest
from graph import PATIENCE_S, seconds
from helpers import ROOT, load, predict, save, semg, semg_json
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from semg_hand.msg import EmgFrame, Features, Intent
from trajectory_msgs.msg import JointTrajectory


def as_rows(intents, first=0):
    return [(i.last_sample + 1 - first, i.movement, i.confidence, i.command, i.effort) for i in intents]


def predicted(model, recording):
    def row(time_s, movement, confidence, command, effort):
        return round(float(time_s) * 1000), movement, np.float32(confidence), command, np.float32(effort)

    return [row(**fields) for fields in predict(model, recording)]


def test_real_recordings_become_joint_trajectories(ros, data, tmp_path):
    model = tmp_path / "3dc.model"
    semg("train", data / "3dc", "--where", "subject=1", "--where", "session=train", "-o", model)
    files = [data / f"3dc/Participant1/test/EMG/3dc_EMG_gesture_0_{number}.txt" for number in (0, 7, 2)]
    recording = save(tmp_path / "joined.csv", np.vstack([load(path) for path in files]))
    trajectories, intents = ros.listen(JointTrajectory, "hand/joint_trajectory"), ros.listen(Intent, "emg/intent")
    ros.start("joint_commander", start_enabled=True)
    ros.start("driver", source="replay", replay__path=recording, replay__sample_rate_hz=1000, replay__loop=True)
    ros.start("classifier", model=model)
    ros.start("preprocessor", model=model)

    def has_closed_and_bent():
        pose = dict(zip(trajectories[-1].joint_names, trajectories[-1].points[-1].positions, strict=True))
        return pose["middle_pip_flexion"] > 1.2 and pose["wrist_flexion"] > 0.8

    ros.until(lambda: trajectories and has_closed_and_bent(), "a closed hand on a bent wrist")
    assert {"rest", "hand_close", "wrist_flexion"} <= {intent.command for intent in intents}
    for trajectory in trajectories:
        times = [seconds(point.time_from_start) for point in trajectory.points]
        assert seconds(trajectory.header.stamp) == 0
        assert times[0] > 0
        assert times == sorted(set(times))
        assert all(len(p.positions) == len(p.velocities) == 23 for p in trajectory.points)
        assert not any(trajectory.points[-1].velocities)


@pytest.mark.parametrize("sizes", [[1], [10], [7, 1, 130, 3], [50], [1000], [6000]])
def test_decisions_equal_predicts_however_the_signal_is_cut(ros, model, recording, tmp_path, sizes):
    samples = load(recording)[: 2500 if sizes == [1] else None]
    # A channel that dies and comes back must not tell the ways of cutting apart either.
    samples[1013:1500, 2] = 0
    expected = predicted(model, save(tmp_path / "cut.csv", samples))
    raw, intents = ros.decoding(model)
    first = ros.warm_up(raw, intents, samples[:200])
    start = 0
    for size in itertools.cycle(sizes):
        if start >= len(samples):
            break
        raw.publish(ros.frame(first + start, samples[start : start + size]))
        start += size
    ros.until(lambda: len(intents) >= len(expected), "every decision")
    assert as_rows(intents, first) == expected


@pytest.mark.parametrize("frame_ms", [1, 33])
def test_a_replay_at_five_times_real_time_loses_nothing(ros, model, recording, frame_ms):
    features = ros.listen(Features, "emg/features")
    raw, intents = ros.decoding(model)
    ros.warm_up(raw, intents, load(recording)[:200])
    # Far enough on that the driver's sample 0 is plainly a new start.
    raw.publish(ros.frame(10**6, load(recording)[:10]))
    replay = {"replay__path": recording, "replay__sample_rate_hz": 1000, "replay__speed": 5}
    ros.start("driver", source="replay", frame_ms=frame_ms, **replay)
    expected = predicted(model, recording)
    ros.until(lambda: len(intents) >= len(expected), "every decision")
    assert as_rows(intents) == expected
    assert seconds(intents[-1].header.stamp) - seconds(intents[0].header.stamp) == pytest.approx(5.8 / 5, abs=0.1)
    ros.until(lambda: features and features[-1].last_sample == 5999, "the last features")
    assert len(features[-1].values) == len(semg_json("inspect", model)["features"])


def test_a_bad_frame_is_reported_and_the_node_carries_on(ros, model, recording):
    samples = load(recording)
    raw, intents = ros.decoding(model)
    first = ros.warm_up(raw, intents, samples[:200])
    ragged = ros.frame(first, samples[:10])
    ragged.samples.pop()
    for frame, expected in [
        (ragged, "79 values; expected a multiple of its 8 channels"),
        (EmgFrame(), "0 channels"),
        (ros.frame(first, samples[:10, :5]), "5 channels; expected 8"),
        (ros.frame(first, samples[:10], 2000.0), "2000 Hz; expected 1000 Hz"),
        (ros.frame(first, samples[:10], float("nan")), "NaN Hz"),
    ]:
        ros.says("preprocessor", expected, meanwhile=lambda frame=frame: raw.publish(frame))
    raw.publish(ros.frame(first, samples[:300]))
    ros.until(lambda: len(intents) == 3)


def test_a_bad_parameter_ends_the_node_with_its_cause(ros, tmp_path, recording):
    assert "nowhere.model: no such file" in ros.refusal("classifier", model="nowhere.model")
    assert "not a model" in ros.refusal("preprocessor", model=recording)
    assert "did you mean `start_enabled`" in ros.refusal("joint_commander", start_enable=True)
    assert "expected true or false" in ros.refusal("joint_commander", start_enabled="maybe")
    assert "`timeout_ms` is 0; expected 20 to 2000" in ros.refusal("joint_commander", timeout_ms=0)
    assert "unknown source `radio`" in ros.refusal("driver", source="radio")
    assert "set `replay.sample_rate_hz`" in ros.refusal("driver", source="replay", replay__path=recording)
    assert "refused the arguments" in ros.refusal("driver", "--params-file", tmp_path / "absent.yaml")


def test_a_parameter_file_a_namespace_and_a_remap_set_a_node(ros, tmp_path):
    path = tmp_path / "parameters.yaml"
    path.write_text("""
/**: {ros__parameters: {start_enabled: true, frame_id: everyone, simulator.channels: 2}}
/**/driver: {ros__parameters: {simulator: {channels: 3, sample_rate_hz: 500}}}
left: {driver: {ros__parameters: {frame_id: left_arm, frame_ms: 50}}}
right: {driver: {ros__parameters: {frame_id: right_arm}}}
""")
    frames = ros.listen(EmgFrame, "/left/signal")
    ros.start("driver", "--params-file", path, "-r", "__ns:=/left", "-r", "emg/raw:=signal", frame_ms=20)
    frame = ros.until(lambda: frames)[0]
    assert (frame.channels, frame.sample_rate_hz, frame.header.frame_id, len(frame.samples)) == (3, 500, "left_arm", 30)


def test_parameters_are_described_and_checked_while_running(ros):
    ros.start("joint_commander")

    def set_to(name, value):
        change = Parameter(name, value=value).to_parameter_msg()
        return ros.call(SetParameters, "joint_commander/set_parameters", parameters=[change]).results[0]

    assert set_to("speed_scale", 0.5).successful
    assert "expected 0.01 to 1" in set_to("speed_scale", 2.0).reason
    assert "when the node starts" in set_to("hand", "left").reason
    assert (
        ros.call(GetParameters, "joint_commander/get_parameters", names=["speed_scale"]).values[0].double_value == 0.5
    )
    described = ros.call(DescribeParameters, "joint_commander/describe_parameters", names=["timeout_ms"]).descriptors[0]
    assert (described.read_only, described.floating_point_range[0].to_value) == (True, 2000)


def test_every_node_runs_alone_reports_and_ends_cleanly_on_ctrl_c(ros):
    for name in ("driver", "preprocessor", "classifier", "joint_commander"):
        process = ros.start(name)
        ros.until(lambda name=name: ros.statuses(name), name)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0


def test_the_demo_shows_the_meant_and_the_decoded_movement_and_the_joints(ros):
    demo = ros.run(ROOT / "scripts" / "demo", "--duration", 600)

    def closed_hands():
        lines = [line.split() for line in demo.log.read_text().splitlines()]
        return [words for words in lines if words[:2] == ["hand_close"] * 2 and len(words) == 10 and int(words[5]) > 60]

    ros.until(closed_hands, "the demo's hand to close")
    url = re.search(r"The console is at (\S+)", demo.log.read_text())[1]
    ros.until(lambda: ros.values("semg_demo/console").get("url") == url, "the demo's console")
    demo.send_signal(signal.SIGINT)
    assert demo.wait(PATIENCE_S) == 0


@pytest.mark.parametrize("pipeline", ["na", "yu", "miljkovic", "nagata-rms", "nagata-iemg", "amezquita"])
def test_each_published_method_runs_live(ros, simulated, recording, tmp_path, pipeline):
    model, samples = tmp_path / "model", load(recording)
    semg("train", simulated, "--pipeline", pipeline, "-o", model)
    raw, intents = ros.decoding(model)
    first = ros.warm_up(raw, intents, samples[:500])
    for start in range(0, len(samples), 40):
        raw.publish(ros.frame(first + start, samples[start : start + 40]))
    expected = predicted(model, recording)
    ros.until(lambda: intents and intents[-1].last_sample + 1 - first == expected[-1][0], "every decision")
    assert as_rows([intent for intent in intents if intent.last_sample >= first], first) == expected


def test_a_dead_channel_is_named_and_too_many_hold_the_hand(ros, model, recording, tmp_path):
    samples = load(recording)[2000:3000]
    raw, intents = ros.decoding(model)
    first = ros.warm_up(raw, intents, samples[:200])
    samples[:, 2] = 0
    raw.publish(ros.frame(first, samples))
    firsts = itertools.count(first + 1000, 1000)
    ros.says("classifier", "channel 3 is flat", meanwhile=lambda: raw.publish(ros.frame(next(firsts), samples)))
    assert intents[-1].command == "hand_close"
    assert semg_json("inspect", save(tmp_path / "dead.csv", samples))["channels"][2]["health"] == "flat"
    samples[:, :5] = 0
    ros.says("classifier", "too few good", meanwhile=lambda: raw.publish(ros.frame(next(firsts), samples)))
    ros.until(lambda: intents[-1].command == "hold")
