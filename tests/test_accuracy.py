"""The floors of docs/accuracy.md and docs/methods.md, on real arms."""

import numpy as np
import pytest
from helpers import SEMG, semg_json
from measures import DATA_SETS, TAUGHT, measure_each, summary
from ours import Semg

AT_LEAST = "at least"
AT_MOST = "at most"
BOUNDS = {
    "3dc": {
        "3dc": (AT_LEAST, 94.0),
        "right commands": (AT_LEAST, 89.0),
        "wrong movement commanded": (AT_MOST, 3.5),
        "points lost to a dead electrode": (AT_MOST, 1.0),
        "median delay, ms": (AT_MOST, 125.0),
        "untaught movements move the hand": (AT_MOST, 25.0),
        "taught ones right": (AT_LEAST, 93.0),
        "points lost by adapting through only rest": (AT_MOST, 0.5),
        "points lost by adapting through only one grip": (AT_MOST, 0.5),
        "points lost by adapting through only untaught movements": (AT_MOST, 0.5),
    },
    "fingers": {
        "fingers": (AT_LEAST, 89.0),
        "right commands from two electrodes": (AT_LEAST, 81.5),
        "the same, with one of them dead": (AT_LEAST, 63.0),
    },
    "effort": {"effort": (AT_LEAST, 89.5)},
    "shift": {
        "shift": (AT_LEAST, 52.0),
        "shift, recalibrated": (AT_LEAST, 96.0),
        "band turned, no labels": (AT_LEAST, 95.0),
        "bad recalibrations refused": (AT_LEAST, 100),
        "honest ones refused": (AT_MOST, 0),
        "recalibrated from one movement": (AT_LEAST, 93.0),
        "recalibrated from two": (AT_LEAST, 95.0),
    },
    "days": {"later sessions, no labels": (AT_LEAST, 96.0)},
    "everyday": {
        "everyday life moves the hand": (AT_MOST, 17.5),
        "gestures caught": (AT_LEAST, 98.5),
        "everyday life moves the hand, with ignore": (AT_MOST, 1.5),
        "gestures caught, with ignore": (AT_LEAST, 95.5),
        "snaps that wake": (AT_LEAST, 85.0),
        "false toggles, in all": (AT_MOST, 0),
    },
    "combined": {
        "pairs, all shown": (AT_LEAST, 91.0),
        "pairs never shown": (AT_LEAST, 50.5),
        "singles beside them": (AT_LEAST, 89.5),
    },
    "glove": {
        "glove, mean R² in percent": (AT_LEAST, 73.0),
        "its windows that are held": (AT_MOST, 2.0),
        "glove, mean R² of the linear pipeline": (AT_LEAST, 33.5),
    },
}
SESSIONS = ("--train", "session=train", "--test", "session=test")


def misses(found, bounds):
    problems = [f"{measure} was not measured" for measure in bounds if measure not in found]
    for measure, value in found.items():
        if measure in bounds:
            side, bound = bounds[measure]
            is_met = value >= bound if side == AT_LEAST else value <= bound
            if not is_met:
                problems.append(f"{measure} is {value:.2f}, and must be {side} {bound}")
        else:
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
        lessons = [",".join(set(own["confusion"]["movements"]) - set(taught)) for taught in TAUGHT]
        each = [semg_json("evaluate", data / name, *SESSIONS, "--untaught", untaught) for untaught in lessons]
        for key, measure in [
            ("untaught_moving", "untaught movements move the hand"),
            ("taught_right", "taught ones right"),
        ]:
            assert 100 * np.mean([one[key] for one in each]) == pytest.approx(found[measure], abs=0.1)


@pytest.mark.parametrize(
    ("pipeline", "floor"),
    [("na", 85), ("yu", 86), ("miljkovic", 74.5), ("nagata-rms", 78), ("nagata-iemg", 84.5), ("amezquita", 81)],
)
def test_each_published_method_reaches_its_floor(data, pipeline, floor):
    accuracy = 100 * semg_json("evaluate", data / "3dc", *SESSIONS, "--pipeline", pipeline)["accuracy"]
    print(accuracy)
    assert accuracy >= floor
