description: qb SoftHand, right, whose one drive closes every finger
side: right
output: {type: joint_trajectory, topic: /qbhand1/qbhand1_synergy_trajectory_controller/joint_trajectory}
joint_states_topic: /qbhand1/joint_states
# Its joint runs from 0, open, to 1, closed.
max_speed_rad_s: 1.0
joints:
  - {name: qbhand1_synergy_joint, lower: 0.0, upper: 1.0}
poses:
  hand_open: {qbhand1_synergy_joint: 0.0}
  hand_close: {qbhand1_synergy_joint: 1.0}
