"""`semg recalibrate` checks what it is shown, on a real arm whose band was turned."""

import json

import numpy as np
import pytest
from helpers import ROOT, load, predict, refusal, save, semg, semg_json

CODES = {"hand_close": 0, "hand_open": 1, "rest": 2, "wrist_extension": 3, "wrist_flexion": 4}
SETTINGS = 'sample_rate_hz: 200\nmains_hz: 60\nelectrodes: ring\nfiles: "{repetition}-{movement}.csv"\n'


class Arm:
    def __init__(self, data, folder):
        self.files = data / "shift" / "subject2"
        self.model = folder / "model"
        semg("train", data / "shift", "--where", "subject=2", "--where", "session=training", "-o", self.model)

    def second(self, movement, trial=1):
        return load(self.files / f"trial_{trial}" / f"R_0_C_{CODES[movement]}.csv")[100:300]

    def honest(self):
        return {movement: self.second(movement) for movement in CODES}


@pytest.fixture(scope="module")
def arm(data, tmp_path_factory):
    return Arm(data, tmp_path_factory.mktemp("arm"))


def recorded(folder, samples_by_name):
    for name, samples in samples_by_name.items():
        save(folder / f"1-{name}.csv", samples)
    (folder / "dataset.yaml").write_text(SETTINGS)
    return folder


def test_an_honest_recording_gives_the_accuracy_before_and_after(arm, tmp_path):
    arguments = ("recalibrate", arm.model, recorded(tmp_path, arm.honest()), "-o", tmp_path / "new")
    found = semg_json(*arguments)
    assert found["accuracy_before"] < 0.75
    assert found["accuracy_after"] > 0.85
    assert found["warnings"] == []
    assert f"{100 * found['accuracy_before']:.1f}% before" in semg(*arguments).stdout


@pytest.mark.parametrize(
    ("made", "at_fault"),
    [
        (
            {"rest": "hand_close", "hand_close": "rest"},
            "`hand_close` looks like `rest`; `rest` looks like `hand_close`",
        ),
        ({"wrist_flexion": "wrist_extension", "wrist_extension": "wrist_flexion"}, "`wrist_flexion` looks like"),
        ({"wrist_extension": "rest"}, "movements: `wrist_extension` looks like `rest`; record"),
        ({"rest": "hand_open"}, "movements: `rest` looks like `hand_open`; record"),
        (dict.fromkeys(CODES, "rest"), "`hand_close` looks like `rest`; `hand_open` looks like `rest`"),
    ],
)
def test_a_mistake_is_refused_by_name_unless_it_is_forced(arm, tmp_path, made, at_fault):
    shown = arm.honest() | {name: arm.second(made[name], 1 + CODES[name] % 4) for name in made}
    arguments = ("recalibrate", arm.model, recorded(tmp_path, shown), "-o", tmp_path / "new")
    assert at_fault in refusal(*arguments)
    assert not (tmp_path / "new").exists()
    assert "looks like" in semg(*arguments, "--force").stderr
    assert (tmp_path / "new").exists()


def test_noise_and_a_copied_file_are_refused(arm, tmp_path):
    random = np.random.default_rng(0)
    noise = {name: random.normal(0, 20, (200, 8)) for name in CODES}
    copied = arm.honest() | {"hand_open": arm.second("hand_close")}
    for shown in (noise, copied):
        assert "does not show" in refusal("recalibrate", arm.model, recorded(tmp_path, shown), "-o", tmp_path / "new")


def test_one_movement_will_do_or_it_says_which_more(arm, tmp_path):
    fist = recorded(tmp_path / "fist", {"hand_close": arm.second("hand_close")})
    assert "record `wrist_extension` too" in refusal("recalibrate", arm.model, fist, "-o", tmp_path / "new")
    extension = recorded(tmp_path / "extension", {"wrist_extension": arm.second("wrist_extension")})
    found = semg_json("recalibrate", arm.model, extension, "-o", tmp_path / "new")
    assert found["accuracy_after"] is None
    assert "add " in found["warnings"][0]
    for name in ("rest", "hand_close", "wrist_flexion"):
        rows = predict(tmp_path / "new", save(tmp_path / "test.csv", arm.second(name, 2)))
        assert np.mean([row["movement"] == name for row in rows]) > 0.8


def effort(model, samples, tmp_path):
    rows = predict(model, save(tmp_path / "test.csv", samples))
    return np.median([float(row["effort"]) for row in rows if row["command"] != "hold"])


def test_effort_follows_one_movement_that_has_become_weaker(arm, tmp_path):
    weak = arm.honest() | {"wrist_extension": 0.5 * arm.second("wrist_extension")}
    efforts = []
    for shown in (arm.honest(), weak):
        semg("recalibrate", arm.model, recorded(tmp_path / "set", shown), "-o", tmp_path / "new")
        efforts.append([effort(tmp_path / "new", shown[name], tmp_path) for name in ("wrist_extension", "hand_close")])
    assert efforts[1] == pytest.approx(efforts[0], abs=0.08)


def test_the_ranges_narrow_again_after_a_gain_is_put_back(arm, tmp_path):
    def recalibrated(model, gain, name):
        shown = {movement: gain * samples for movement, samples in arm.honest().items()}
        semg("recalibrate", model, recorded(tmp_path / "set", shown), "-o", tmp_path / name)
        return np.array(json.loads((tmp_path / name).read_text())["model"]["levels"]["ranges"])

    usual = recalibrated(arm.model, 1, "usual")
    assert recalibrated(arm.model, 30, "loud") == pytest.approx(30 * usual, rel=0.3)
    assert np.abs(np.log(recalibrated(tmp_path / "loud", 1, "back") / usual)).max() < np.log(3)


def test_a_channel_that_was_dead_in_training_does_not_decide_the_turn(arm, tmp_path):
    for name, code in CODES.items():
        for repetition in range(3):
            samples = load(arm.files / "training" / f"R_{repetition}_C_{code}.csv")
            save(tmp_path / "old" / f"{repetition}-{name}.csv", samples * (np.arange(8) != 3))
    (tmp_path / "old" / "dataset.yaml").write_text(SETTINGS)
    semg("train", tmp_path / "old", "-o", tmp_path / "model")
    shown = recorded(tmp_path / "set", arm.honest())
    whole = semg_json("recalibrate", arm.model, shown, "-o", tmp_path / "new")
    found = semg_json("recalibrate", tmp_path / "model", shown, "-o", tmp_path / "new")
    assert found["rotation_deg"] == pytest.approx(whole["rotation_deg"], abs=20)


def test_a_model_of_the_first_format_is_checked_too(tmp_path):
    model = ROOT / "tests" / "fixtures" / "v1" / "default.model"
    described = semg_json("inspect", model)
    random = np.random.default_rng(0)
    for name in described["movements"]:
        save(tmp_path / f"1-{name}.csv", random.normal(size=(1000, described["channels"])))
    (tmp_path / "dataset.yaml").write_text('files: "{repetition}-{movement}.csv"\n')
    assert "does not show" in refusal("recalibrate", model, tmp_path, "-o", tmp_path / "new")
