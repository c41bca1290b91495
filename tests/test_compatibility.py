"""What users stored with an earlier format version opens, and decodes as it did. Never write these fixtures again."""

import csv

import pytest
from helpers import ROOT, predict, semg, semg_json

V1 = ROOT / "tests" / "fixtures" / "v1"
V2 = ROOT / "tests" / "fixtures" / "v2"
MODELS = [
    *(V1 / name for name in ("default", "yu", "nagata-iemg", "amezquita", "every_part", "knn", "naive_bayes")),
    *(V2 / name for name in ("default", "ignore_and_wake", "adapted")),
]


@pytest.mark.parametrize("stem", MODELS, ids=lambda stem: f"{stem.parent.name}-{stem.name}")
def test_a_stored_model_decodes_as_it_did(stem):
    expected = list(csv.DictReader(stem.with_suffix(".expected.csv").read_text().splitlines()))
    for row, old in zip(predict(stem.with_suffix(".model"), stem.parent / "simulated.csv"), expected, strict=True):
        assert all(row.get(key) == old.get(key) for key in ("time_s", "movement", "command", "awake"))
        assert all(float(row[key]) == pytest.approx(float(old[key]), abs=1e-5) for key in ("confidence", "effort"))


def test_a_pipeline_file_of_the_first_format_means_what_it_did():
    assert semg("pipeline", V1 / "every_part.yaml").stdout == semg("pipeline", V1 / "every_part.model").stdout


def test_a_recording_of_the_first_format_holds_what_it_did():
    found = semg_json("inspect", V1 / "cued.mcap")
    assert (found["sample_rate_hz"], found["samples"]) == (500, 1200)
    assert [channel["std"] for channel in found["channels"]] == pytest.approx(
        [96.093, 45.078, 36.187, 64.481], abs=1e-3
    )


def test_a_dataset_of_the_first_format_means_what_it_did():
    found = semg_json("inspect", V1 / "dataset.yaml")
    assert [(one["movement"], one["trials"]) for one in found["movements"]] == [("rest", 1), ("grip", 1)]
    assert [channel["name"] for channel in found["subjects"][0]["channels"]] == ["ch1", "ch2", "ch4"]
