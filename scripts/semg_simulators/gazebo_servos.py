"""Drives the hand's joints from within Gazebo's steps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gz.sim8 import K_NULL_ENTITY, Joint, Model, World, world_entity

from semg_simulators.gazebo_urdf import Servo
from semg_simulators.gazebo_world import HAND_MODEL
from semg_simulators.set_points import Command, SetPoints, Vector


class Servos:
    """Each gives a torque in proportion to its error, so a blocked finger pushes as hard as its command leads."""

    def __init__(self, servos: list[Servo], neutral_positions: Mapping[str, float]) -> None:
        self.names = [servo.joint for servo in servos]
        self.mimics = [(at, servo.mimic) for at, servo in enumerate(servos) if servo.mimic]
        self.lower = np.array([servo.lower for servo in servos])
        self.upper = np.array([servo.upper for servo in servos])
        self.effort = np.array([servo.effort for servo in servos])
        self.stiffness = np.array([servo.stiffness for servo in servos])
        self.damping = np.array([servo.damping for servo in servos])
        self.neutral = self.coupled(np.array([neutral_positions.get(name, 0.0) for name in self.names]))
        self.set_points = SetPoints(self.names, self.neutral)
        self.joints: list[Any] = []

    def coupled(self, positions: Vector) -> Vector:
        """With each mimic joint where its leader puts it, and all within their limits."""
        for at, mimic in self.mimics:
            positions[at] = mimic.multiplier * positions[self.names.index(mimic.leader)] + mimic.offset
        return np.clip(positions, self.lower, self.upper)

    def start(self, entities: Any) -> None:
        """Takes hold of the joints and puts them at neutral, when the world is new or has been reset."""
        hand = World(world_entity(entities)).model_by_name(entities, HAND_MODEL)
        found = [Model(hand).joint_by_name(entities, name) for name in self.names]
        lacking = [name for name, entity in zip(self.names, found, strict=True) if entity == K_NULL_ENTITY]
        if lacking:
            raise ValueError(f"Gazebo has not loaded the joints {lacking}; its own messages above say why")
        self.joints = [Joint(entity) for entity in found]
        for joint, position in zip(self.joints, self.neutral, strict=True):
            joint.enable_position_check(entities, True)
            joint.enable_velocity_check(entities, True)
            joint.reset_position(entities, [position])
        self.set_points = SetPoints(self.names, self.neutral)

    def are_held(self, entities: Any) -> bool:
        """A new world lacks what `start` has asked for."""
        return bool(self.joints) and self.joints[0].position(entities) is not None

    def are_measured(self, entities: Any) -> bool:
        return bool(self.joints[0].position(entities))

    def follow(self, command: Command, now_s: float) -> None:
        self.set_points.follow(command, now_s)

    def push(self, entities: Any, now_s: float, step_s: float) -> None:
        """`now_s` is the end of the step that Gazebo is about to take."""
        before = self.coupled(self.set_points.at(now_s - step_s))
        after = self.coupled(self.set_points.at(now_s))
        error = before - self.positions(entities)
        # The second term cancels the joint's damping at the speed that is wanted.
        wanted = self.stiffness * error + self.damping * (after - before) / step_s
        for joint, force in zip(self.joints, np.clip(wanted, -self.effort, self.effort).tolist(), strict=True):
            joint.set_force(entities, [force])

    def positions(self, entities: Any) -> list[float]:
        """Gazebo has none before its first step."""
        measured = [joint.position(entities) for joint in self.joints]
        return [values[0] if values else start for values, start in zip(measured, self.neutral, strict=True)]

    def velocities(self, entities: Any) -> list[float]:
        measured = [joint.velocity(entities) for joint in self.joints]
        return [values[0] if values else 0.0 for values in measured]
