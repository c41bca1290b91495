"""Where a simulated hand's servos should be at each moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from trajectory_msgs.msg import JointTrajectory

Vector = npt.NDArray[np.float64]


@dataclass(frozen=True)
class Command:
    """Positions of some joints, with a row for each time from now."""

    names: list[str]
    times_s: Vector
    positions: npt.NDArray[np.float64]

    @staticmethod
    def of(names: Sequence[str], times_s: Sequence[float], positions: Sequence[Sequence[float]]) -> "Command":
        """Refuses what joint_trajectory_controller refuses."""
        is_whole = all(len(row) == len(names) for row in positions)
        if not positions or not is_whole or any(np.diff(times_s) <= 0):
            raise ValueError("expected points with rising times and a position for each joint")
        if not np.isfinite(positions).all():
            raise ValueError("a position is not finite")
        return Command(list(names), np.array(times_s), np.array(positions))

    @staticmethod
    def of_trajectory(trajectory: JointTrajectory) -> "Command":
        durations = [point.time_from_start for point in trajectory.points]
        times_s = [duration.sec + duration.nanosec * 1e-9 for duration in durations]
        return Command.of(trajectory.joint_names, times_s, [point.positions for point in trajectory.points])


class SetPoints:
    """They go in straight lines from each point of a command to the next, and stay at its last."""

    def __init__(self, names: list[str], start: Vector) -> None:
        self.names = names
        self.times_s: Vector = np.zeros(1)
        self.positions = start[None].copy()

    def follow(self, command: Command, now_s: float) -> None:
        """Goes on from the present set points. The joints that the command leaves out stay where they are."""
        unknown = sorted(set(command.names) - set(self.names))
        if unknown:
            raise ValueError(f"the URDF has no joints {unknown}")
        positions = np.tile(self.at(now_s), (len(command.times_s) + 1, 1))
        positions[1:, [self.names.index(name) for name in command.names]] = command.positions
        self.times_s = now_s + np.append(0.0, command.times_s)
        self.positions = positions

    def at(self, time_s: float) -> Vector:
        place = float(np.interp(time_s, self.times_s, np.arange(len(self.times_s))))
        before = self.positions[int(place)]
        after = self.positions[int(np.ceil(place))]
        between: Vector = before + (after - before) * (place % 1)
        return between
