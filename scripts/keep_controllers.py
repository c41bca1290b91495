#!/usr/bin/env python3
"""Runs ros2_control's spawner, with these arguments, whenever the controller manager has no controllers.

A reset of Gazebo's world starts a new controller manager, which has none.
"""

import contextlib
import signal
import subprocess
import sys
import time
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from controller_manager_msgs.srv import ListControllers
from rclpy.executors import ExternalShutdownException
from rclpy.signals import SignalHandlerOptions

CHECK_PERIOD_S = 1.0


def keep() -> None:
    spawner = Path(get_package_prefix("controller_manager")) / "lib" / "controller_manager" / "spawner"
    node = rclpy.create_node("keep_controllers")
    client = node.create_client(ListControllers, "controller_manager/list_controllers")
    while True:
        # A manager that is being replaced never answers, so each question has its own time limit.
        answer = client.call_async(ListControllers.Request())
        rclpy.spin_until_future_complete(node, answer, timeout_sec=CHECK_PERIOD_S)
        if not answer.done():
            client.remove_pending_request(answer)
        elif answer.result().controller:
            time.sleep(CHECK_PERIOD_S)
        elif status := subprocess.run([spawner, *sys.argv[1:]], check=False).returncode:
            sys.exit(f"keep_controllers: error: the spawner ended with status {status}")


def main() -> None:
    # As an exception, either signal also ends a spawner that is waiting.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        keep()
    signal.signal(signal.SIGINT, signal.SIG_IGN)


if __name__ == "__main__":
    main()
