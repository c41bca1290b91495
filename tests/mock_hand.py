"""A running commander, and a mock hand that follows it perfectly except where a test holds a joint."""

import numpy as np
from helpers import semg_json
from semg_hand.msg import Intent
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

FINGER = "middle_pip_flexion"


class Commander:
    """It is slowed so that a test has time to see it move."""

    def __init__(self, ros, kind=JointTrajectory, topic="hand/joint_trajectory", **parameters):
        self.ros = ros
        self.outputs = ros.listen(kind, topic)
        self.process = ros.start("joint_commander", **{"speed_scale": 0.1, **parameters})
        self.intents = ros.publisher(Intent, "emg/intent")

    def sending(self, command, **details):
        return lambda: self.intents.publish(self.ros.intent(command, **details))

    def finger(self, output=-1, point=-1, joint=FINGER):
        trajectory = self.outputs[output]
        return trajectory.points[point].positions[trajectory.joint_names.index(joint)]

    def path(self, joint=FINGER, point=0):
        """One point of every trajectory so far."""
        return np.array([self.finger(output, point, joint) for output in range(len(self.outputs))])

    def close_to(self, position):
        self.ros.until(lambda: self.outputs and self.finger() > position, "motion", self.sending("hand_close"))

    def until_still(self, **options):
        self.ros.until(lambda: not any(self.outputs[-1].points[0].velocities), "a stop", **options)


class MockHand:
    def __init__(self, commander, hand="right", **start):
        self.commander = commander
        self.names = [joint["name"] for joint in semg_json("hand", "check", hand)["joints"]]
        self.start = [start.get(name, 0.0) for name in self.names]
        self.held = {}
        self.states = commander.ros.publisher(JointState, "joint_states")

    def state(self):
        outputs = self.commander.outputs
        positions = outputs[-1].points[0].positions if outputs else self.start
        held = [self.held.get(name, position) for name, position in zip(self.names, positions, strict=True)]
        return JointState(name=self.names, position=held)

    def doing(self, command):
        """What reports the joints and then sends an intent."""

        def step():
            self.states.publish(self.commander.ros.stamped(self.state()))
            self.commander.sending(command)()

        return step
