"""Whether recalibration on `shift` refuses a wearer's mistakes, and what it makes of one or two movements."""

import itertools
from dataclasses import replace

import numpy as np
from protocols import Decoder, Figures, Recalibrator, Subject, Trial, percent, showing
from streams import Stream

SHOWN_SAMPLES = slice(100, 300)
TURNED = ["trial_1", "trial_2", "trial_3", "trial_4"]


def seconds(subject: Subject, session: str, repetition: str) -> list[Trial]:
    """A second of each movement."""
    trials = subject.having(session=[session], repetition=[repetition])
    return [replace(trial, samples=trial.samples[SHOWN_SAMPLES]) for trial in trials]


def mistakes(subject: Subject) -> list[list[Trial]]:
    """Recordings with the right names, in which the wearer did something else."""
    named = seconds(subject, "trial_1", "0")
    names = [trial.movement for trial in named]
    others = [seconds(subject, session, "1") for session in TURNED]
    made = []
    for one, other in itertools.combinations(range(len(named)), 2):
        swapped = list(named)
        swapped[one], swapped[other] = named[other], named[one]
        made.append(swapped)
    made.append([*named[1:], named[0]])
    for name in ("rest", "hand_close"):
        at = names.index(name)
        made.append([recording[at] for recording in [named, *others]])
    return [[replace(trial, movement=name) for trial, name in zip(trials, names, strict=True)] for trials in made]


def refused(recalibrate: Recalibrator, decoder: Decoder, recordings: list[list[Trial]]) -> float:
    return 100 * float(np.mean([recalibrate(decoder, trials) is None for trials in recordings]))


def from_few(recalibrate: Recalibrator, decoder: Decoder, subject: Subject, test: Stream, count: int) -> list[float]:
    """The accuracy from each choice of this many movements that is enough to tell the turn."""
    shown = seconds(subject, "trial_1", "0")
    moving = [trial.movement for trial in shown if trial.movement != "rest"]
    accuracies = []
    for movements in itertools.combinations(moving, count):
        if recalibrated := recalibrate(decoder, showing(shown, movements)):
            accuracies.append(percent([test.right_movements(recalibrated.decide(test.samples()))]))
    return accuracies


def on_checks(recalibrate: Recalibrator, decoder: Decoder, subject: Subject, test: Stream) -> Figures:
    honest = [seconds(subject, session, repetition) for session in TURNED for repetition in "01"]
    return {
        "bad recalibrations refused": refused(recalibrate, decoder, mistakes(subject)),
        "honest ones refused": refused(recalibrate, decoder, honest),
        "recalibrated from one movement": float(np.mean(from_few(recalibrate, decoder, subject, test, 1))),
        "recalibrated from two": float(np.mean(from_few(recalibrate, decoder, subject, test, 2))),
    }
