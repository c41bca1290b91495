"""Each format against the reader that the field uses: on vendors' files, and on files that those libraries write."""

import resource
import subprocess

import ezc3d
import numpy as np
import pyedflib
import pytest
import pyxdf
import wfdb
import yaml
from format_writers import WRITERS
from helpers import SEMG, load, predict, refusal, save, semg, semg_json
from scipy import io


def assert_reads(path, samples, rate_hz, units=None):
    """`samples` has a row for each sample."""
    found, samples = semg_json("inspect", path), np.asarray(samples, dtype=float)
    assert (found["samples"], found["sample_rate_hz"]) == (len(samples), rate_hz and pytest.approx(rate_hz))
    for name, expected in (("std", np.nanstd(samples, 0)), ("mean", np.nanmean(samples, 0))):
        assert [channel[name] for channel in found["channels"]] == pytest.approx(
            expected, rel=1e-4, abs=1e-6 * samples.std()
        )
    assert units is None or [channel["unit"] for channel in found["channels"]] == list(units)
    return found


def test_vendors_text_exports(data):
    def table(name, skipped, columns, delimiter=","):
        return np.loadtxt(data / "formats" / name, delimiter=delimiter, skiprows=skipped, usecols=columns, ndmin=2)

    for name, samples, rate_hz, unit in [
        ("delsys_trigno.csv", table("delsys_trigno.csv", 18, (1, 15)), 1259.259, "V"),
        ("vicon_nexus.csv", table("vicon_nexus.csv", 5, range(8, 40)), 2000, "V"),
        ("openbci_gui_v6.txt", table("openbci_gui_v6.txt", 5, range(1, 9)), 250, "µV"),
        ("opensignals.txt", table("opensignals.txt", 3, 5, None), 1000, "counts"),
    ]:
        assert_reads(data / "formats" / name, samples, rate_hz, [unit] * samples.shape[1])


def test_vendors_binary_files(data):
    folder = data / "formats"
    with pyedflib.EdfReader(str(folder / "generator.bdf")) as bdf:
        rates = bdf.getSampleFrequencies()
        fastest = np.flatnonzero(rates == rates.max())
        signals, units = zip(*[(bdf.readSignal(at), bdf.getPhysicalDimension(at)) for at in fastest], strict=True)
    assert_reads(folder / "generator.bdf", np.transpose(signals), rates.max(), units)

    c3d = ezc3d.c3d(str(folder / "vicon.c3d"))
    analog = c3d["parameters"]["ANALOG"]
    emg = [at for at, label in enumerate(analog["LABELS"]["value"]) if "EMG" in label]
    units = np.array(analog["UNITS"]["value"])[emg]
    assert_reads(folder / "vicon.c3d", c3d["data"]["analogs"][0, emg].T, analog["RATE"]["value"][0], units)

    for name in ("minimal.xdf", "empty_streams.xdf"):
        streams = [stream for stream in pyxdf.load_xdf(folder / name)[0] if len(stream["time_stamps"])]
        stream = next(stream for stream in streams if stream["info"]["channel_format"] != ["string"])
        assert_reads(folder / name, stream["time_series"], float(stream["info"]["nominal_srate"][0]))

    record = wfdb.rdrecord(folder / "emg_healthy")
    for name in ("emg_healthy.hea", "emg_healthy.dat"):
        assert_reads(folder / name, record.p_signal, record.fs, record.units)
    assert_reads(folder / "myoup.mat", io.loadmat(folder / "myoup.mat")["emg"], None)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_decodes_like_the_text_whatever_it_is_called(tmp_path, model, recording, name):
    WRITERS[name](tmp_path / name, load(recording))
    path = (tmp_path / name).rename(tmp_path / "unnamed")
    rows, expected = predict(model, path), predict(model, recording)
    assert np.mean([a["movement"] == b["movement"] for a, b in zip(rows, expected, strict=True)]) > 0.97
    stds = [channel["std"] for channel in semg_json("inspect", path)["channels"]]
    assert stds == pytest.approx(load(recording).std(0), rel=2e-3)
    cut = path.with_name("record.dat") if name.endswith(".hea") else path
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 2 // 3])
    # These keep what is whole. This XDF file has all of its samples in one chunk.
    keeps_some = name.endswith((".edf", ".bdf", ".wav", ".gz"))
    assert "cut short" in semg("inspect", path, status=0 if keeps_some else 1).stderr
    if keeps_some:
        assert predict(model, path)[:50] == rows[:50]


