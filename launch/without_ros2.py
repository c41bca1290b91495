"""What `scripts/launch` runs where there is no `ros2` command. Its arguments are NAME:=VALUE."""

import asyncio
import contextlib
import signal
import sys
from pathlib import Path

from semg_arguments import ARGUMENTS, ArgumentError, Plan, plan, split
from semg_supervision import RESPAWN_DELAY_S, Run

EXECUTABLES = Path(__file__).parents[3] / "lib" / "semg_hand"
# Longer than a node allows itself for ending.
ENDING_S = 20.0


class Launch:
    def __init__(self, planned: Plan) -> None:
        self.plan = planned
        self.ending = asyncio.Event()
        self.failure = ""

    def end(self, failure: str = "") -> None:
        if not self.ending.is_set():
            self.failure = failure
            self.ending.set()

    async def run(self) -> None:
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(ending, self.end)
        await asyncio.gather(*map(self.keep, self.plan.nodes))

    async def keep(self, name: str) -> None:
        while not self.ending.is_set():
            try:
                run = await self.run_once(name)
            except OSError as error:
                self.end(f"{name}: error: {error}")
                return
            if run.ends_the_launch(self.plan.respawns):
                self.end(run.message() if run.has_failed() else "")
            elif not self.ending.is_set():
                say(f"semg_hand: warning: {name} has ended\n".encode())
            if not self.plan.respawns or self.ending.is_set():
                return
            await asyncio.sleep(RESPAWN_DELAY_S)

    async def run_once(self, name: str) -> Run:
        run = Run(name)
        namespace = self.plan.namespace.strip("/")
        words = ["--ros-args", "-r", f"__ns:=/{namespace}", *self.plan.nodes[name]]
        process = await asyncio.create_subprocess_exec(
            EXECUTABLES / name,
            *words,
            stderr=asyncio.subprocess.PIPE,
        )
        stopping = asyncio.create_task(self.stop_at_the_end(process))
        assert process.stderr
        while chunk := await process.stderr.read(4096):
            run.hear(chunk)
            say(chunk)
        run.status = await process.wait()
        stopping.cancel()
        return run

    async def stop_at_the_end(self, process: asyncio.subprocess.Process) -> None:
        await self.ending.wait()
        with contextlib.suppress(ProcessLookupError):
            process.terminate()
            await asyncio.sleep(ENDING_S)
            process.kill()


def say(text: bytes) -> None:
    # The nodes must still be stopped when the terminal has gone.
    with contextlib.suppress(OSError):
        sys.stderr.buffer.write(text)
        sys.stderr.buffer.flush()


def show_arguments() -> None:
    print("Usage: scripts/launch [NAME:=VALUE]...\n")
    for name, (default, description) in ARGUMENTS.items():
        print(f"{name}:={default}\n    {description}")
    print("\nAny other name sets the parameter of that name; see docs/parameters.md.")


def main(words: list[str]) -> None:
    if {"-s", "--show-args", "--show-arguments", "-h", "--help"} & set(words):
        show_arguments()
        return
    try:
        typed = split(words)
        launch = Launch(plan(dict(typed), typed))
    except ArgumentError as error:
        sys.exit(f"semg_hand: error: {error}")
    for warning in launch.plan.warnings:
        print(f"semg_hand: warning: {warning}", file=sys.stderr)
    asyncio.run(launch.run())
    if launch.failure:
        sys.exit(launch.failure)


if __name__ == "__main__":
    main(sys.argv[1:])
