"""A lab's own driver, which publishes what its amplifier reads on `emg/raw`.

    scripts/launch source:=none model:=arm.model
    scripts/with-ros python3 examples/own_driver.py recording.csv --rate 1000

Here a recording stands in for the amplifier. Put your own in the place of `Amplifier`.
"""

import argparse
import contextlib
import csv
import itertools
import time
from pathlib import Path

import rclpy
from rclpy.utilities import remove_ros_args
from semg_hand.msg import EmgFrame

FRAME_S = 0.02
# The publisher keeps two seconds of frames, to send again those that get lost.
QUEUE_DEPTH = 100


class Amplifier:
    """Plays a file of comma-separated numbers over and over, at the pace of a real amplifier."""

    def __init__(self, recording: Path, rate_hz: float) -> None:
        with recording.open() as file:
            samples = [[float(cell) for cell in row] for row in csv.reader(file)]
        self.rate_hz = rate_hz
        self.channels = len(samples[0])
        self.samples = itertools.cycle(samples)
        self.due_s = time.monotonic()

    def read(self, count: int) -> list[list[float]]:
        """Waits for `count` samples. Each has a value for every channel, in the unit of the training recordings."""
        self.due_s += count / self.rate_hz
        time.sleep(max(0.0, self.due_s - time.monotonic()))
        return list(itertools.islice(self.samples, count))


def drive(amplifier: Amplifier) -> None:
    node = rclpy.create_node("own_driver")
    publisher = node.create_publisher(EmgFrame, "emg/raw", QUEUE_DEPTH)
    frame_samples = max(1, round(FRAME_S * amplifier.rate_hz))
    first_sample = 0
    while rclpy.ok():
        samples = amplifier.read(frame_samples)
        frame = EmgFrame()
        # The stamp says when the last sample was taken. An old frame moves nothing.
        frame.header.stamp = node.get_clock().now().to_msg()
        # If your amplifier loses samples, count those too, so that no window spans the gap.
        frame.first_sample = first_sample
        frame.sample_rate_hz = amplifier.rate_hz
        frame.channels = amplifier.channels
        frame.samples = [value for sample in samples for value in sample]
        publisher.publish(frame)
        first_sample += len(samples)


def main() -> None:
    parser = argparse.ArgumentParser(description="Publishes a recording on emg/raw, as a lab's own driver would.")
    parser.add_argument("recording", type=Path)
    parser.add_argument("--rate", type=float, required=True, help="the sample rate in hertz")
    options = parser.parse_args(remove_ros_args()[1:])
    # Ctrl-C then comes as Python's own exception, and ROS cannot end in the middle of a publication.
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    with contextlib.suppress(KeyboardInterrupt):
        drive(Amplifier(options.recording, options.rate))


if __name__ == "__main__":
    main()
