description: Schunk SVH, right, with nine drives
side: right
output: {type: joint_trajectory, topic: right_hand/joint_trajectory}
max_speed_rad_s: 1.0
joints:
  - {name: Right_Hand_Thumb_Flexion, lower: 0.0, upper: 0.9704}
  - {name: Right_Hand_Thumb_Opposition, lower: 0.0, upper: 0.9879}
  - {name: Right_Hand_Index_Finger_Distal, lower: 0.0, upper: 1.334}
  - {name: Right_Hand_Index_Finger_Proximal, lower: 0.0, upper: 0.79849}
  - {name: Right_Hand_Middle_Finger_Distal, lower: 0.0, upper: 1.334}
  - {name: Right_Hand_Middle_Finger_Proximal, lower: 0.0, upper: 0.79849}
  - {name: Right_Hand_Ring_Finger, lower: 0.0, upper: 0.98175}
  - {name: Right_Hand_Pinky, lower: 0.0, upper: 0.98175}
  - {name: Right_Hand_Finger_Spread, lower: 0.0, upper: 0.5829}
digits:
  thumb:
    flexed: {Right_Hand_Thumb_Flexion: 0.5, Right_Hand_Thumb_Opposition: 0.7}
  index:
    flexed: {Right_Hand_Index_Finger_Distal: 1.2, Right_Hand_Index_Finger_Proximal: 0.72}
  middle:
    flexed: {Right_Hand_Middle_Finger_Distal: 1.2, Right_Hand_Middle_Finger_Proximal: 0.72}
  ring:
    flexed: {Right_Hand_Ring_Finger: 0.9}
  little:
    flexed: {Right_Hand_Pinky: 0.9}
poses:
  hand_open: {Right_Hand_Finger_Spread: 0.45}
  thumb_abduction: {Right_Hand_Thumb_Opposition: 0.9}
  key_grip: {index: 0.9, middle: 0.9, ring: 1, little: 1, Right_Hand_Thumb_Flexion: 0.6}
