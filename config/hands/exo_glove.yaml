description: An exoskeleton glove, right, with an actuator for each digit
side: right
# It is worn, so it is slow and never bends a finger backwards. Set the limits to the wearer's own.
output: {type: joint_trajectory, topic: hand/joint_trajectory}
max_speed_rad_s: 0.8
joints:
  - {name: thumb_flexion, lower: 0.0, upper: 0.9}
  - {name: index_flexion, lower: 0.0, upper: 1.2}
  - {name: middle_flexion, lower: 0.0, upper: 1.2}
  - {name: ring_flexion, lower: 0.0, upper: 1.2}
  - {name: little_flexion, lower: 0.0, upper: 1.2}
digits:
  thumb:
    flexed: {thumb_flexion: 0.8}
  index:
    flexed: {index_flexion: 1.1}
  middle:
    flexed: {middle_flexion: 1.1}
  ring:
    flexed: {ring_flexion: 1.1}
  little:
    flexed: {little_flexion: 1.1}
