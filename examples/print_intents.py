"""Subscribes to the decoder's intents, and prints the command whenever it changes.

Start the chain, and then run: scripts/with-ros python3 examples/print_intents.py
"""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from semg_hand.msg import Intent

QUEUE_DEPTH = 10


class Printer:
    def __init__(self) -> None:
        self.command = ""

    def show(self, intent: Intent) -> None:
        # Act on `command`. `movement` is one window's guess, before rejection and smoothing.
        if intent.command != self.command:
            self.command = intent.command
            print(f"{intent.command} at effort {intent.effort:.2f}", flush=True)


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("print_intents")
    node.create_subscription(Intent, "emg/intent", Printer().show, QUEUE_DEPTH)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
