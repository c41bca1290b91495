"""Brief gestures and a wake gesture, among walking, typing, writing and phoning."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from protocols import Contender, Decoder, Figures, Sleeper, Subject, Trial, percent, read_samples, showing
from streams import Stream

ACTIVITIES = ["walk", "type", "write", "phone", "other"]
TRAINING = [str(number) for number in range(10)]
TESTING = [str(number) for number in range(10, 20)]
SESSION = "day1"
SNAP_CODE = 7
SHOWN_S = 20
TESTED_FROM_S = 30
COMMANDS_TO_CATCH = 3
FALSE_TOGGLES = "false toggles, in all"


def own_folder(subject: Subject) -> Path:
    return subject.folder / f"S{subject.trials[0].fields['subject']}"


def read_trial(path: Path, movement: str, repetition: str) -> Trial:
    return Trial({"session": SESSION, "repetition": repetition}, movement, read_samples(path))


def read_activities(subject: Subject) -> list[Trial]:
    folder = own_folder(subject) / "activities"
    return [read_trial(folder / f"{name}.csv", "ignore", str(at)) for at, name in enumerate(ACTIVITIES)]


def read_snaps(subject: Subject, repetitions: list[str]) -> list[Trial]:
    folder = own_folder(subject) / SESSION
    return [read_trial(folder / f"R_{number}_C_{SNAP_CODE}_EMG.csv", "snap", number) for number in repetitions]


def is_caught(decoder: Decoder, gesture: Trial) -> bool:
    decisions = decoder.decide(gesture.samples)
    right = np.count_nonzero(decisions.commands == gesture.movement)
    others = np.count_nonzero(decisions.moving) - right
    return bool(right >= COMMANDS_TO_CATCH and right >= others)


def in_life(decoder: Decoder, subject: Subject, activities: list[Trial], suffix: str = "") -> Figures:
    start = TESTED_FROM_S * subject.rate_hz
    moves = [decoder.decide(activity.samples[start:]).moving for activity in activities]
    tests = subject.having(session=[SESSION], repetition=TESTING)
    caught = [is_caught(decoder, trial) for trial in tests if trial.movement != "rest"]
    return {
        f"everyday life moves the hand{suffix}": percent(moves),
        f"gestures caught{suffix}": 100 * float(np.mean(caught)),
    }


def waking(sleeper: Sleeper, subject: Subject, activities: list[Trial]) -> Figures:
    """Each stream starts asleep. A snap has woken the decoder if that is awake at the stream's end."""
    rests = showing(subject.having(session=[SESSION], repetition=TESTING), ["rest"])
    next_rests = [*rests[1:], rests[0]]
    woke = []
    for before, snap, after in zip(rests, read_snaps(subject, TESTING), next_rests, strict=True):
        stream = Stream([before, snap, after], subject.rate_hz)
        woke.append(sleeper.awake(stream.samples())[-1:])
    toggles = 0
    for activity in activities:
        awake = sleeper.awake(activity.samples)
        toggles += int(np.count_nonzero(np.diff(awake, prepend=False)))
    return {"snaps that wake": percent(woke), FALSE_TOGGLES: toggles}


def on_everyday(contender: Contender, subject: Subject) -> Figures:
    training = subject.having(session=[SESSION], repetition=TRAINING)
    activities = read_activities(subject)
    shown = [replace(trial, samples=trial.samples[: SHOWN_S * subject.rate_hz]) for trial in activities]
    plain = contender.train(subject.settings, training)
    ignoring = contender.train(subject.settings, training + shown)
    figures = in_life(plain, subject, activities)
    figures |= in_life(ignoring, subject, activities, ", with ignore")
    if contender.train_sleeper:
        sleeper = contender.train_sleeper(subject.settings, training + read_snaps(subject, TRAINING), "snap")
        figures |= waking(sleeper, subject, activities)
    return figures
