"""What the protocols of docs/accuracy.md share: the recordings, and what they ask of a decoder."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import numpy.typing as npt
import yaml

Samples = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]
Names = npt.NDArray[np.str_]
Settings = dict[str, Any]
Figures = dict[str, float]


@dataclass(frozen=True)
class Trial:
    fields: dict[str, str]
    movement: str
    samples: Samples

    def has(self, values: dict[str, Sequence[str]]) -> bool:
        return all(self.fields[name] in allowed for name, allowed in values.items())


@dataclass(frozen=True)
class Subject:
    settings: Settings
    trials: list[Trial]
    # The folder of the whole data set.
    folder: Path

    @property
    def rate_hz(self) -> int:
        return int(self.settings["sample_rate_hz"])

    def having(self, **values: Sequence[str]) -> list[Trial]:
        return [trial for trial in self.trials if trial.has(values)]


@dataclass(frozen=True)
class Decisions:
    last_samples: npt.NDArray[np.int64]
    movements: Names
    commands: Names

    @property
    def moving(self) -> Flags:
        return ~np.isin(self.commands, ["rest", "hold"])


@dataclass(frozen=True)
class Glove:
    """One subject's recording. Each array has a row for each sample."""

    path: Path
    emg: Samples
    sensors: Samples
    repetitions: npt.NDArray[np.int64]
    is_training: Flags


@dataclass(frozen=True)
class Estimates:
    last_samples: npt.NDArray[np.int64]
    values: Samples
    are_held: Flags | None = None


class Decoder(Protocol):
    def decide(self, samples: Samples) -> Decisions: ...

    def recalibrated(self, trials: list[Trial]) -> "Decoder": ...

    def adapt(self, samples: Samples) -> tuple[Decisions, "Decoder"]:
        """Decides while it learns with no labels, and gives the decoder that goes on from there."""


class Sleeper(Protocol):
    def awake(self, samples: Samples) -> Flags: ...


# It gives nothing if it refuses the trials.
Recalibrator = Callable[[Any, list[Trial]], Decoder | None]


@dataclass(frozen=True)
class Contender:
    """A way to train decoders. It is not measured on what it cannot do."""

    train: Callable[[Settings, list[Trial]], Decoder]
    # Its last argument is the wake gesture.
    train_sleeper: Callable[[Settings, list[Trial], str], Sleeper] | None = None
    adapts: bool = False
    recalibrate_with_check: Recalibrator | None = None
    # Its last argument names the pairs that are decoded without having been shown.
    train_combining: Callable[[Settings, list[Trial], list[str]], Decoder] | None = None
    # Each trains on a recording's training repetitions and estimates all of it, for the measure that it stands under.
    estimators: dict[str, Callable[[Glove], Estimates]] = field(default_factory=dict)


def percent(flags: Iterable[Flags]) -> float:
    """How much of all the arrays together is true."""
    return 100 * float(np.concatenate(list(flags)).mean())


def showing(trials: list[Trial], movements: Sequence[str]) -> list[Trial]:
    return [trial for trial in trials if trial.movement in movements]


def read_samples(path: Path) -> Samples:
    samples = np.load(path) if path.suffix == ".npy" else np.loadtxt(path, delimiter=",")
    return np.asarray(samples, dtype=np.float64)


def file_pattern(template: str, spellings: Iterable[str]) -> str:
    """The `files` of a dataset.yaml as a regular expression, with a named group for each field."""
    pattern = ""
    for at, part in enumerate(re.split(r"{(\w+)}", template)):
        if at % 2 == 0:
            pattern += re.escape(part)
        elif f"(?P<{part}>" in pattern:
            pattern += f"(?P={part})"
        elif part == "movement":
            pattern += f"(?P<movement>{'|'.join(map(re.escape, spellings))})"
        else:
            pattern += f"(?P<{part}>[^/]+?)"
    return pattern


def subjects(folder: Path) -> Iterable[Subject]:
    """Reads a data set with no help from semg, each subject's trials in the order of `movements`."""
    settings = yaml.safe_load((folder / "dataset.yaml").read_text())
    movements = {str(spelled): name for spelled, name in settings["movements"].items()}
    pattern = file_pattern(settings["files"], movements)
    files: dict[int, list[tuple[dict[str, str], Path]]] = {}
    for path in sorted(folder.rglob("*")):
        if match := re.fullmatch(pattern, str(path.relative_to(folder))):
            fields = match.groupdict()
            files.setdefault(int(fields.get("subject", 0)), []).append((fields, path))
    for number in sorted(files):
        trials = []
        for spelled, name in movements.items():
            for fields, path in files[number]:
                if fields["movement"] == spelled:
                    trials.append(Trial(fields, name, read_samples(path)))
        yield Subject(settings, trials, folder)
