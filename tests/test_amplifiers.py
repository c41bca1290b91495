"""The driver against mock amplifiers, and against the real pylsl."""

import itertools
import os
import sys

import mock_devices
import numpy as np
import pytest
from graph import seconds
from helpers import semg_json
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
