"""Files joined end to end, and what the wearer meant at each decision on them."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from protocols import Decisions, Flags, Names, Samples, Trial

WINDOW_S = 0.2


@dataclass(frozen=True)
class Stream:
    trials: list[Trial]
    rate_hz: int

    def samples(self) -> Samples:
        return np.vstack([trial.samples for trial in self.trials])

    def starts(self) -> npt.NDArray[np.int64]:
        """The first sample of each file."""
        lengths = [len(trial.samples) for trial in self.trials]
        return np.cumsum([0, *lengths[:-1]], dtype=np.int64)

    def file_at(self, samples: npt.NDArray[np.int64]) -> npt.NDArray[np.int64]:
        return np.searchsorted(self.starts()[1:], samples, side="right")

    def meant(self, decisions: Decisions) -> Names:
        """The movement at the last sample of each window."""
        movements = np.array([trial.movement for trial in self.trials])
        return movements[self.file_at(decisions.last_samples)]

    def within_one_file(self, decisions: Decisions) -> Flags:
        first_samples = decisions.last_samples - round(WINDOW_S * self.rate_hz) + 1
        within: Flags = self.file_at(first_samples) == self.file_at(decisions.last_samples)
        return within

    def right_movements(self, decisions: Decisions) -> Flags:
        """Whether `movement` is right, for each window that lies within one file."""
        right: Flags = decisions.movements == self.meant(decisions)
        return right[self.within_one_file(decisions)]


def shuffled(trials: list[Trial], seed: int) -> list[Trial]:
    order = np.random.default_rng(seed).permutation(len(trials))
    return [trials[at] for at in order]