@pytest.mark.parametrize("name", ["r.edf", "r.bdf", "r.c3d", "r.xdf", "r.mat"])
def test_a_continuous_recording_is_labelled_by_what_its_format_has(tmp_path, recording, name):
    WRITERS[name](tmp_path / name, load(recording), ["0", "1", "2"])
    settings = {"files": name, "trim_start_ms": 250, "movements": {0: "rest", 1: "hand_close", 2: "pinch"}}
    (tmp_path / "dataset.yaml").write_text(yaml.safe_dump(settings))
    found = semg_json("inspect", tmp_path)
    assert found["movements"] == [{"movement": m, "trials": 1, "seconds": 1.75} for m in settings["movements"].values()]
    assert found["fields"] == {"repetition": ["1"]}
    semg("train", tmp_path, "-o", tmp_path / "model")
    assert [predict(tmp_path / "model", recording)[at]["movement"] for at in (30, 70)] == ["rest", "hand_close"]


@pytest.mark.parametrize("name", WRITERS)
def test_no_damage_makes_a_reader_panic_hang_or_take_much_memory(tmp_path, recording, name):
    WRITERS[name](tmp_path / name, load(recording)[:1000])
    whole, random = (tmp_path / name).read_bytes(), np.random.default_rng(1)
    outcomes = set()
    for _ in range(100):
        damaged = bytearray(whole)
        for at in random.integers(min(len(whole), random.choice([200, 3000])), size=random.integers(1, 5)):
            damaged[at] = random.choice([0, 255, 127, ord("9"), ord("-"), random.integers(256)])
        (tmp_path / name).write_bytes(damaged)
        done = subprocess.run(
            [SEMG, "inspect", tmp_path / name],
            capture_output=True,
            timeout=60,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20)),
        )
        assert done.returncode in (0, 1), done.stderr
        outcomes.add(done.returncode)
    assert 1 in outcomes


def test_predict_streams_text_in_flat_memory(tmp_path, model, recording):
    (tmp_path / "long.csv").write_text(recording.read_text() * 300)
    # Its samples alone would take 58 MB.
    limit = ("prlimit", f"--data={40 << 20}")
    done = subprocess.run([*limit, SEMG, "predict", model, tmp_path / "long.csv"], capture_output=True, check=True)
    assert done.stdout.count(b"\n") == 1 + 300 * 120 - 3


@pytest.mark.parametrize("name", ["3dc", "fingers", "effort", "shift"])
def test_init_drafts_the_pattern_of_a_real_data_set(data, name):
    draft = yaml.safe_load(semg("init", data / name, "--print").stdout)
    given = yaml.safe_load((data / name / "dataset.yaml").read_text())
    assert draft["files"] == given["files"]
    assert set(map(str, draft["movements"])) == set(map(str, given["movements"]))


def test_a_draft_trains_and_replaces_nothing(tmp_path, recording):
    for at, movement in enumerate(["rest", "hand_close", "pinch"]):
        for take in (1, 2):
            save(
                tmp_path / "my data" / f"{movement}_take{take}.csv",
                load(recording)[1000 * (2 * at + take - 1) :][:1000],
            )
    semg("init", tmp_path / "my data", "--rate", 1000)
    found = semg_json("evaluate", tmp_path / "my data", "--leave-out", "repetition")
    assert (found["confusion"]["movements"], found["accuracy"] > 0.9) == (["hand_close", "pinch", "rest"], True)
    assert "never replaces" in refusal("init", tmp_path / "my data")
