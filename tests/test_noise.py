"""No pipeline and no study finds anything in pure noise, where chance is 20%."""

import itertools

import numpy as np
import pytest
from helpers import semg_json

PIPELINES = ["default", "hudgins", "na", "yu", "miljkovic", "nagata-rms", "nagata-iemg", "amezquita"]
ABOVE_CHANCE = 0.32


@pytest.fixture(scope="module")
def noise(tmp_path_factory):
    folder = tmp_path_factory.mktemp("noise")
    random = np.random.default_rng(1)
    for movement, repetition in itertools.product("abcde", range(4)):
        np.save(folder / f"{repetition}-{movement}.npy", random.normal(size=(1500, 8)))
    (folder / "dataset.yaml").write_text('sample_rate_hz: 1000\nfiles: "{repetition}-{movement}.npy"\n')
    return folder


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_no_pipeline_scores_above_chance(noise, tmp_path, pipeline):
    trained = semg_json("train", noise, "--pipeline", pipeline, "-o", tmp_path / "model")
    assert (trained["held_out_accuracy"] or 0) < ABOVE_CHANCE
    assert semg_json("evaluate", noise, "--pipeline", pipeline, "--folds", 2)["accuracy"] < ABOVE_CHANCE


@pytest.mark.parametrize("what", ["channels", "features", "components"])
def test_no_selection_scores_above_chance(noise, what):
    found = semg_json("select", what, noise)
    assert found["accuracy"] < ABOVE_CHANCE
    assert np.mean([step["accuracy"] for step in found["steps"]]) == pytest.approx(0.2, abs=0.06)


def test_no_set_of_movements_is_told_apart(noise):
    errors = semg_json("rank", noise)["errors"]
    assert errors == pytest.approx([1 - 1 / size for size in range(2, 6)], abs=0.17)


def test_no_classifier_scores_above_chance(noise):
    assert max(result["accuracy"] for result in semg_json("compare", noise)["results"]) < ABOVE_CHANCE


def test_adapting_scores_no_better_than_chance(noise):
    assert semg_json("evaluate", noise, "--folds", 2, "--adapt")["accuracy"] < ABOVE_CHANCE


@pytest.mark.parametrize("repetitions", ["2", "2,3"])
def test_recalibration_expects_no_more_than_chance(noise, tmp_path, repetitions):
    semg_json("train", noise, "--where", "repetition=0,1", "-o", tmp_path / "model")
    shown = ("--where", f"repetition={repetitions}", "--force")
    found = semg_json("recalibrate", tmp_path / "model", noise, *shown, "-o", tmp_path / "new")
    assert max(found["accuracy_before"], found["accuracy_after"]) < ABOVE_CHANCE
