"""The floors of docs/accuracy.md and docs/methods.md, on real arms."""

import protocols
import pytest
from helpers import SEMG, semg_json

AT_LEAST = {"3dc": 94.0, "fingers": 80.0, "effort": 89.5, "shift, recalibrated": 95.0, "right commands": 90.0}
AT_MOST = {"wrong movement commanded": 4.5, "points lost to a dead electrode": 3.0}
SESSIONS = ("--train", "session=train", "--test", "session=test")


@pytest.mark.parametrize("name", protocols.SPLITS)
def test_the_default_decoder_reaches_its_floors(data, tmp_path, name):
    found = protocols.measure(data, name, protocols.Semg.trainer(SEMG, tmp_path))
    print(found)
    assert set(found) & set(AT_LEAST)
    assert all(AT_LEAST.get(measure, -100) <= value <= AT_MOST.get(measure, 100) for measure, value in found.items())
    if name == "3dc":
        own = semg_json("evaluate", data / name, *SESSIONS)
        assert 100 * own["accuracy"] == pytest.approx(found["3dc"])
        assert 100 * own["right_commands"] == pytest.approx(found["right commands"])
        assert 100 * own["wrong_commands"] == pytest.approx(found["wrong movement commanded"])


@pytest.mark.parametrize("pipeline", ["na", "yu", "miljkovic", "nagata-rms", "nagata-iemg", "amezquita"])
def test_each_published_method_works_on_real_arms(data, pipeline):
    assert semg_json("evaluate", data / "3dc", *SESSIONS, "--pipeline", pipeline)["accuracy"] >= 0.6
