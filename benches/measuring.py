"""Runs and times commands, and prints tables."""

import os
import statistics
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
SEMG = ROOT / "install" / "semg_hand" / "bin" / "semg"
ONE_THREAD = {**os.environ, "RAYON_NUM_THREADS": "1"}


def run(*command: object, one_thread: bool = False) -> str:
    environment = ONE_THREAD if one_thread else None
    words = list(map(str, command))
    return subprocess.run(
        words, env=environment, cwd=ROOT / "benches", capture_output=True, text=True, check=True
    ).stdout


def seconds(*command: object, runs: int = 3, one_thread: bool = False) -> float:
    def once() -> float:
        started = time.perf_counter()
        run(*command, one_thread=one_thread)
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(runs))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))
