"""Gazebo's window, which is a process of its own."""

import contextlib
import os
import shutil
import signal
import subprocess
from collections.abc import Iterator


@contextlib.contextmanager
def window() -> Iterator["subprocess.Popen[bytes]"]:
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise ValueError("`viewer` is true, but there is no display")
    if not shutil.which("gz"):
        raise ValueError("`viewer` needs the command `gz`; scripts/with-gazebo provides it")
    # The window then goes even if the node is killed.
    tied = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []
    # Gazebo draws through X11, also on Wayland.
    environment = {"QT_QPA_PLATFORM": "xcb", **os.environ}
    with subprocess.Popen([*tied, "gz", "sim", "-g"], env=environment, stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def has_closed(process: "subprocess.Popen[bytes] | None") -> bool:
    status = process.poll() if process else None
    if status not in (None, 0, -signal.SIGINT, -signal.SIGTERM):
        raise ValueError(f"Gazebo's window ended with status {status}; viewer:=false runs without it")
    return status is not None
