"""The driver against mock amplifiers, and against the real pylsl and BrainFlow."""

import itertools
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import mock_devices
import numpy as np
import pytest
from graph import seconds
from helpers import ROOT, semg_json
from namespaces import isolated
from semg_hand.msg import EmgFrame


def make(name, folder):
    port = folder / "port"
    if name == "Trigno":
        mock = mock_devices.Trigno()
        ports = dict(zip(("trigno__command_port", "trigno__data_port"), mock.ports, strict=True))
        return mock, {"source": "trigno", "trigno__host": "127.0.0.1", **ports}
    source = {"Lines": "serial", "Daisy": "cyton"}.get(name, name.lower())
    parameters = {"source": source, f"{source}__port": port, "serial__sample_rate_hz": 500}
    return getattr(mock_devices, name)(port), parameters


def gaps(frames):
    return [b.first_sample - a.first_sample - len(a.samples) // a.channels for a, b in itertools.pairwise(frames)]


def assert_no_run_hides_a_fault(frames, unit, channels):
    """Between gaps the mock's count rises by one, and each channel is the one that was picked."""
    for _, run in itertools.groupby(zip(frames, np.cumsum([0, *gaps(frames)]), strict=True), lambda pair: pair[1]):
        counts = np.concatenate([frame.samples for frame, _ in run]).reshape(-1, len(channels)) / unit
        assert counts - counts[:, :1] == pytest.approx(
            np.tile(np.subtract(channels, channels[0]), (len(counts), 1)), abs=1e-3
        )
        assert set(np.diff(counts[:, 0]).round()) <= {1, -99}
    stamps = [seconds(frame.header.stamp) for frame in frames]
    assert min(gaps(frames)) >= 0
    assert np.diff(stamps).min() > -1e-3


@pytest.mark.parametrize("name", ["Lines", "Cyton", "Daisy", "Myo", "Trigno"])
def test_a_device_is_read_through_corruption_a_stall_and_a_dropped_link(ros, tmp_path, name):
    frames, (mock, parameters) = ros.listen(EmgFrame, "emg/raw"), make(name, tmp_path)
    channels = [mock.channels, 2]

    def goes_on_after_a_gap():
        count = len(frames) - 1
        ros.until(lambda: any(gaps(frames[count:])[:-10]), "a gap, and frames after it")

    with mock:
        ros.start("driver", channels=channels, **parameters)
        ros.until(
            lambda: float(ros.values("driver").get("measured_rate_hz", 0)) == pytest.approx(mock.rate_hz, rel=0.03)
        )
        assert frames[-1].sample_rate_hz == pytest.approx(mock.rate_hz)
        for fault in ("corrupt", "drop"):
            mock.faults.append(fault)
            goes_on_after_a_gap()
        mock.is_silent = True
        message = ros.says("driver", "no samples for 2 s").message
        assert "streaming" in message
        assert str(parameters.get("trigno__host", tmp_path)) in message
        mock.is_silent = False
        goes_on_after_a_gap()
        assert max(gaps(frames)) > 1.9 * mock.rate_hz
        assert_no_run_hides_a_fault(frames, mock.unit, channels)
        mock.is_zero = True
        ros.says("driver", "all zeros")


def test_single_samples_are_gathered_into_frames(ros, tmp_path):
    frames, (mock, parameters) = ros.listen(EmgFrame, "emg/raw"), make("Lines", tmp_path)
    with mock:
        ros.start("driver", gather_ms=100, **parameters)
        ros.until(lambda: len(frames) > 20, "frames")
    assert np.median([len(frame.samples) / frame.channels for frame in frames]) > 0.08 * mock.rate_hz
    assert_no_run_hides_a_fault(frames, mock.unit, [1, 2, 3])


def test_a_missing_port_is_named_and_waited_for_and_another_rate_is_said_aloud(ros, tmp_path, model):
    mock, parameters = make("Cyton", tmp_path)
    ros.start("driver", model=model, **parameters)
    assert f"Cyton on {mock.path}: opening" in ros.says("driver", "semg devices").message
    with mock:
        ros.says("driver", "250 Hz; expected 1000 Hz")
    assert "set `serial.sample_rate_hz`" in ros.refusal("driver", source="serial", serial__port=mock.path)


OUTLET = """
import time, pylsl
info = pylsl.StreamInfo("arm band", "EMG", 3, 500, "int16", "band-1")
info.set_channel_labels(["flexor", "extensor", "thumb"])
outlet, started = pylsl.StreamOutlet(info), pylsl.local_clock()
for first in range(0, 10**9, 10):
    time.sleep(max(0, started + first / 500 - pylsl.local_clock()))
    if not 600 <= first % 1000 < 750:
        stamp = started + first / 500 - 0.015 * (first % 30 == 0)
        outlet.push_chunk([[n % 100 + c for c in range(3)] for n in range(first, first + 10)], stamp)
"""


@isolated
def test_lsl_against_pylsl(ros):
    frames = ros.listen(EmgFrame, "emg/raw")
    ros.start("driver", source="lsl", channels=["thumb", "flexor"])
    ros.says("driver", "searching: not found")
    for _ in range(2):
        outlet = ros.run(sys.executable, "-c", OUTLET)
        count = len(frames)
        ros.until(lambda count=count: any(135 <= gap <= 165 for gap in gaps(frames[count:])[:-10]), "the lost samples")
        expected = {
            "name": "arm band",
            "type": "EMG",
            "channels": 3,
            "sample_rate_hz": 500,
            "host": os.uname().nodename,
        }
        assert semg_json("devices")["lsl_streams"] == [expected]
        outlet.kill()
        ros.says("driver", "searching: not found")
    assert_no_run_hides_a_fault(frames, 1, [3, 1])


BLOCKS = """
import sys, time, pylsl
outlet, started = pylsl.StreamOutlet(pylsl.StreamInfo("blocks", "EMG", 2, 500, "float32", "b")), pylsl.local_clock()
for first in range(0, 10**9, 125):
    time.sleep(max(0, started + first / 500 - pylsl.local_clock()))
    block, stamp = [[n % 100, n % 100 + 1] for n in range(first, first + 125)], started + first / 500
    outlet.push_chunk(block, [stamp] * 125 if sys.argv[1] == "one" else stamp)
"""


@isolated
def test_lsl_blocks_have_no_gaps_whether_they_have_one_stamp_or_many(ros):
    frames = ros.listen(EmgFrame, "emg/raw")
    ros.start("driver", source="lsl")
    for stamps in ("one", "many"):
        outlet = ros.run(sys.executable, "-c", BLOCKS, stamps)
        count = len(frames)
        ros.until(lambda count=count: len(frames) > count + 12 and not any(gaps(frames[-12:])), "frames with no gap")
        outlet.kill()
        ros.says("driver", "searching: not found")
    assert_no_run_hides_a_fault(frames, 1, [1, 2])


@pytest.mark.parametrize(
    ("given", "settings", "gain"), [({}, "060000", 24), ({"cyton__montage": "common", "cyton__gain": 8}, "040110", 8)]
)
def test_every_channel_of_a_cyton_gets_its_montage_and_gain(ros, tmp_path, given, settings, gain):
    frames, (mock, parameters) = ros.listen(EmgFrame, "emg/raw"), make("Daisy", tmp_path)
    with mock:
        ros.start("driver", **parameters, **given)
        ros.until(lambda: len(frames) > 5, "frames")
        assert mock.settings == [settings] * 16
    assert_no_run_hides_a_fault(frames, mock.unit * 24 / gain, range(1, 17))
    assert "`cyton.gain` is 5" in ros.refusal("driver", **parameters, cyton__gain=5)


@pytest.mark.parametrize(("upsamples", "rate_hz"), [(True, 2000), (False, 1111.111)])
def test_a_trigno_with_backwards_compatibility_has_its_fixed_rate(ros, tmp_path, upsamples, rate_hz):
    frames, (mock, parameters) = ros.listen(EmgFrame, "emg/raw"), make("Trigno", tmp_path)
    mock.is_compatible, mock.upsamples, mock.rate_hz = True, upsamples, rate_hz
    with mock:
        ros.start("driver", **parameters)
        ros.until(lambda: frames, "frames")
    assert frames[0].sample_rate_hz == pytest.approx(rate_hz)


@pytest.mark.parametrize(("given", "command"), [({}, "19 0103020000"), ({"myo__mode": "raw"}, "19 0103030000")])
def test_a_myo_is_put_in_the_mode_that_is_asked_for(ros, tmp_path, given, command):
    frames, (mock, parameters) = ros.listen(EmgFrame, "emg/raw"), make("Myo", tmp_path)
    with mock:
        ros.start("driver", **parameters, **given)
        ros.until(lambda: frames, "frames")
        assert mock.modes == {command}


def brainflow(board):
    library = Path(find_spec("brainflow").origin).parent / "lib" / "libBoardController.so"
    return {"source": "brainflow", "brainflow__board": board, "brainflow__library": library}


def test_brainflows_synthetic_board(ros):
    frames = ros.listen(EmgFrame, "emg/raw")
    ros.start("driver", **brainflow(-1))
    ros.until(lambda: len(frames) > 50 and not any(gaps(frames[-50:])), "frames with no gap")
    assert (frames[-1].channels, frames[-1].sample_rate_hz) == (16, 250)
    assert np.concatenate([frame.samples for frame in frames]).reshape(-1, 16).std(axis=0).min() > 1


def test_a_file_that_brainflow_wrote_is_read_here_and_played_back_by_it(ros, tmp_path):
    from brainflow import DataFilter

    numbers = np.delete(np.arange(5000), np.arange(100, 5000, 256))
    rows = np.zeros((24, len(numbers)))
    rows[0], rows[1:9], rows[22] = numbers % 256, numbers % 100 + np.arange(8)[:, None], 1.7e9 + numbers / 250
    DataFilter.write_file(rows, str(tmp_path / "cyton.csv"), "w")
    found = semg_json("inspect", tmp_path / "cyton.csv")
    assert (found["sample_rate_hz"], found["samples"]) == (250, len(numbers))
    assert [channel["mean"] for channel in found["channels"]] == pytest.approx(rows[1:9].mean(axis=1))

    frames = ros.listen(EmgFrame, "emg/raw")
    ros.start("driver", **brainflow(-3), brainflow__master_board=0, brainflow__file=tmp_path / "cyton.csv")
    ros.until(lambda: gaps(frames).count(1) >= 2, "the lost samples")
    assert_no_run_hides_a_fault(list(frames), 1, range(1, 9))


def test_brainflow_says_what_it_lacks(ros, tmp_path):
    assert "set `brainflow.board`" in ros.refusal("driver", source="brainflow")
    assert "pip install brainflow" in ros.refusal("driver", **brainflow(-1) | {"brainflow__library": tmp_path / "no"})
    assert "no EMG channels" in ros.refusal("driver", **brainflow(38))
    assert "`brainflow.master_board`" in ros.refusal("driver", **brainflow(-3))


def test_a_distribution_of_ros_that_cannot_work_is_refused_at_once():
    sourced = os.environ | {"ROS_DISTRO": "kilted", "AMENT_PREFIX_PATH": "/opt/ros/kilted"}
    done = subprocess.run([ROOT / "scripts" / "with-ros", "true"], env=sourced, capture_output=True, text=True)
    assert (done.returncode, "kilted is not supported" in done.stderr) == (1, True)
