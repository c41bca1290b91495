"""What is trained and measured on each data set, for any decoder. The tests hold ours to its floors with this."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from adaptation import adapted_accuracy, through_ordeals
from commands import on_cycles, right_and_wrong, right_with_a_dead_electrode, with_untaught
from everyday import FALSE_TOGGLES, on_everyday
from glove import on_glove, recordings
from pairs import on_combined
from protocols import Contender, Decoder, Figures, Subject, Trial, percent, showing, subjects
from recalibration import on_checks, seconds
from streams import Stream, shuffled

# Two choices of six of the eleven movements of `3dc`.
TAUGHT = [
    ["rest", "hand_close", "hand_open", "pinch", "wrist_flexion", "wrist_extension"],
    ["rest", "hand_close", "hand_open", "tripod", "pronation", "supination"],
]


def accuracy(decoder: Decoder, trials: list[Trial]) -> float:
    return percent(decoder.decide(trial.samples).movements == trial.movement for trial in trials)


def on_3dc(contender: Contender, subject: Subject) -> Figures:
    training = subject.having(session=["train"])
    decoder = contender.train(subject.settings, training)
    figures = {"3dc": accuracy(decoder, subject.having(session=["test"]))}
    figures |= on_cycles(decoder, subject)
    lessons = [(contender.train(subject.settings, showing(training, taught)), taught) for taught in TAUGHT]
    figures |= with_untaught(lessons, subject)
    if contender.adapts:
        figures |= through_ordeals(*lessons[0], subject)
    return figures


def on_fingers(contender: Contender, subject: Subject) -> Figures:
    decoder = contender.train(subject.settings, subject.having(repetition=["1", "2", "3", "4"]))
    cycle = Stream(subject.having(repetition=["5"]), subject.rate_hz)
    return {
        "fingers": accuracy(decoder, subject.having(repetition=["5", "6"])),
        "right commands from two electrodes": right_and_wrong(decoder, [cycle])[0],
        "the same, with one of them dead": right_with_a_dead_electrode(decoder, cycle),
    }


def on_effort(contender: Contender, subject: Subject) -> Figures:
    decoder = contender.train(subject.settings, subject.having(session=["Ramp"]))
    return {"effort": accuracy(decoder, subject.having(session=["20P", "50P", "80P"]))}


def on_shift(contender: Contender, subject: Subject) -> Figures:
    decoder = contender.train(subject.settings, subject.having(session=["training"]))
    turned = subject.having(session=["trial_2", "trial_3", "trial_4"])
    stream = Stream(shuffled(turned, seed=0), subject.rate_hz)
    figures = {
        "shift": accuracy(decoder, turned),
        "shift, recalibrated": accuracy(decoder.recalibrated(seconds(subject, "trial_1", "0")), turned),
        "band turned, no labels": adapted_accuracy(decoder, [stream]),
    }
    if contender.recalibrate_with_check:
        figures |= on_checks(contender.recalibrate_with_check, decoder, subject, stream)
    return figures


def on_days(contender: Contender, subject: Subject) -> Figures:
    first, *later = sorted({trial.fields["session"] for trial in subject.trials}, key=int)
    decoder = contender.train(subject.settings, subject.having(session=[first]))
    streams = []
    for seed, session in enumerate(later, start=1):
        trials = shuffled(subject.having(session=[session]), seed)
        streams.append(Stream(trials, subject.rate_hz))
    return {"later sessions, no labels": adapted_accuracy(decoder, streams)}


SETS_OF_MOVEMENTS = {
    "3dc": on_3dc,
    "fingers": on_fingers,
    "effort": on_effort,
    "shift": on_shift,
    "days": on_days,
    "everyday": on_everyday,
    "combined": on_combined,
}
DATA_SETS = [*SETS_OF_MOVEMENTS, "glove"]


def measure_each(data: Path, name: str, contender: Contender) -> list[Figures]:
    """The figures of each subject of one data set, in the order of the subjects' numbers."""
    with ThreadPoolExecutor(2) as pool:
        if name == "glove":
            return list(pool.map(partial(on_glove, contender.estimators), recordings(data / name)))
        return list(pool.map(partial(SETS_OF_MOVEMENTS[name], contender), subjects(data / name)))


def summary(each: list[Figures]) -> Figures:
    """The mean over the subjects, except that false toggles are added up."""
    if not each:
        return {}
    figures = {}
    for measure in each[0]:
        values = [own[measure] for own in each]
        figures[measure] = sum(values) if measure == FALSE_TOGGLES else float(np.mean(values))
    return figures
