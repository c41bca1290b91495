"""The protocols of the set `combined`, in which two movements are made at once."""

from dataclasses import replace

from protocols import Contender, Figures, Subject, Trial, percent
from streams import Stream, shuffled

# The movement is held through these samples of each file.
HELD = slice(400, 750)


def held(subject: Subject, repetitions: list[str]) -> list[Trial]:
    return [replace(trial, samples=trial.samples[HELD]) for trial in subject.having(repetition=repetitions)]


def on_combined(contender: Contender, subject: Subject) -> Figures:
    settings = {key: value for key, value in subject.settings.items() if not key.startswith("trim_")}
    training = held(subject, ["1", "2", "3"])
    stream = Stream(shuffled(held(subject, ["4", "5"]), seed=0), subject.rate_hz)
    decisions = contender.train(settings, training).decide(stream.samples())
    figures = {"pairs, all shown": percent([stream.right_movements(decisions)])}
    if contender.train_combining:
        pairs = list(dict.fromkeys(trial.movement for trial in training if "+" in trial.movement))
        singles = [trial for trial in training if trial.movement not in pairs]
        decisions = contender.train_combining(settings, singles, pairs).decide(stream.samples())
        right = stream.right_movements(decisions)
        meant = stream.meant(decisions)[stream.within_one_file(decisions)]
        is_pair = ["+" in name for name in meant]
        figures["pairs never shown"] = percent([right[is_pair]])
        figures["singles beside them"] = percent([right[[not flag for flag in is_pair]]])
    return figures
