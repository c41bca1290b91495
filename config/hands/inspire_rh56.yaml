description: Inspire RH56 with Renesas's driver, right, with six drives
side: right
# The controller reads the positions by their order.
output: {type: float64_multi_array, topic: /inspire_rh56_hand_joint_position_controller/commands}
max_speed_rad_s: 1.5
joints:
  - {name: thumb_proximal_yaw_joint, lower: 0.0, upper: 1.308}
  - {name: thumb_proximal_pitch_joint, lower: 0.0, upper: 0.6}
  - {name: index_proximal_joint, lower: 0.0, upper: 1.47}
  - {name: middle_proximal_joint, lower: 0.0, upper: 1.47}
  - {name: ring_proximal_joint, lower: 0.0, upper: 1.47}
  - {name: pinky_proximal_joint, lower: 0.0, upper: 1.47}
digits:
  thumb:
    flexed: {thumb_proximal_yaw_joint: 0.9, thumb_proximal_pitch_joint: 0.45}
  index:
    flexed: {index_proximal_joint: 1.35}
  middle:
    flexed: {middle_proximal_joint: 1.35}
  ring:
    flexed: {ring_proximal_joint: 1.35}
  little:
    flexed: {pinky_proximal_joint: 1.35}
poses:
  thumb_abduction: {thumb_proximal_yaw_joint: 1.2}
  key_grip: {index: 0.9, middle: 0.9, ring: 1, little: 1, thumb_proximal_pitch_joint: 0.5}
