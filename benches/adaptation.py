"""What learning with no labels gains on a turned band and in later sessions, and what it can cost."""

import math

from protocols import Decoder, Figures, Samples, Subject, Trial, percent, showing
from streams import Stream, shuffled

ORDEAL_S = 300


def adapted_accuracy(decoder: Decoder, streams: list[Stream]) -> float:
    """Adapts through the streams in turn, and carries the model on from each to the next."""
    right = []
    for stream in streams:
        decisions, decoder = decoder.adapt(stream.samples())
        right.append(stream.right_movements(decisions))
    return percent(right)


def ordeal(trials: list[Trial], rate_hz: int) -> Samples:
    """Five minutes of these trials, over and over."""
    length = ORDEAL_S * rate_hz
    repeats = math.ceil(length / sum(len(trial.samples) for trial in trials))
    return Stream(shuffled(trials * repeats, seed=1), rate_hz).samples()[:length]


def through_ordeals(decoder: Decoder, taught: list[str], subject: Subject) -> Figures:
    """The points of accuracy that are lost on `3dc` by adapting through what teaches little or nothing."""
    early = subject.having(session=["test"], repetition=["0", "1"])
    late = subject.having(session=["test"], repetition=["2", "3"])
    ordeals = {
        "only rest": showing(early, ["rest"]),
        "only one grip": showing(early, ["hand_close"]),
        "only untaught movements": [trial for trial in early if trial.movement not in taught],
    }
    test = Stream(shuffled(showing(late, taught), seed=2), subject.rate_hz)
    unadapted = percent([test.right_movements(decoder.decide(test.samples()))])
    figures = {}
    for name, trials in ordeals.items():
        _, tried = decoder.adapt(ordeal(trials, subject.rate_hz))
        figures[f"points lost by adapting through {name}"] = unadapted - adapted_accuracy(tried, [test])
    return figures
