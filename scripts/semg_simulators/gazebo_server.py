"""Runs Gazebo's server in this process, and calls Python around each of its steps."""

import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gz.sim8 import TestFixture

from semg_simulators.gazebo_world import HAND_MODEL

# It takes Gazebo's news of the step, and its entities.
Callback = Callable[[Any, Any], None]
STOP_PATIENCE_S = 1.0


class Server:
    """One run, which lasts until the world is reset: Gazebo Harmonic then drops what Python has hooked into it."""

    def __init__(self, world: Path, is_paused: bool, before_step: Callback, after_step: Callback) -> None:
        self.before_step = before_step
        self.after_step = after_step
        self.is_paused = is_paused
        self.simulated_s = 0.0
        self.is_in_step = False
        self.was_reset = False
        self.failure: Exception | None = None
        self.fixture = TestFixture(str(world))
        self.fixture.on_pre_update(self.begin_step)
        self.fixture.on_post_update(self.end_step)
        self.fixture.finalize()
        if not self.fixture.server().has_entity(HAND_MODEL, 0):
            raise ValueError("Gazebo could not load the hand and its world; its own messages above say why")
        # The thread is ours, since Gazebo does not tell when its own has ended.
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def run(self) -> None:
        is_blocking = True
        endless = 0
        self.fixture.server().run(is_blocking, endless, self.is_paused)

    def begin_step(self, step: Any, entities: Any) -> None:
        self.is_in_step = True
        self.call(self.before_step, step, entities)

    def end_step(self, step: Any, entities: Any) -> None:
        # After a reset only the ends of steps are still heard of.
        self.was_reset |= not self.is_in_step
        self.is_in_step = False
        self.call(self.after_step, step, entities)

    def call(self, callback: Callback, step: Any, entities: Any) -> None:
        self.was_reset |= step.sim_time.total_seconds() < self.simulated_s
        self.simulated_s = step.sim_time.total_seconds()
        self.is_paused = step.paused
        if self.was_reset or self.failure:
            return
        try:
            callback(step, entities)
        except Exception as error:
            # It must not unwind through Gazebo.
            self.failure = error

    def is_running(self) -> bool:
        return self.thread.is_alive()

    def stop(self) -> None:
        """Gazebo's module for Python has no other way to stop a server than the signal."""
        while self.is_running() and signal.SIGINT not in signal.sigpending():
            blocked = signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            signal.raise_signal(signal.SIGINT)
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            self.thread.join(STOP_PATIENCE_S)
        if not self.is_running():
            # This frees the names of its topics and services.
            del self.fixture
