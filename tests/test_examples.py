"""Each file in examples/ does what it says."""

import csv
import io
import os
import signal
import subprocess
import sys

import pytest
from graph import PATIENCE_S
from helpers import ROOT, predict

EXAMPLES = ROOT / "examples"


def decode_stream(model, text):
    # With the features of `make build`, so that its libraries serve again.
    cargo = ["sh", "build/semg_hand/with-messages", "cargo", "run", "--quiet", "--release", "--locked"]
    command = [*cargo, "--features", "ros", "--example", "decode_stream", "--", model]
    return subprocess.run(command, cwd=ROOT, input=text, capture_output=True, text=True, check=False)


def test_decode_stream_decides_as_predict_does(model, recording):
    done = decode_stream(model, recording.read_text())
    assert done.returncode == 0, done.stderr
    printed = list(csv.DictReader(io.StringIO(done.stdout)))
    expected = predict(model, recording)
    assert [row["command"] for row in printed] == [row["command"] for row in expected]
    efforts = [float(row["effort"]) for row in expected]
    assert [float(row["effort"]) for row in printed] == pytest.approx(efforts, abs=0.002)


def test_decode_stream_refuses_a_sample_with_too_few_channels(model):
    done = decode_stream(model, "1,2,3\n")
    assert done.returncode == 1
    assert "8 channels" in done.stderr


@pytest.fixture
def chain(ros, model):
    arguments = ("source:=none", "console:=off", f"model:={model}")
    launch = ros.run(ROOT / "scripts" / "launch", *arguments, stdin=subprocess.DEVNULL, start_new_session=True)
    yield
    os.killpg(launch.pid, signal.SIGINT)
    launch.wait(PATIENCE_S)


@pytest.mark.usefixtures("chain")
def test_the_chain_decodes_own_driver_and_print_intents_shows_it(ros, recording):
    printer = ros.run(sys.executable, EXAMPLES / "print_intents.py")
    driver = ros.run(sys.executable, EXAMPLES / "own_driver.py", recording, "--rate", 1000)
    for movement in ("rest", "hand_close", "pinch"):
        ros.until(lambda name=movement: f"{name} at effort" in printer.log.read_text(), movement)
    assert ros.values("preprocessor")["bad_frames"] == "0"
    for example in (driver, printer):
        example.send_signal(signal.SIGINT)
        assert example.wait(PATIENCE_S) == 0, example.log.read_text()
