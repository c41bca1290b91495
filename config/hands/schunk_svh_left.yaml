description: Schunk SVH, left, with nine drives
side: left
output: {type: joint_trajectory, topic: left_hand/joint_trajectory}
max_speed_rad_s: 1.0
joints:
  - {name: Left_Hand_Thumb_Flexion, lower: 0.0, upper: 0.9704}
  - {name: Left_Hand_Thumb_Opposition, lower: 0.0, upper: 0.9879}
  - {name: Left_Hand_Index_Finger_Distal, lower: 0.0, upper: 1.334}
  - {name: Left_Hand_Index_Finger_Proximal, lower: 0.0, upper: 0.79849}
  - {name: Left_Hand_Middle_Finger_Distal, lower: 0.0, upper: 1.334}
  - {name: Left_Hand_Middle_Finger_Proximal, lower: 0.0, upper: 0.79849}
  - {name: Left_Hand_Ring_Finger, lower: 0.0, upper: 0.98175}
  - {name: Left_Hand_Pinky, lower: 0.0, upper: 0.98175}
  - {name: Left_Hand_Finger_Spread, lower: 0.0, upper: 0.5829}
digits:
  thumb:
    flexed: {Left_Hand_Thumb_Flexion: 0.5, Left_Hand_Thumb_Opposition: 0.7}
  index:
    flexed: {Left_Hand_Index_Finger_Distal: 1.2, Left_Hand_Index_Finger_Proximal: 0.72}
  middle:
    flexed: {Left_Hand_Middle_Finger_Distal: 1.2, Left_Hand_Middle_Finger_Proximal: 0.72}
  ring:
    flexed: {Left_Hand_Ring_Finger: 0.9}
  little:
    flexed: {Left_Hand_Pinky: 0.9}
poses:
  hand_open: {Left_Hand_Finger_Spread: 0.45}
  thumb_abduction: {Left_Hand_Thumb_Opposition: 0.9}
  key_grip: {index: 0.9, middle: 0.9, ring: 1, little: 1, Left_Hand_Thumb_Flexion: 0.6}
