"""How right and how quick the commands are on `3dc`, and what untaught movements do to the hand."""

from dataclasses import replace

import numpy as np
from protocols import Decoder, Figures, Subject, Trial, percent, showing
from streams import Stream

DIES_AT_S = 3
SPLICED_S = (2, 3)


def cycles(subject: Subject) -> list[Stream]:
    """The test cycles, each with its files in order."""
    return [Stream(subject.having(session=["test"], repetition=[number]), subject.rate_hz) for number in "0123"]


def right_and_wrong(decoder: Decoder, streams: list[Stream], dead_channel: int | None = None) -> tuple[float, float]:
    """The shares of right and of wrong commands, where `hold` counts as `rest`."""
    right = []
    wrong = []
    for stream in streams:
        samples = stream.samples()
        if dead_channel is not None:
            samples[DIES_AT_S * stream.rate_hz :, dead_channel] = 0
        decisions = decoder.decide(samples)
        commands = np.where(decisions.moving, decisions.commands, "rest")
        is_right = commands == stream.meant(decisions)
        right.append(is_right)
        wrong.append(decisions.moving & ~is_right)
    return percent(right), percent(wrong)


def right_with_a_dead_electrode(decoder: Decoder, cycle: Stream) -> float:
    channels = range(cycle.trials[0].samples.shape[1])
    return float(np.mean([right_and_wrong(decoder, [cycle], channel)[0] for channel in channels]))


def lost_to_a_dead_electrode(decoder: Decoder, cycle: Stream) -> float:
    whole, _ = right_and_wrong(decoder, [cycle])
    return whole - right_with_a_dead_electrode(decoder, cycle)


def spliced(cycle: Stream) -> Stream:
    """A second from the middle of each movement, each after such a second of rest."""
    start, end = (seconds * cycle.rate_hz for seconds in SPLICED_S)
    middles = [replace(trial, samples=trial.samples[start:end]) for trial in cycle.trials]
    (rest,) = showing(middles, ["rest"])
    trials: list[Trial] = []
    for middle in middles:
        if middle is not rest and len(middle.samples) > 0:
            trials += [rest, middle]
    return Stream(trials, cycle.rate_hz)


def delays_ms(decoder: Decoder, stream: Stream) -> list[float]:
    """From each splice to the right command. It is infinite if that never comes."""
    decisions = decoder.decide(stream.samples())
    files = stream.file_at(decisions.last_samples)
    delays = []
    for at, (trial, start) in enumerate(zip(stream.trials, stream.starts(), strict=True)):
        if trial.movement == "rest":
            continue
        right = decisions.last_samples[(files == at) & (decisions.commands == trial.movement)]
        samples = right[0] + 1 - start if len(right) else np.inf
        delays.append(1000 * float(samples) / stream.rate_hz)
    return delays


def on_cycles(decoder: Decoder, subject: Subject) -> Figures:
    streams = cycles(subject)
    right, wrong = right_and_wrong(decoder, streams)
    delays = [delay for cycle in streams for delay in delays_ms(decoder, spliced(cycle))]
    return {
        "right commands": right,
        "wrong movement commanded": wrong,
        "points lost to a dead electrode": lost_to_a_dead_electrode(decoder, streams[0]),
        "median delay, ms": float(np.median(delays)),
    }


def with_untaught(lessons: list[tuple[Decoder, list[str]]], subject: Subject) -> Figures:
    """Each lesson is a decoder and the movements that it was taught. Here `hold` is never right."""
    moves = []
    right = []
    for decoder, taught in lessons:
        for cycle in cycles(subject):
            decisions = decoder.decide(cycle.samples())
            meant = cycle.meant(decisions)
            counts = cycle.within_one_file(decisions)
            is_taught = np.isin(meant, taught)
            moves.append(decisions.moving[counts & ~is_taught])
            right.append((decisions.commands == meant)[counts & is_taught])
    return {"untaught movements move the hand": percent(moves), "taught ones right": percent(right)}
