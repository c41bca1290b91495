"""Trains a decoder, runs the chain with it, and shows the meant movement beside the decoded one and the joints."""

import argparse
import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
# The demo enables its hand, so it keeps clear of the topics of any real one.
NAMESPACE = "/semg_demo"


def semg(*arguments: object) -> str:
    done = subprocess.run(["semg", *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(done.returncode)
    return done.stdout


def where(conditions: list[str]) -> list[str]:
    return [f"--where={condition}" for condition in conditions]


def split(dataset: Path) -> tuple[list[str], list[str]]:
    """The conditions for training and for playing: one subject, and no repetition in both."""
    fields = json.loads(semg("inspect", dataset, "--json"))["fields"]
    subject = [f"subject={name}" for name in fields.get("subject", [])[:1]]
    sessions = fields.get("session", [])
    if {"train", "test"} <= set(sessions):
        return [*subject, "session=train"], [*subject, "session=test"]
    chosen = subject + [f"session={name}" for name in sessions[:1]]
    *earlier, last = json.loads(semg("inspect", dataset, "--json", *where(chosen)))["fields"]["repetition"]
    if not earlier:
        sys.exit("demo: the dataset has one repetition; expected at least two, to train on one and play another")
    return [*chosen, f"repetition={','.join(earlier)}"], [*chosen, f"repetition={last}"]


def free_port() -> int:
    """The console's usual one, unless a real chain has it."""
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", 8470))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def prepare(folder: Path, dataset: Path | None) -> Path:
    """Trains a model and writes the parameter file, whose path it returns."""
    model = folder / "models" / "demo.model"
    model.parent.mkdir()
    driver: dict[str, Any] = {"source": "simulator"}
    if dataset is None:
        print("Training on simulated signals.", flush=True)
        semg("simulate", "-o", folder / "simulated", "--repetitions", 10, "--seconds", 2)
        print(semg("train", folder / "simulated", "-o", model), end="")
        print("Decoding the live, simulated arm. Ctrl-C stops.", flush=True)
    else:
        training, playing = split(dataset)
        print(f"Training on {' '.join(training)}.", flush=True)
        print(semg("train", dataset, *where(training), "-o", model), end="")
        print(f"Playing {' '.join(playing)}. Ctrl-C stops.", flush=True)
        driver = {"source": "replay", "replay": {"path": str(dataset.resolve()), "where": playing, "loop": True}}
    port = free_port()
    print(f"The console is at http://127.0.0.1:{port}/ and forgets its data when the demo ends.", flush=True)
    sections = {
        "/**": {"model": str(model)},
        "driver": driver,
        "joint_commander": {"start_enabled": True},
        "console": {"port": port, "data_folder": str(folder)},
    }
    path = folder / "demo.yaml"
    # JSON is YAML.
    path.write_text(json.dumps({name: {"ros__parameters": values} for name, values in sections.items()}))
    return path


def announce_gazebo() -> None:
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        print("Gazebo's window will open in a moment. Closing it stops the demo.", flush=True)
    else:
        print("There is no display, so Gazebo runs without its window.", flush=True)


def run(parameters: Path, duration_s: float, simulator: str) -> int:
    log = parameters.with_name("nodes.log")
    chain = [str(ROOT / "scripts" / "launch"), f"params_file:={parameters}", f"namespace:={NAMESPACE}"]
    chain.append(f"simulator:={simulator}")
    if simulator == "gazebo":
        announce_gazebo()
    monitor = [str(ROOT / "install/semg_hand/lib/semg_hand/monitor"), "--ros-args", "-r", f"__ns:={NAMESPACE}"]
    with log.open("w") as output:
        started = [subprocess.Popen(chain, stdout=output, stderr=output, start_new_session=True)]
    started.append(subprocess.Popen(monitor, start_new_session=True))
    deadline = time.monotonic() + duration_s
    with contextlib.suppress(KeyboardInterrupt):
        while time.monotonic() < deadline and all(process.poll() is None for process in started):
            time.sleep(0.1)
    # The launch ends with status 0 when Gazebo's window is closed.
    has_failed = any(process.poll() for process in started)
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGINT)
    for process in started:
        process.wait()
    print(f"\nA node ended early:\n{log.read_text()}" if has_failed else "\nStopped.")
    return int(has_failed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dataset", type=Path, help="play these recordings instead of the simulated arm")
    until_stopped = float("inf") if sys.stdout.isatty() else 25.0
    parser.add_argument("--duration", type=float, default=until_stopped, help="stop after this many seconds")
    parser.add_argument("--simulator", choices=["gazebo", "none"], default="none", help="show the hand in this")
    options = parser.parse_args()
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="semg-demo-") as folder:
        return run(prepare(Path(folder), options.dataset), options.duration, options.simulator)


if __name__ == "__main__":
    sys.exit(main())
