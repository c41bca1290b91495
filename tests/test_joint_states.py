"""What the commander makes of the hand's joint states, as a real process with a mock hand."""

import numpy as np
import pytest
from mock_hand import FINGER, Commander, MockHand

# A trajectory starts on the way of the one before, which is at most 140 ms long.
LONGEST_TRAJECTORY_S = 0.14


def test_a_joint_outside_its_limits_starts_where_it_is_and_comes_back_at_its_speed(ros):
    commander = Commander(ros, hand="exo_glove", start_enabled=True, require_joint_states=True, speed_scale=1.0)
    hand = MockHand(commander, "exo_glove", index_flexion=1.6)

    def is_back():
        return commander.outputs and commander.finger(joint="index_flexion") <= 1.2

    ros.until(is_back, "the joint to come back", hand.doing("hand_close"))
    path = np.array([1.6, *commander.path("index_flexion")])
    assert path.max() == 1.6
    assert np.abs(np.diff(path)).max() <= 0.8 * LONGEST_TRAJECTORY_S


def test_a_first_joint_state_in_mid_motion_makes_no_jump(ros):
    commander = Commander(ros, start_enabled=True, speed_scale=0.2)
    commander.close_to(0.1)
    hand = MockHand(commander)
    hand.held[FINGER] = 1.3
    # Intents that lapsed on a busy computer would let it start afresh from the measured pose.
    ros.until(lambda: commander.finger() > 1.2, "the finger to go on", hand.doing("hand_close"))
    steps = np.abs(np.diff(commander.path()))
    is_moving = [any(output.points[0].velocities) for output in commander.outputs[:-1]]
    assert steps[is_moving].max() <= 0.6 * LONGEST_TRAJECTORY_S


@pytest.mark.parametrize("fault", ["silence", "a frozen stamp", "non-finite positions"])
def test_the_hand_brakes_when_required_joint_states_fail(ros, fault):
    commander = Commander(ros, start_enabled=True, require_joint_states=True, speed_scale=0.05)
    hand = MockHand(commander)
    ros.until(lambda: commander.outputs and commander.finger() > 0.05, "motion", hand.doing("hand_close"))
    frozen = ros.stamped(hand.state())
    if fault == "non-finite positions":
        frozen.position[3] = float("nan")

    def failing():
        if fault != "silence":
            hand.states.publish(frozen if fault == "a frozen stamp" else ros.stamped(frozen))
        commander.sending("hand_close")()

    ros.says("joint_commander", "joint states are stale", meanwhile=failing)
    commander.until_still(meanwhile=failing)
    stopped = commander.finger()
    refused = int(ros.values("joint_commander")["refused_intents"])
    ros.until(lambda: int(ros.values("joint_commander")["refused_intents"]) > refused + 10, "refusals", failing)
    assert commander.finger() == pytest.approx(stopped, abs=1e-12)
    ros.until(lambda: commander.finger() > stopped + 0.05, "motion again", hand.doing("hand_close"))


@pytest.mark.parametrize(("setting", "lead"), [("", 0.35), ("max_lead_rad: 0.2", 0.2)])
def test_a_blocked_finger_is_named_and_does_not_snap_when_it_comes_free(ros, tmp_path, setting, lead):
    profile = tmp_path / "hand.yaml"
    profile.write_text(f"based_on: right\n{setting}\n")
    commander = Commander(ros, hand=profile, start_enabled=True, require_joint_states=True, speed_scale=0.3)
    hand = MockHand(commander)
    hand.held[FINGER] = 0.3
    ros.says("joint_commander", f"blocked: {FINGER}", meanwhile=hand.doing("hand_close"))
    ros.until(lambda: commander.finger(joint="index_pip_flexion") == 1.6, "the others", hand.doing("hand_close"))
    assert commander.path(point=-1).max() == pytest.approx(0.3 + lead)

    count = len(commander.outputs)
    hand.held.clear()
    ros.until(lambda: commander.finger() == 1.6, "the finger to close", hand.doing("hand_close"))
    assert np.diff(commander.path()[count - 1 :]).max() <= 0.9 * LONGEST_TRAJECTORY_S
    ros.until(lambda: ros.values("joint_commander")["blocked_joints"] == "", "no block", hand.doing("hand_close"))
