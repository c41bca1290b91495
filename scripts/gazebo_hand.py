#!/usr/bin/env python3
"""The `gazebo_hand` node: a hand in Gazebo, which follows the commander and publishes joint states and /clock."""

import os
import signal
import sys

# Gazebo sets these while it loads.
PATH_VARIABLES = ("SDF_PATH", "GZ_FILE_PATH", "GZ_SIM_RESOURCE_PATH")


def main() -> int:
    # Gazebo's own handlers lose a signal that comes while it loads. So no thread may take one, and the node
    # looks for them itself. This must come before the imports, since those start threads.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
    # Adding a variable later would move the whole environment, and crash a thread that is reading it.
    for name in PATH_VARIABLES:
        os.environ.setdefault(name, "")
    try:
        from semg_simulators.gazebo_node import run
        from semg_simulators.hand_node import run_node
    except ImportError as cause:
        sys.exit(f"gazebo_hand: error: ROS 2 or Gazebo is missing ({cause}); run this under scripts/with-gazebo")
    return run_node("gazebo_hand", run)


if __name__ == "__main__":
    status = main()
    # Gazebo may still be running, and would call into a Python that is shutting down.
    sys.stderr.flush()
    os._exit(status)
