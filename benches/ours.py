"""Our decoder, through the `semg` command and files in a scratch folder, as a user has it."""

import csv
import io
import itertools
import subprocess
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from glove import GLOVE_RATE_HZ, LINEAR_R2, R2
from protocols import Contender, Decisions, Estimates, Flags, Glove, Samples, Settings, Trial

Rows = list[dict[str, str]]
NUMBERS = itertools.count()


def write_dataset(folder: Path, settings: Settings, trials: list[Trial]) -> None:
    folder.mkdir()
    movements = list(dict.fromkeys(trial.movement for trial in trials))
    for trial in trials:
        cycle = trial.fields.get("session", "") + trial.fields.get("repetition", "")
        name = f"{cycle.replace('_', '')}_{movements.index(trial.movement)}.npy"
        np.save(folder / name, trial.samples)
    layout = {"files": "{repetition}_{movement}.npy", "movements": dict(enumerate(movements))}
    (folder / "dataset.yaml").write_text(yaml.safe_dump(settings | layout, sort_keys=False))


@dataclass(frozen=True)
class Semg:
    executable: Path
    scratch: Path

    def contender(self) -> Contender:
        return Contender(
            self.train,
            self.train_sleeper,
            adapts=True,
            recalibrate_with_check=Model.recalibrated_if_fit,
            train_combining=self.train_combining,
            estimators={R2: partial(self.estimate, "default"), LINEAR_R2: partial(self.estimate, "regression-linear")},
        )

    def new_path(self, suffix: str = "") -> Path:
        return self.scratch / f"{next(NUMBERS)}{suffix}"

    def run(self, *arguments: object) -> str:
        command = [str(self.executable), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise RuntimeError(f"`{' '.join(command)}` failed: {done.stderr}")
        return done.stdout

    def fit(self, settings: Settings, trials: list[Trial], *command: object) -> "Model":
        folder = self.new_path()
        write_dataset(folder, settings, trials)
        self.run(*command, folder, "-o", folder / "model")
        return Model(self, settings, folder / "model")

    def train(self, settings: Settings, trials: list[Trial]) -> "Model":
        return self.fit(settings, trials, "train")

    def train_sleeper(self, settings: Settings, trials: list[Trial], gesture: str) -> "Model":
        return self.fit(settings, trials, "train", "--wake", gesture)

    def train_combining(self, settings: Settings, trials: list[Trial], pairs: list[str]) -> "Model":
        return self.fit(settings, trials, "train", "--combine", ",".join(pairs))

    def estimate(self, pipeline: str, glove: Glove) -> Estimates:
        model = self.new_path(".model")
        subject = glove.path.name.split("_")[0].removeprefix("S")
        repetitions = ",".join(map(str, np.unique(glove.repetitions[glove.is_training])))
        conditions = ("--where", f"subject={subject}", "--where", f"repetition={repetitions}")
        self.run("train", glove.path.parent, *conditions, "--pipeline", pipeline, "-o", model)
        _, *rows = csv.reader(io.StringIO(self.run("predict", model, glove.path, "--holds")))
        numbers = np.array([row[:-1] for row in rows], dtype=np.float64)
        last_samples = np.round(numbers[:, 0] * GLOVE_RATE_HZ).astype(np.int64) - 1
        return Estimates(last_samples, numbers[:, 1:], np.array([row[-1] != "" for row in rows]))


@dataclass(frozen=True)
class Model:
    semg: Semg
    settings: Settings
    path: Path

    def predict(self, samples: Samples, *options: object) -> Rows:
        recording = self.semg.new_path(".npy")
        np.save(recording, samples)
        printed = self.semg.run("predict", self.path, recording, *options)
        recording.unlink()
        return list(csv.DictReader(io.StringIO(printed)))

    def decisions(self, rows: Rows) -> Decisions:
        rate_hz = self.settings["sample_rate_hz"]
        return Decisions(
            np.array([round(float(row["time_s"]) * rate_hz) - 1 for row in rows]),
            np.array([row["movement"] for row in rows]),
            np.array([row["command"] for row in rows]),
        )

    def decide(self, samples: Samples) -> Decisions:
        return self.decisions(self.predict(samples))

    def recalibrated(self, trials: list[Trial]) -> "Model":
        return self.semg.fit(self.settings, trials, "recalibrate", self.path)

    def recalibrated_if_fit(self, trials: list[Trial]) -> "Model | None":
        try:
            return self.recalibrated(trials)
        except RuntimeError as error:
            if "--force" not in str(error):
                raise
            return None

    def adapt(self, samples: Samples) -> tuple[Decisions, "Model"]:
        saved = self.semg.new_path()
        rows = self.predict(samples, "--adapt", "--save", saved)
        return self.decisions(rows), replace(self, path=saved)

    def awake(self, samples: Samples) -> Flags:
        return np.array([row["awake"] == "1" for row in self.predict(samples)])
