"""Old signal moves nothing, whatever the clocks and the amplifier do, and a long loss can disable the hand."""

import itertools
import time

import mock_devices
import numpy as np
import pytest
from graph import seconds
from helpers import load
from mock_hand import Commander
from rosgraph_msgs.msg import Clock
from semg_hand.msg import EmgFrame, Intent
from trajectory_msgs.msg import JointTrajectory

FRAME = 50


class Fist:
    """The chain from the preprocessor on, fed with a simulated fist in frames of 50 ms."""

    def __init__(self, ros, model, recording, **parameters):
        self.ros = ros
        self.samples = load(recording)[2500:3900]
        self.outputs = ros.listen(JointTrajectory, "hand/joint_trajectory")
        self.intents = ros.listen(Intent, "emg/intent")
        self.sent = 0
        for name in ("joint_commander", "classifier", "preprocessor"):
            ros.start(name, model=model, start_enabled=True, speed_scale=0.01, **parameters)
        self.raw = ros.publisher(EmgFrame, "emg/raw")
        ros.values("joint_commander")

    def send(self, stamp_s, gain=1.0):
        start = self.sent % len(self.samples)
        frame = self.ros.frame(self.sent, gain * self.samples[start : start + FRAME])
        frame.header.stamp.sec, frame.header.stamp.nanosec = divmod(round(stamp_s * 1e9), 10**9)
        self.raw.publish(frame)
        self.sent += FRAME

    def count(self, key):
        return int(self.ros.values("joint_commander")[key])

    def moves(self, meanwhile):
        count = len(self.outputs)

        def has_moved():
            return sum(any(output.points[0].velocities) for output in self.outputs[count:]) > 10

        self.ros.until(has_moved, "motion", meanwhile)


def test_a_backlog_of_old_frames_moves_nothing(ros, model, recording):
    fist = Fist(ros, model, recording)
    started = time.time()

    def five_times_as_fast():
        # However long the test takes, it stays behind.
        fist.send(started - 600 + 5 * (time.time() - started))

    ros.until(lambda: fist.count("intents") > 250, "intents", five_times_as_fast, every_s=0.01)
    assert "hand_close" in {intent.command for intent in fist.intents}
    assert not fist.outputs
    assert "too old" in ros.values("joint_commander")["last_stop"]


@pytest.mark.parametrize("skew_s", [-60, 60])
def test_a_clock_that_disagrees_is_trusted_once_it_has_held_steady(ros, model, recording, skew_s):
    fist = Fist(ros, model, recording)
    fist.moves(lambda: fist.send(time.time() + skew_s))
    assert fist.intents[-1].clock_offset_s == pytest.approx(-skew_s, abs=0.2)


def test_a_simulated_clock_is_followed_when_it_runs_slowly_pauses_or_is_reset(ros, model, recording):
    # On a busy computer /clock reaches the nodes at different times, and the time-out is not what is tested.
    fist = Fist(ros, model, recording, use_sim_time=True, timeout_ms=1000)
    clock = ros.publisher(Clock, "/clock", subscribers=3)

    def running(start_s, step_s):
        times = itertools.count(start_s, step_s)

        def tick():
            now_s = next(times)
            # The frame overtakes /clock, as it can in any simulation.
            fist.send(now_s)
            message = Clock()
            message.clock.sec, message.clock.nanosec = divmod(round(now_s * 1e9), 10**9)
            clock.publish(message)

        return tick

    for start_s, step_s in [(100, 0.015), (200, 0), (200, 0.05), (1, 0.015)]:
        tick = running(start_s, step_s)
        taken = fist.count("intents")
        ros.until(lambda taken=taken: fist.count("intents") > taken + 10, "the change to pass", tick)
        taken, refused = fist.count("intents"), fist.count("refused_intents")
        ros.until(lambda taken=taken: fist.count("intents") > taken + 30, "intents", tick)
        assert fist.count("refused_intents") == refused
    fist.moves(tick)


class BackloggedLines(mock_devices.Lines):
    """A mock board that comes with 3 s of old samples, and hands them over at twice their rate.

    Its first channel tells how old each sample is, in milliseconds.
    """

    def run(self):
        started = time.monotonic()
        number = 0
        while not self.is_over:
            self.listen()
            elapsed_s = time.monotonic() - started
            while (taken_s := number / self.rate_hz - 3) < min(elapsed_s, 2 * elapsed_s - 3):
                self.send(f"{1000 * (elapsed_s - taken_s):.0f},1,1\r\n".encode())
                number += 1


def test_an_amplifiers_backlog_is_not_stamped_as_new(ros, tmp_path):
    frames = []
    ros.node.create_subscription(EmgFrame, "emg/raw", lambda frame, info: frames.append((frame, info)), 4000)
    ros.start("driver", source="serial", serial__port=tmp_path / "port", serial__sample_rate_hz=500)
    ros.says("driver", "opening")

    def ages():
        """By each frame's stamp, and in truth."""
        return [(info["source_timestamp"] * 1e-9 - seconds(f.header.stamp), f.samples[-3] / 1000) for f, info in frames]

    with BackloggedLines(tmp_path / "port"):
        ros.until(lambda: frames and max(ages()[-1]) < 0.1, "fresh frames")
    stamped, true = np.transpose(ages())
    assert true.max() > 1, "no backlog came, so nothing was tested"
    assert true[stamped <= 0.2].max() < 0.4


def test_after_enable_a_lost_signal_disables_the_hand(ros):
    commander = Commander(ros, start_enabled=True, resume="after_enable")
    commander.close_to(0.03)
    ros.says("joint_commander", "disabled, because the signal was lost")
    count = len(commander.outputs)
    taken = int(ros.values("joint_commander")["intents"])
    closing = commander.sending("hand_close")
    ros.until(lambda: int(ros.values("joint_commander")["intents"]) > taken + 10, "intents", closing)
    assert len(commander.outputs) == count
    assert ros.values("joint_commander")["enabled"] == "false"
    ros.enable()
    commander.close_to(commander.finger() + 0.03)


def test_after_enable_electrodes_that_come_off_disable_the_hand(ros, model, recording):
    fist = Fist(ros, model, recording, resume="after_enable")
    fist.moves(lambda: fist.send(time.time()))
    ros.says("joint_commander", "disabled, because the signal was lost", meanwhile=lambda: fist.send(time.time(), 0))
    assert fist.intents[-1].command == "hold"
