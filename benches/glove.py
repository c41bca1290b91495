"""The protocol of the set `glove`, which is read here with no help from semg."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt
from protocols import Estimates, Figures, Glove, Samples
from scipy.io import loadmat

GLOVE_RATE_HZ = 100
HELD_OUT = [2, 5, 7]
R2 = "glove, mean R² in percent"
HELD = "its windows that are held"
LINEAR_R2 = "glove, mean R² of the linear pipeline"
Estimator = Callable[[Glove], Estimates]


def with_rests(repetitions: npt.NDArray[np.int64]) -> npt.NDArray[np.int64]:
    """A rest has the number 0, and joins the repetition after it, or else the last one."""
    moving = np.flatnonzero(repetitions)
    following = np.searchsorted(moving, np.arange(len(repetitions)))
    joined: npt.NDArray[np.int64] = repetitions[moving[np.minimum(following, len(moving) - 1)]]
    return joined


def read(path: Path) -> Glove:
    variables = loadmat(path)
    repetitions = with_rests(variables["rerepetition"].ravel().astype(np.int64))
    return Glove(path, variables["emg"], variables["glove"], repetitions, ~np.isin(repetitions, HELD_OUT))


def recordings(folder: Path) -> list[Path]:
    return sorted(folder.glob("S*_A1_E1.mat"), key=lambda path: int(re.findall(r"\d+", path.name)[0]))


def mean_r2(truths: Samples, estimates: Samples) -> float:
    errors = ((estimates - truths) ** 2).mean(axis=0)
    return 100 * float(np.mean(1 - errors / truths.var(axis=0)))


def on_glove(estimators: dict[str, Estimator], path: Path) -> Figures:
    glove = read(path)
    figures = {}
    for measure, estimator in estimators.items():
        found = estimator(glove)
        is_test = ~glove.is_training[found.last_samples]
        figures[measure] = mean_r2(glove.sensors[found.last_samples[is_test]], found.values[is_test])
        if measure == R2 and found.are_held is not None:
            figures[HELD] = 100 * float(found.are_held[is_test].mean())
    return figures
