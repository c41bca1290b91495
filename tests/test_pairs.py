"""Movements that are made at once, from a dataset to the hand."""

import numpy as np
import pytest
from helpers import load, predict, refusal, save, semg, semg_json
from semg_hand.msg import Intent
from sensor_msgs.msg import JointState

PAIR = "wrist_flexion+hand_close"
SINGLES = "movement=rest,wrist_flexion,hand_close,pronation"


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs") / "set"
    semg("simulate", "-o", folder, "--movements", f"rest,wrist_flexion,hand_close,pronation,{PAIR}", "--seconds", 1.5)
    return folder


def test_the_order_of_the_parts_does_not_matter(pairs, tmp_path):
    for repetition, name in enumerate([PAIR, "hand_close+wrist_flexion", "hand_close + wrist_flexion"], start=1):
        for number, movement in [(1, "rest"), (5, name)]:
            samples = load(pairs / "subject1" / "session1" / f"movement{number}_repetition{repetition}.csv")
            save(tmp_path / "set" / f"{repetition}-{movement}.csv", samples)
    (tmp_path / "set" / "dataset.yaml").write_text('sample_rate_hz: 1000\nfiles: "{repetition}-{movement}.csv"\n')
    found = semg_json("inspect", tmp_path / "set", "--where", "movement=hand_close+wrist_flexion")
    assert [(one["movement"], one["trials"]) for one in found["movements"]] == [(PAIR, 3)]

    semg("train", pairs, "-o", tmp_path / "model")
    again = semg_json(
        "recalibrate", tmp_path / "model", tmp_path / "set", "--where", "repetition=2", "-o", tmp_path / "b"
    )
    assert set(again["movements"]) == {"rest", PAIR}


def test_a_pair_that_was_never_recorded_is_decoded_and_flatters_no_score(pairs, tmp_path):
    trained = semg_json("train", pairs, "--where", SINGLES, "--combine", PAIR, "-o", tmp_path / "model")
    assert trained["movements"][-1] == PAIR
    assert "in no score here" in "".join(trained["warnings"])
    rows = predict(tmp_path / "model", pairs / "subject1" / "session1" / "movement5_repetition1.csv", "--hand", "right")
    assert np.mean([row["command"] == PAIR for row in rows]) > 0.5
    assert min(float(rows[-1][joint]) for joint in ("wrist_flexion", "middle_pip_flexion")) > 0.5


def test_the_report_gives_the_exact_score_and_each_part(data):
    split = ("--where", "subject=1", "--train", "repetition=1,2,3", "--test", "repetition=4,5")
    found = semg_json("evaluate", data / "combined", *split)
    names, counts = found["confusion"]["movements"], np.array(found["confusion"]["counts"])
    is_pair = np.array(["+" in name for name in names])
    assert found["combinations"]["combined"] == pytest.approx(counts.diagonal()[is_pair].sum() / counts[is_pair].sum())
    assert len(found["parts"]) == 7
    for part in found["parts"]:
        has = np.array([part["part"] in name.split("+") for name in names])
        assert part["accuracy"] == pytest.approx(counts[has[:, None] == has].sum() / counts.sum())
        assert part["sensitivity"] == pytest.approx(counts[has][:, has].sum() / counts[has].sum())

    # Its recordings then only test it, so it must do worse.
    unshown = semg_json("evaluate", data / "combined", *split, "--combine", "pronation+wrist_radial")
    at = names.index("wrist_radial+pronation")
    [after] = [one for one in unshown["movements"] if one["movement"] == names[at]]
    assert after["sensitivity"] < found["movements"][at]["sensitivity"]


@pytest.mark.parametrize(
    ("combined", "cause"),
    [
        ("pronation+supination", "`forearm_rotation` in opposite ways"),
        ("hand_close+hand_open", "in opposite ways"),
        ("hand_close+pinch", "unknown movement `pinch`"),
        ("hand_close+rest", "no movement"),
        ("hand_close", "combines nothing"),
    ],
)
def test_what_cannot_be_combined_is_refused(pairs, tmp_path, combined, cause):
    assert cause in refusal("train", pairs, "--combine", combined, "-o", tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_a_recorded_pair_of_opposed_parts_is_refused(tmp_path):
    semg("simulate", "-o", tmp_path / "set", "--movements", "rest,wrist_flexion+wrist_extension", "--seconds", 1)
    assert "`wrist_flexion` in opposite ways" in refusal("train", tmp_path / "set", "-o", tmp_path / "model")


def test_a_real_pair_moves_the_wrist_and_the_fingers_together(ros, data, tmp_path):
    model = tmp_path / "arm.model"
    semg("train", data / "combined", "--where", "subject=1", "--where", "repetition=1,2,3", "-o", model)
    held = np.vstack([load(data / "combined" / "sub1" / f"M17T{repetition}.csv")[400:750] for repetition in (4, 5)])
    commanded = ros.listen(JointState, "hand/commanded")
    intents = ros.listen(Intent, "emg/intent")
    ros.start("joint_commander", start_enabled=True)
    for name in ("classifier", "preprocessor"):
        ros.start(name, model=model)
    replay = {"replay__path": save(tmp_path / "pair.csv", held), "replay__sample_rate_hz": 200.0, "replay__loop": True}
    ros.start("driver", source="replay", **replay)

    def path():
        joints = [dict(zip(state.name, state.position, strict=True)) for state in commanded]
        return np.array([[one["wrist_flexion"] / 1.0, one["middle_pip_flexion"] / 1.6] for one in joints])

    ros.until(lambda: commanded and path()[-1].min() > 0.9, "both to arrive")
    ros.until(lambda: any(intent.command == PAIR for intent in intents), "the pair")
    assert np.abs(np.diff(path(), axis=1)).max() < 0.3


def test_a_pair_cannot_hold_the_wake_gesture_or_be_tested_on_shuffled_windows(pairs, tmp_path):
    combine = ("--combine", "pronation+hand_close")
    assert "must move nothing" in refusal("train", pairs, *combine, "--wake", "pronation", "-o", tmp_path / "model")
    assert "whole repetitions" in refusal("evaluate", pairs, *combine, "--folds", "2", "--shuffle-windows")
