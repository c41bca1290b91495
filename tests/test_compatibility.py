"""What users stored with an earlier format version opens, and decodes as it did. Never write these fixtures again."""

import csv

import pytest
from helpers import ROOT, predict, semg

V1 = ROOT / "tests" / "fixtures" / "v1"


@pytest.mark.parametrize("name", ["default", "yu", "nagata-iemg", "amezquita", "every_part", "knn", "naive_bayes"])
def test_a_model_of_the_first_format_decodes_as_it_did(name):
    expected = list(csv.DictReader((V1 / f"{name}.expected.csv").read_text().splitlines()))
    for row, old in zip(predict(V1 / f"{name}.model", V1 / "simulated.csv"), expected, strict=True):
        assert all(row[key] == old[key] for key in ("time_s", "movement", "command"))
        assert all(float(row[key]) == pytest.approx(float(old[key]), abs=1e-5) for key in ("confidence", "effort"))


def test_a_pipeline_file_of_the_first_format_means_what_it_did():
    assert semg("pipeline", V1 / "every_part.yaml").stdout == semg("pipeline", V1 / "every_part.model").stdout
