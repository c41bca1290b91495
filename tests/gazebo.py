"""`gazebo_hand` in a real Gazebo with no window, which Gazebo's own tools control and observe."""

import json
import os
import shutil
import signal
import subprocess
import sys
import uuid
from functools import partial

import numpy as np
from graph import NODES, PATIENCE_S, ros_arguments, seconds
from helpers import ROOT, needs
from rosgraph_msgs.msg import Clock
from semg_hand.msg import Intent
from sensor_msgs.msg import JointState

WITH_GAZEBO = ROOT / "scripts" / "with-gazebo"


def install():
    done = subprocess.run([WITH_GAZEBO, "true"], stderr=subprocess.PIPE, text=True, check=False)
    needs(done.returncode == 0 or shutil.which("micromamba"), done.stderr)
    assert done.returncode == 0, done.stderr


def isolate(ros):
    """Keeps this test's Gazebo apart from every other, and its files out of the home folder."""
    ros.environment |= {"GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex, "GZ_HOMEDIR": str(ros.folder)}
    ros.environment["PATH"] = os.environ["PATH"].replace(f"{os.path.dirname(sys.executable)}{os.pathsep}", "")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        ros.environment.pop(name, None)


def start_node(ros, *arguments, **parameters):
    return ros.run(WITH_GAZEBO, NODES / "gazebo_hand", "--ros-args", *arguments, *ros_arguments(parameters))


def positions_of(state):
    return dict(zip(state.name, state.position, strict=True))


class Gazebo:
    def __init__(self, ros, topic="joint_states"):
        self.ros = ros
        self.states = ros.listen(JointState, topic)
        self.clocks = ros.listen(Clock, "/clock")
        self.intents = None
        self.wrapper = WITH_GAZEBO

    def start(self, **parameters):
        self.process = start_node(self.ros, **parameters)
        self.ros.until(lambda: self.states and self.clocks, "Gazebo")
        return self

    def command(self, **parameters):
        """Starts a commander, which takes the intents of `make`."""
        settings = {"use_sim_time": True, "start_enabled": True, "require_joint_states": True} | parameters
        self.commander = self.ros.start("joint_commander", **settings)
        self.ros.until(lambda: self.ros.values("joint_commander").get("joint_states") == "measured", "the commander")
        self.commanded = self.ros.listen(JointState, "hand/commanded")
        self.intents = self.ros.publisher(Intent, "emg/intent")
        return self

    def now_s(self):
        return seconds(self.clocks[-1].clock)

    def joints(self):
        return positions_of(self.states[-1])

    def run_for(self, duration_s, meanwhile=None):
        end_s = self.now_s() + duration_s
        self.ros.until(lambda: self.now_s() >= end_s, "simulated time", meanwhile, every_s=0.02)

    def hold_up_commander(self, duration_s):
        """As a busy computer does, so that the intents and the joint states both lapse."""
        self.run_for(0.1, partial(self.send, "hold"))
        self.commander.send_signal(signal.SIGSTOP)
        self.run_for(duration_s)
        self.commander.send_signal(signal.SIGCONT)

    def send(self, command):
        # With no stamp it counts as new, however far this process lags behind Gazebo.
        self.intents.publish(Intent(movement=command, command=command, confidence=1.0, effort=1.0))

    def make(self, movement):
        """Until the commander has followed it for a while, and neither the command nor the hand moves any more."""
        send = partial(self.send, movement)
        self.ros.says("joint_commander", f"following {movement}", meanwhile=send, every_s=0.02)
        still_runs = 0
        for _ in range(100):
            before = self.states[-1].position
            self.run_for(0.3, send)
            is_still = np.abs(np.subtract(self.states[-1].position, before)).max() < 0.01
            # If this process is held up, the commander stops for want of intents.
            is_following = self.ros.statuses("joint_commander")[-1].message.startswith("following")
            still_runs = still_runs + 1 if is_still and is_following else 0
            if still_runs == 2:
                return
        raise TimeoutError(f"the hand does not come to rest in {movement}")

    def gz(self, *words, meanwhile=None):
        """Spins meanwhile, so that no message is lost."""
        tool = self.ros.run(self.wrapper, "gz", *words)
        self.ros.until(lambda: tool.poll() is not None, "gz", meanwhile)
        return tool.log.read_text()

    def call(self, service, kind, request, meanwhile=None):
        types = ("--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean")
        options = ("--timeout", 1000 * PATIENCE_S, "--req", request)
        assert "true" in self.gz("service", "-s", f"/world/table/{service}", *types, *options, meanwhile=meanwhile)

    def control(self, request):
        self.call("control", "WorldControl", request)

    def place_of(self, model):
        text = self.gz("topic", "-e", "-n", 1, "--json-output", "-t", "/world/table/dynamic_pose/info")
        poses = json.loads(next(line for line in text.splitlines() if line.startswith("{")))["pose"]
        position = next(pose["position"] for pose in poses if pose["name"] == model)
        return np.array([position.get(axis, 0.0) for axis in "xyz"])
