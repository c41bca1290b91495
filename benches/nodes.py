"""Prints the tables of docs/performance.md that are about the running nodes. The machine should be idle."""

import argparse
import json
import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from graph import Graph
from measuring import ROOT, SEMG, row, run, table
from protocols import Samples, subjects
from rclpy.serialization import serialize_message
from semg_hand.msg import EmgFrame
from trajectory_msgs.msg import JointTrajectory

CHAIN = ("driver", "preprocessor", "classifier", "joint_commander")
FRAME, STEP, WINDOW = 10, 50, 200
SECONDS = 60


def build_relay() -> str:
    cargo = ("cargo", "build", "--release", "--locked", "--features=ros", "--bench=relay", "--message-format=json")
    built = map(json.loads, run("sh", ROOT / "build" / "semg_hand" / "with-messages", *cargo).splitlines())
    return next(str(one["executable"]) for one in built if one.get("executable") and one["target"]["name"] == "relay")


def arrivals(ros: Graph, kind: type, topic: str) -> list[int]:
    """When DDS had each message, so that the time which Python takes to wake up is in no figure."""
    times: list[int] = []
    ros.node.create_subscription(kind, topic, lambda _, info: times.append(info["received_timestamp"]), 9999, raw=True)
    return times


def has_answered(came: list[int], went: list[int]) -> bool:
    return max(came, default=0) > went[-1]


def latencies_ms(scratch: Path, model: Path, samples: Samples, relay: str) -> list[Samples]:
    """Through the chain and through three relays, which get the same frames in turn, half a period apart."""
    with Graph(scratch) as ros:
        for name in CHAIN[1:]:
            ros.start(name, model=model, start_enabled=True)
        for hop in range(3):
            names = (f"__node:=relay{hop}", f"from:=hop{hop}", f"to:=hop{hop + 1}")
            ros.run(relay, "--ros-args", *[word for name in names for word in ("-r", name)])
        inputs = [ros.publisher(EmgFrame, topic) for topic in ("emg/raw", "hop0")]
        outputs = [arrivals(ros, JointTrajectory, "hand/joint_trajectory"), arrivals(ros, EmgFrame, "hop3")]
        ros.says("joint_commander", "no fresh intent")
        sent: list[list[int]] = [[], []]
        started = time.monotonic()
        for first in range(0, 1000 * (SECONDS + 3), FRAME):
            for turn, publisher in enumerate(inputs):
                message = serialize_message(ros.frame(first, samples[first : first + FRAME]))
                time.sleep(max(0.0, started + (first + turn * FRAME / 2) / 1000 - time.monotonic()))
                if first >= 3000 and (first + FRAME - WINDOW) % STEP == 0:
                    sent[turn].append(time.time_ns())
                publisher.publish(message)
                # Python would compete with the nodes. Later it must take what has come, since DDS holds only so much.
                time.sleep(0.002)
                for _ in range(2):
                    ros.executor.spin_once(timeout_sec=0)
        for came, went, path in zip(outputs, sent, ("the chain", "the relays"), strict=True):
            ros.until(partial(has_answered, came, went), f"the last frame through {path}, after {len(came)} messages")
        return [
            (np.array(came)[np.searchsorted(came, went)] - went) / 1e6 for came, went in zip(outputs, sent, strict=True)
        ]


def latency(data: Path, scratch: Path) -> None:
    subject, relay = next(iter(subjects(data / "3dc"))), build_relay()
    samples = np.vstack([trial.samples for trial in subject.having(session=["test"])])
    table("pipeline", "median", "99th percentile", "three relays: median", "99th percentile", "ratio of medians")
    for pipeline in ("default", "hudgins"):
        model, training = scratch / pipeline, ("--where=subject=1", "--where=session=train")
        run(SEMG, "train", data / "3dc", *training, "--pipeline", pipeline, "-o", model)
        ours, bare = (np.percentile(times, [50, 99]) for times in latencies_ms(scratch, model, samples, relay))
        row(f"`{pipeline}`", *[f"{ms:.2f} ms" for ms in (*ours, *bare)], f"{ours[0] / bare[0]:.2f}")


def cpu_s(pid: int) -> float:
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def watch_chain(
    scratch: Path, channels: int, rate_hz: float, frame_ms: int, periods_s: list[float], report: Callable[..., None]
) -> None:
    """The simulated arm moves the hand. After each period, `report` gets the figures of that period."""
    arm, model = scratch / f"arm{channels}-{frame_ms}", scratch / "arm.model"
    run(SEMG, "simulate", "-o", arm, "--channels", channels, "--rate", rate_hz, "--repetitions", 3)
    run(SEMG, "train", arm, "-o", model)
    with Graph(scratch) as ros:
        parameters = {"simulator__channels": channels, "simulator__sample_rate_hz": rate_hz, "start_enabled": True}
        pids = [ros.start(name, model=model, frame_ms=frame_ms, **parameters).pid for name in CHAIN]
        ros.node.create_subscription(JointTrajectory, "hand/joint_trajectory", lambda _: None, 1, raw=True)
        ros.until(lambda: int(ros.values("joint_commander").get("intents", 0)) > 40, "the chain")

        def counts() -> Any:
            del ros.diagnostics[:-100]
            lost = sum(int(ros.values(name)["lost_samples"]) for name in CHAIN[1:3])
            taken = [int(ros.values("joint_commander")[key]) for key in ("intents", "refused_intents")]
            return np.array([time.monotonic(), sum(map(cpu_s, pids)), lost, *taken])

        for period_s in periods_s:
            before = counts()
            while time.monotonic() < before[0] + period_s:
                ros.executor.spin_once(timeout_sec=1)
            elapsed, cpu, lost, intents, late = counts() - before
            memory = ", ".join(f"{resident_mb(pid):.1f}" for pid in pids)
            report(f"{cpu / elapsed:.1%}", memory, f"{intents / elapsed:.1f}", int(lost), int(late))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--soak-minutes", type=int, help="just watch the chain for this long")
    options = parser.parse_args()
    figures = ("share of a core, together", "MB each", "decisions a second", "lost samples", "late intents")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if options.soak_minutes:
            table(*figures)
            watch_chain(scratch, 8, 1000.0, 10, [options.soak_minutes * 10] * 6, row)
            return
        latency(options.data.resolve(), scratch)
        table("signal", "frames", *figures)
        for channels, rate_hz, frame_ms in ((8, 1000.0, 25), (8, 1000.0, 10), (256, 2000.0, 10)):
            report = partial(row, f"{channels} channels at {rate_hz / 1000:.0f} kHz", f"{frame_ms} ms")
            watch_chain(scratch, channels, rate_hz, frame_ms, [SECONDS], report)


if __name__ == "__main__":
    main()
