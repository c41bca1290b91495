"""The floors of docs/accuracy.md and docs/methods.md, on real arms."""

import pytest
from helpers import SEMG, semg_json
from measures import DATA_SETS, measure_each, summary
from ours import Semg

AT_LEAST = "at least"
AT_MOST = "at most"
BOUNDS = {
    "3dc": {
        "3dc": (AT_LEAST, 94.0),
        "right commands": (AT_LEAST, 88.5),
        "wrong movement commanded": (AT_MOST, 3.5),
        "points lost to a dead electrode": (AT_MOST, 1.5),
        "median delay, ms": (AT_MOST, 150.0),
        "untaught movements move the hand": (AT_MOST, 25.0),
        "taught ones right": (AT_LEAST, 93.0),
        "points lost by adapting through only rest": (AT_MOST, 1.0),
        "points lost by adapting through only one grip": (AT_MOST, 1.0),
        "points lost by adapting through only untaught movements": (AT_MOST, 1.0),
    },
    "fingers": {"fingers": (AT_LEAST, 89.0)},
    "effort": {"effort": (AT_LEAST, 89.5)},
    "shift": {
        "shift": (AT_LEAST, 52.0),
        "shift, recalibrated": (AT_LEAST, 96.0),
        "band turned, no labels": (AT_LEAST, 95.0),
    },
    "days": {"later sessions, no labels": (AT_LEAST, 96.0)},
    "everyday": {
        "everyday life moves the hand": (AT_MOST, 20.0),
        "gestures caught": (AT_LEAST, 92.0),
        "everyday life moves the hand, with ignore": (AT_MOST, 1.5),
        "gestures caught, with ignore": (AT_LEAST, 92.0),
        "snaps that wake": (AT_LEAST, 85.0),
        "false toggles, in all": (AT_MOST, 0),
    },
}
# Only the measures named here may go without a bound.
ONLY_REPORTED = []
SESSIONS = ("--train", "session=train", "--test", "session=test")


def misses(found, bounds):
    problems = [f"{measure} was not measured" for measure in bounds if measure not in found]
    for measure, value in found.items():
        if measure in bounds:
            side, bound = bounds[measure]
            is_met = value >= bound if side == AT_LEAST else value <= bound
            if not is_met:
                problems.append(f"{measure} is {value:.2f}, and must be {side} {bound}")
        elif measure not in ONLY_REPORTED:
            problems.append(f"{measure} has neither a floor nor a ceiling")
    return problems


@pytest.mark.parametrize("name", DATA_SETS)
def test_the_default_decoder_reaches_its_floors(data, tmp_path, name):
    found = summary(measure_each(data, name, Semg(SEMG, tmp_path).contender()))
    print(found)
    problems = misses(found, BOUNDS[name])
    assert not problems, "\n".join(problems)
    if name == "3dc":
        own = semg_json("evaluate", data / name, *SESSIONS)
        assert 100 * own["accuracy"] == pytest.approx(found["3dc"])
        assert 100 * own["right_commands"] == pytest.approx(found["right commands"])
        assert 100 * own["wrong_commands"] == pytest.approx(found["wrong movement commanded"])


@pytest.mark.parametrize("pipeline", ["na", "yu", "miljkovic", "nagata-rms", "nagata-iemg", "amezquita"])
def test_each_published_method_works_on_real_arms(data, pipeline):
    assert semg_json("evaluate", data / "3dc", *SESSIONS, "--pipeline", pipeline)["accuracy"] >= 0.6
