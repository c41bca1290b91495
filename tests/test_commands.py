"""`semg train`, `predict`, `evaluate`, `inspect` and `simulate`, as a user meets them."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from helpers import SEMG, load, predict, refusal, save, semg, semg_json
from scipy import signal


def test_predict_gives_a_row_for_every_window(model, recording):
    rows = predict(model, recording, "--hand", "right")
    assert list(rows[0])[:5] == ["time_s", "movement", "confidence", "command", "effort"]
    assert len(rows[0]) == 5 + 23
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.arange(0.2, 6.001, 0.05))
    assert [rows[at]["command"] for at in (30, 70, 110)] == ["rest", "hand_close", "pinch"]
    assert all(0 <= float(row[name]) <= 1 for row in rows for name in ("confidence", "effort"))
    assert float(rows[30]["ring_pip_flexion"]) == 0
    assert float(rows[75]["ring_pip_flexion"]) > 1
    assert [row["command"] for row in semg_json("predict", model, recording)] == [row["command"] for row in rows]


def test_a_decision_never_depends_on_what_comes_later(model, recording, tmp_path):
    start = predict(model, save(tmp_path / "start.csv", load(recording)[:2345]))
    assert start == predict(model, recording)[: len(start)]


def test_no_window_spans_a_gap(model, recording, tmp_path):
    samples = load(recording)
    samples[1000:1010] = np.nan
    times = [float(row["time_s"]) for row in predict(model, save(tmp_path / "gap.csv", samples))]
    assert times[16:18] == [1.0, 1.21]


def test_training_is_repeatable_and_independent_of_the_unit(simulated, model, recording, tmp_path):
    semg("train", simulated, "--where", "repetition=1,2,3,4,5", "-o", tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == model.read_bytes()
    volts = shutil.copytree(simulated, tmp_path / "volts")
    for path in [*volts.rglob("*.csv"), shutil.copy(recording, tmp_path / "volts.csv")]:
        save(path, load(path) * 2.0**-20)
    semg("train", volts, "--where", "repetition=1,2,3,4,5", "-o", tmp_path / "volts.model")
    in_volts = predict(tmp_path / "volts.model", tmp_path / "volts.csv")
    assert [row["command"] for row in in_volts] == [row["command"] for row in predict(model, recording)]


def test_evaluate_scores_what_predict_decides(simulated, model):
    found = semg_json("evaluate", simulated, "--train", "repetition=1,2,3,4,5", "--test", "repetition=6")
    names = found["confusion"]["movements"]
    for number, counts in enumerate(found["confusion"]["counts"], 1):
        rows = predict(model, simulated / "subject1" / "session1" / f"movement{number}_repetition6.csv")
        assert counts == [sum(row["movement"] == name for row in rows) for name in names]
    counts = np.array(found["confusion"]["counts"])
    assert found["accuracy"] == found["subjects"][0]["accuracy"] == pytest.approx(np.trace(counts) / counts.sum())


def test_the_simulator_is_seeded_band_limited_and_not_trivially_separable(simulated, tmp_path):
    name = "subject1/session1/movement3_repetition2.csv"
    for seed in (1, 2):
        semg("simulate", "-o", tmp_path / str(seed), "--seconds", 2, "--repetitions", 2, "--seed", seed)
        assert ((tmp_path / str(seed) / name).read_text() == (simulated / name).read_text()) == (seed == 1)
    samples = load(simulated / name)
    hz, power = signal.welch(samples, 1000, axis=0)
    assert power[(hz > 20) & (hz < 300)].sum() > 0.9 * power.sum()
    assert np.corrcoef(samples.T)[0, 1] > 0.3
    hz, power = signal.welch(load(simulated / name.replace("movement3", "movement1")), 1000, nperseg=500, axis=0)
    assert hz[power.sum(1).argmax()] == 50
    assert 0.8 < semg_json("evaluate", simulated, "--leave-out", "repetition")["accuracy"] < 0.99
    assert "not empty" in refusal("simulate", "-o", simulated)


def test_inspect_describes_a_recording_a_dataset_and_a_model(simulated, model, recording):
    found = semg_json("inspect", recording)
    assert (found["samples"], found["sample_rate_hz"]) == (6000, None)
    assert [channel["std"] for channel in found["channels"]] == pytest.approx(load(recording).std(0), rel=1e-4)
    assert semg_json("inspect", simulated)["fields"]["repetition"] == list("123456")
    assert semg_json("inspect", model)["movements"][:3] == ["rest", "hand_open", "hand_close"]


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (lambda text: "", "is empty"),
        (lambda text: text[: text.index(",", 5000)] + "\n" + text, "cut short"),
        (lambda text: text.replace("\n", "\nsensor fell off,1,2,3,4,5,6,7\n", 1), "line 2: column 1: found `sensor"),
        (lambda text: "".join(line.rsplit(",", 1)[0] + "\n" for line in text.splitlines()), "7 channels"),
        (lambda text: "Sample rate: 2000 Hz\n" + text, "2000 Hz; expected 1000 Hz"),
        (lambda text: "\n".join(text.splitlines()[:150]), "window"),
    ],
)
def test_a_bad_recording_is_named_and_the_old_model_stays(simulated, model, tmp_path, spoil, expected):
    dataset, kept = shutil.copytree(simulated, tmp_path / "set"), shutil.copy(model, tmp_path / "kept.model")
    path = dataset / "subject1" / "session1" / "movement2_repetition1.csv"
    path.write_text(spoil(path.read_text()))
    for message in (refusal("train", dataset, "--where", "repetition=1", "-o", kept), refusal("predict", model, path)):
        assert expected in message
        assert path.name in message
    assert kept.read_bytes() == model.read_bytes()


def test_bad_arguments_are_named(simulated, model, recording, tmp_path):
    out = tmp_path / "out.model"
    assert "nowhere: no such file" in refusal("train", tmp_path / "nowhere", "-o", out)
    assert "`subject=9` matches nothing" in refusal("train", simulated, "--where", "subject=9", "-o", out)
    assert "at least two movements" in refusal("train", simulated, "--where", "movement=rest", "-o", out)
    assert "did you mean `default`" in refusal("train", simulated, "--pipeline", "defualt", "-o", out)
    (tmp_path / "p.yaml").write_text("features: [mav]\nclassifier: lda\nwindwo: {length_ms: 100}\n")
    message = refusal("train", simulated, "--pipeline", tmp_path / "p.yaml", "-o", out)
    assert all(word in message for word in ("p.yaml", "windwo", "line 3", "window"))
    assert "unknown hand `claw`" in refusal("predict", model, recording, "--hand", "claw")
    assert "in both" in refusal("evaluate", simulated, "--train", "repetition=1,2", "--test", "repetition=2")
    assert "not overwritten" in refusal("train", simulated, "-o", simulated / "dataset.yaml")
    assert not out.exists()
    for usage in (["train"], ["evaluate", simulated], ["train", simulated, "--where", "subject", "-o", out], ["fly"]):
        semg(*usage, status=2)


def test_a_damaged_model_is_refused(model, recording, tmp_path):
    text, path = model.read_text(), tmp_path / "damaged.model"
    for damaged, expected in [
        ("", "is empty"),
        (text[: len(text) // 2], "cut short"),
        (json.dumps({**json.loads(text), "version": 99}), "format version 99"),
        (text.replace('"channels":8', '"channels":5'), "not valid"),
        (recording.read_text(), "not a model"),
    ]:
        path.write_text(damaged)
        assert expected in refusal("predict", path, recording)


def test_names_stay_text_in_a_spreadsheet_and_a_closed_pipe_is_no_failure(tmp_path, model, recording):
    semg("simulate", "-o", tmp_path / "set", "--movements", 'rest,=cmd|"calc"', "--seconds", 1)
    semg("train", tmp_path / "set", "-o", tmp_path / "m")
    rows = predict(tmp_path / "m", tmp_path / "set" / "subject1" / "session1" / "movement2_repetition1.csv")
    assert rows[-1]["command"] == '\'=cmd|"calc"'
    with subprocess.Popen([SEMG, "predict", model, recording, "--hand", "right"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0


def test_named_channels_are_matched_by_name(tmp_path, simulated, recording):
    dataset = shutil.copytree(simulated, tmp_path / "set")
    for path in dataset.rglob("*.csv"):
        path.write_text("fcr,fcu,fds,ecr,ecu,edc,br,pt\n" + path.read_text())
    semg("train", dataset, "-o", tmp_path / "model")
    turned = save(tmp_path / "turned.csv", load(recording)[:, ::-1])
    turned.write_text("pt,br,edc,ecu,ecr,fds,fcu,fcr\n" + turned.read_text())
    assert predict(tmp_path / "model", turned) == predict(tmp_path / "model", recording)


def test_training_warns_of_copies_strays_and_no_rest_and_overwrites_no_recording(tmp_path, simulated):
    folder = shutil.copytree(simulated, tmp_path / "set") / "subject1" / "session1"
    shutil.copy(folder / "movement2_repetition1.csv", folder / "movement2_repetition1 (copy).csv")
    stray = (folder / "movement3_repetition2.csv").rename(folder / "movement3_rep2.csv")
    said = semg("train", tmp_path / "set", "--where", "movement=hand_open,hand_close", "-o", tmp_path / "m").stderr
    assert all(warning in said for warning in ("is a copy of", stray.name, "no movement is called `rest`"))
    assert "not overwritten" in refusal("train", tmp_path / "set", "-o", stray)
