"""The joint commander as a process, alone and driving MuJoCo."""

import itertools
import sys

import numpy as np
import pytest
from graph import NODES, seconds
from hand_geometry import DIGITS
from helpers import semg, semg_json
from mock_hand import Commander
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, String


def test_nothing_moves_until_enabled_and_each_stop_gives_its_reason(ros):
    hand = Commander(ros)
    ros.until(lambda: int(ros.values("joint_commander").get("intents", 0)) > 5, "intents", hand.sending("hand_close"))
    assert not hand.outputs
    assert "disabled" in ros.statuses("joint_commander")[-1].message
    ros.enable()
    for meanwhile, reason in [
        (None, "no fresh intent"),
        (hand.sending("hand_close", age_s=0.5), "too old"),
        (hand.sending("hand_close", effort=float("nan")), "non-finite"),
        (hand.sending("juggle"), "no pose for `juggle`"),
        (hand.sending("juggle"), "no pose for `juggle`"),
        (hand.sending("hold"), "unsure"),
    ]:
        hand.close_to(hand.finger() + 0.03 if hand.outputs else 0.03)
        ros.says("joint_commander", reason, meanwhile=meanwhile)
        hand.until_still(meanwhile=meanwhile)
    assert hand.process.log.read_text().count("juggle") == 1
    hand.close_to(hand.finger() + 0.03)
    ros.enable(False)
    hand.until_still(meanwhile=hand.sending("hand_close"))
    assert hand.finger() < 1.5


def test_motion_starts_from_the_measured_pose(ros):
    hand = Commander(ros, start_enabled=True, require_joint_states=True)
    ros.says("joint_commander", "waiting for the hand's joint states", meanwhile=hand.sending("hand_close"))
    names = [joint["name"] for joint in semg_json("hand", "check", "right")["joints"]][::-1]
    measured = JointState(name=["elbow", *names], position=[9.0] + [0.9 * ("pip" in name) for name in names])
    states = ros.publisher(JointState, "joint_states")
    ros.until(lambda: hand.outputs, "motion", lambda: (states.publish(measured), hand.sending("hand_close")()))
    assert hand.finger(0, 0) == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize(
    ("name", "kind", "topic", "count"),
    [
        ("allegro", JointState, "allegroHand/joint_cmd", 16),
        ("inspire_rh56", Float64MultiArray, "/inspire_rh56_hand_joint_position_controller/commands", 6),
    ],
)
def test_a_hand_that_takes_bare_positions_is_led_to_its_pose(ros, name, kind, topic, count):
    hand = Commander(ros, kind, topic, hand=name, start_enabled=True, speed_scale=1.0)
    pose = semg_json("hand", "check", name)["poses"]["hand_close"]

    def positions():
        return [list(output.position if kind is JointState else output.data) for output in hand.outputs]

    ros.until(lambda: positions()[-1:] == [pose], "the pose", hand.sending("hand_close"))
    assert np.shape(positions())[1] == count
    assert 0 < np.abs(np.diff(positions(), axis=0)).max() <= 2.0 * 0.06 + 1e-9


def test_simulated_time_sets_the_pace_and_the_timeout(ros):
    hand = Commander(ros, start_enabled=True, use_sim_time=True, speed_scale=1.0)
    clock, shown = ros.publisher(Clock, "/clock"), ros.listen(JointState, "hand/commanded")

    def at(milliseconds):
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(milliseconds * 10**6, 10**9)
        ros.until(lambda: shown and shown[-1].header.stamp == message.clock, "time", lambda: clock.publish(message))
        return message.clock

    intent = ros.intent("hand_close")
    intent.header.stamp = at(5000)
    ros.says("joint_commander", "following", meanwhile=lambda: hand.intents.publish(intent))
    positions = {}
    for milliseconds in range(5020, 5400, 20):
        at(milliseconds)
        positions[milliseconds] = shown[-1].position[shown[-1].name.index("middle_pip_flexion")]
    assert positions[5200] - positions[5100] == pytest.approx(0.3)
    assert positions[5280] == positions[5380] == pytest.approx(0.6)
    ros.says("joint_commander", "no fresh intent")


def test_real_finger_movements_bend_the_meant_fingers_in_mujoco(ros, data, tmp_path):
    model = tmp_path / "fingers.model"
    semg("train", data / "fingers", "--where", "subject=1", "--where", "repetition=1,2,3,4", "-o", model)
    states, ends = [], {}
    ros.node.create_subscription(JointState, "joint_states", states.append, 10)
    meant = ros.listen(String, "emg/meant")
    ros.run(sys.executable, NODES / "mujoco_hand")
    ros.start("joint_commander", start_enabled=True, require_joint_states=True)
    ros.until(lambda: ros.values("joint_commander").get("joint_states") == "measured", "MuJoCo")
    for name in ("classifier", "preprocessor"):
        ros.start(name, model=model)
    replay = {"replay__path": data / "fingers", "replay__where": ["subject=1", "repetition=5"], "replay__loop": True}
    ros.start("driver", source="replay", replay__speed=2, **replay)
    for count in range(1, 11):
        ros.until(lambda count=count: len(meant) > count, "the next movement")
        ends[meant[count - 1].data] = dict(zip(states[-1].name, states[-1].position, strict=True))

    def is_right(movement, joints):
        bends = {digit: np.mean([v for name, v in joints.items() if name.startswith(digit)]) for digit in DIGITS}
        wanted = DIGITS if movement == "hand_close" else movement.split("_")[1:]
        others = [bend for digit, bend in bends.items() if digit not in wanted]
        return min(bends[digit] for digit in wanted) > max([0.2, *others])

    assert len(ends) == 10
    assert sum(itertools.starmap(is_right, ends.items())) >= 7, ends
    assert seconds(states[-1].header.stamp) > seconds(states[0].header.stamp)
    assert "refused" not in ros.logs()
