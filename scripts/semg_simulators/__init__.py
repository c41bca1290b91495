"""The parts of the nodes `mujoco_hand` and `gazebo_hand`. They are no public interface."""
