"""Runs `semg` as a user does."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
INSTALLED = ROOT / "install" / "semg_hand"
SEMG = INSTALLED / "bin" / "semg"


def needs(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("SEMG_TESTS_MUST_RUN") else pytest.skip)(reason)


def semg(*arguments, status=0):
    done = subprocess.run([SEMG, *map(str, arguments)], capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == status, done.stderr
    assert "panicked" not in done.stderr
    return done


def semg_json(*arguments):
    return json.loads(semg(*arguments, "--json").stdout)


def refusal(*arguments):
    """The message with which `semg` refuses bad input."""
    return semg(*arguments, status=1).stderr


def predict(model, recording, *more):
    return list(csv.DictReader(io.StringIO(semg("predict", model, recording, *more).stdout)))


def load(path):
    return np.loadtxt(path, delimiter=",", dtype=np.float32, ndmin=2)


def save(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, samples, delimiter=",", fmt="%.9g")
    return path
