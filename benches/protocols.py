"""The protocols of docs/accuracy.md, for any decoder. The tests hold ours to its floors with them."""

import csv
import io
import itertools
import re
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import numpy.typing as npt
import yaml

Samples = npt.NDArray[np.float64]
# What is trained on and what is tested: a field, and its values for each.
SPLITS = {
    "3dc": ("session", ["train"], ["test"]),
    "fingers": ("repetition", ["1", "2", "3", "4"], ["5", "6"]),
    "effort": ("session", ["Ramp"], ["20P", "50P", "80P"]),
    "shift": ("session", ["training"], ["trial_2", "trial_3", "trial_4"]),
}
RECALIBRATION_SAMPLES = slice(100, 300)
DIES_AT_S = 3


@dataclass(frozen=True)
class Trial:
    fields: dict[str, str]
    movement: str
    samples: Samples


@dataclass(frozen=True)
class Subject:
    settings: dict[str, Any]
    trials: list[Trial]

    def having(self, **values: Sequence[str]) -> list[Trial]:
        return [trial for trial in self.trials if all(trial.fields[name] in values[name] for name in values)]


@dataclass(frozen=True)
class Decisions:
    last_samples: npt.NDArray[np.int64]
    movements: npt.NDArray[np.str_]
    # With `rest` in place of `hold`.
    commands: npt.NDArray[np.str_]


class Decoder(Protocol):
    def decide(self, samples: Samples) -> Decisions: ...

    def recalibrated(self, trials: list[Trial]) -> "Decoder": ...


Trainer = Callable[[dict[str, Any], list[Trial]], Decoder]


def subjects(folder: Path) -> Iterable[Subject]:
    """Reads a data set with no help from semg, each subject's trials in the order of `movements`."""
    settings = yaml.safe_load((folder / "dataset.yaml").read_text())
    movements = {str(spelled): name for spelled, name in settings["movements"].items()}
    parts = re.split(r"{(\w+)}", settings["files"])
    spellings = {"movement": "|".join(map(re.escape, movements))}
    pattern = "".join(f"({spellings.get(p, '[^/]+?')})" if at % 2 else re.escape(p) for at, p in enumerate(parts))
    matches = ((path, re.fullmatch(pattern, str(path.relative_to(folder)))) for path in sorted(folder.rglob("*")))
    files = [(dict(zip(parts[1::2], match.groups(), strict=True)), path) for path, match in matches if match]
    files.sort(key=lambda file: (int(file[0]["subject"]), list(movements).index(file[0]["movement"])))
    for _, own in itertools.groupby(files, lambda file: file[0]["subject"]):
        yield Subject(settings, [Trial(f, movements[f["movement"]], np.loadtxt(p, delimiter=",")) for f, p in own])


def accuracy(decoder: Decoder, trials: list[Trial]) -> float:
    return float(np.concatenate([decoder.decide(trial.samples).movements == trial.movement for trial in trials]).mean())


def commands(decoder: Decoder, cycles: list[list[Trial]], dead: tuple[int, int] | None = None) -> tuple[float, float]:
    """The shares of right and of wrong commands. `dead` is a channel, and the sample from which it is zero."""
    right, wrong = [], []
    for cycle in cycles:
        samples = np.vstack([trial.samples for trial in cycle])
        if dead:
            samples[dead[1] :, dead[0]] = 0
        decisions = decoder.decide(samples)
        meant = np.repeat([trial.movement for trial in cycle], [len(trial.samples) for trial in cycle])
        right.append(decisions.commands == meant[decisions.last_samples])
        wrong.append(~right[-1] & (decisions.commands != "rest"))
    return float(np.concatenate(right).mean()), float(np.concatenate(wrong).mean())


def measure_subject(name: str, subject: Subject, train: Trainer) -> dict[str, float]:
    field, training, testing = SPLITS[name]
    decoder, test = train(subject.settings, subject.having(**{field: training})), subject.having(**{field: testing})
    found = {name: accuracy(decoder, test)}
    if name == "shift":
        shown = subject.having(session=["trial_1"], repetition=["0"])
        seconds = [replace(trial, samples=trial.samples[RECALIBRATION_SAMPLES]) for trial in shown]
        found["shift, recalibrated"] = accuracy(decoder.recalibrated(seconds), test)
    if name == "3dc":
        cycles = [subject.having(session=testing, repetition=[repetition]) for repetition in "0123"]
        found["right commands"], found["wrong movement commanded"] = commands(decoder, cycles)
        dies_at, channels = DIES_AT_S * subject.settings["sample_rate_hz"], range(test[0].samples.shape[1])
        with_dead = np.mean([commands(decoder, cycles[:1], (channel, dies_at))[0] for channel in channels])
        found["points lost to a dead electrode"] = commands(decoder, cycles[:1])[0] - float(with_dead)
    return found


def measure(data: Path, name: str, train: Trainer) -> dict[str, float]:
    """Each measure of one data set, in percent, as the mean over its subjects."""
    with ThreadPoolExecutor(2) as pool:
        each = list(pool.map(lambda subject: measure_subject(name, subject, train), subjects(data / name)))
    return {key: 100 * float(np.mean([found[key] for found in each])) for key in each[0]}


@dataclass(frozen=True)
class Semg:
    """Our decoder, through the `semg` command and files in `scratch`, as a user has it."""

    executable: Path
    scratch: Path
    settings: dict[str, Any]
    model: Path = Path()
    numbers = itertools.count()

    @staticmethod
    def trainer(executable: Path, scratch: Path) -> Trainer:
        return lambda settings, trials: Semg(executable, scratch, settings).fitted(trials, "train")

    def run(self, *arguments: object) -> str:
        return subprocess.run(
            [self.executable, *map(str, arguments)], capture_output=True, text=True, check=True
        ).stdout

    def fitted(self, trials: list[Trial], *command: object) -> "Semg":
        folder = self.scratch / str(next(self.numbers))
        folder.mkdir()
        for trial in trials:
            cycle = f"{trial.fields.get('session', '')}{trial.fields['repetition']}".replace("_", "")
            np.save(folder / f"{cycle}_{trial.fields['movement']}.npy", trial.samples)
        settings = {**self.settings, "files": "{repetition}_{movement}.npy"}
        (folder / "dataset.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
        self.run(*command, folder, "-o", folder / "model")
        return replace(self, model=folder / "model")

    def recalibrated(self, trials: list[Trial]) -> "Semg":
        return self.fitted(trials, "recalibrate", self.model)

    def rows(self, samples: Samples, *options: str) -> list[dict[str, str]]:
        path = self.scratch / f"{next(self.numbers)}.npy"
        np.save(path, samples)
        rows = list(csv.DictReader(io.StringIO(self.run("predict", self.model, path, *options))))
        path.unlink()
        return rows

    def decide(self, samples: Samples) -> Decisions:
        rows = self.rows(samples)
        return Decisions(
            np.array([round(float(row["time_s"]) * self.settings["sample_rate_hz"]) - 1 for row in rows]),
            np.array([row["movement"] for row in rows]),
            np.array(["rest" if row["command"] == "hold" else row["command"] for row in rows]),
        )
