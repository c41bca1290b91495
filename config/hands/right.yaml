description: The built-in right hand, with 20 finger joints, the wrist and the forearm
output: {type: joint_trajectory, topic: hand/joint_trajectory}
max_speed_rad_s: 3.0
max_acceleration_rad_s2: 40.0
# At zero the hand is flat. Positive is flexion, abduction, radial deviation and pronation.
joints:
  - {name: thumb_cmc_abduction, lower: 0.0, upper: 1.4}
  - {name: thumb_cmc_flexion, lower: -0.2, upper: 1.0}
  - {name: thumb_mcp_flexion, lower: -0.2, upper: 1.0}
  - {name: thumb_ip_flexion, lower: -0.3, upper: 1.4}
  - {name: index_mcp_abduction, lower: -0.3, upper: 0.3}
  - {name: index_mcp_flexion, lower: -0.4, upper: 1.57}
  - {name: index_pip_flexion, lower: 0.0, upper: 1.75}
  - {name: index_dip_flexion, lower: 0.0, upper: 1.3}
  - {name: middle_mcp_abduction, lower: -0.3, upper: 0.3}
  - {name: middle_mcp_flexion, lower: -0.4, upper: 1.57}
  - {name: middle_pip_flexion, lower: 0.0, upper: 1.75}
  - {name: middle_dip_flexion, lower: 0.0, upper: 1.3}
  - {name: ring_mcp_abduction, lower: -0.3, upper: 0.3}
  - {name: ring_mcp_flexion, lower: -0.4, upper: 1.57}
  - {name: ring_pip_flexion, lower: 0.0, upper: 1.75}
  - {name: ring_dip_flexion, lower: 0.0, upper: 1.3}
  - {name: little_mcp_abduction, lower: -0.3, upper: 0.4}
  - {name: little_mcp_flexion, lower: -0.4, upper: 1.57}
  - {name: little_pip_flexion, lower: 0.0, upper: 1.75}
  - {name: little_dip_flexion, lower: 0.0, upper: 1.3}
  - {name: wrist_flexion, lower: -1.1, upper: 1.2, wrist: true}
  - {name: wrist_deviation, lower: -0.55, upper: 0.35, wrist: true}
  - {name: forearm_rotation, lower: -1.5, upper: 1.5, wrist: true}
digits:
  thumb:
    flexed: {thumb_cmc_abduction: 0.92, thumb_cmc_flexion: 0.0, thumb_mcp_flexion: 0.73, thumb_ip_flexion: 0.9}
    extended: {thumb_cmc_flexion: -0.15, thumb_mcp_flexion: -0.1, thumb_ip_flexion: -0.2}
  index:
    flexed: {index_mcp_flexion: 1.4, index_pip_flexion: 1.6, index_dip_flexion: 0.9}
    extended: {index_mcp_abduction: 0.15, index_mcp_flexion: -0.3}
  middle:
    flexed: {middle_mcp_flexion: 1.4, middle_pip_flexion: 1.6, middle_dip_flexion: 0.9}
    extended: {middle_mcp_flexion: -0.3}
  ring:
    flexed: {ring_mcp_flexion: 1.4, ring_pip_flexion: 1.6, ring_dip_flexion: 0.9}
    extended: {ring_mcp_abduction: 0.08, ring_mcp_flexion: -0.3}
  little:
    flexed: {little_mcp_flexion: 1.4, little_pip_flexion: 1.6, little_dip_flexion: 0.9}
    extended: {little_mcp_abduction: 0.25, little_mcp_flexion: -0.3}
poses:
  pinch:
    thumb_cmc_abduction: 0.97
    thumb_cmc_flexion: 0.39
    thumb_mcp_flexion: 0.08
    thumb_ip_flexion: 0.33
    index_mcp_flexion: 0.71
    index_pip_flexion: 0.8
    index_dip_flexion: 0.33
  tripod:
    thumb_cmc_abduction: 0.98
    thumb_cmc_flexion: 0.32
    thumb_mcp_flexion: 0.35
    thumb_ip_flexion: 0.41
    index_mcp_flexion: 0.68
    index_pip_flexion: 0.81
    index_dip_flexion: 0.4
    middle_mcp_flexion: 0.76
    middle_pip_flexion: 1.1
    middle_dip_flexion: 0.29
  key_grip:
    thumb_cmc_abduction: 0.34
    thumb_cmc_flexion: 0.49
    thumb_mcp_flexion: 0.29
    thumb_ip_flexion: 0.45
    index: 0.8
    middle: 0.9
    ring: 1
    little: 1
  thumb_abduction: {thumb_cmc_abduction: 1.3}
  wrist_flexion: {wrist_flexion: 1.0}
  wrist_extension: {wrist_flexion: -0.9}
  wrist_radial: {wrist_deviation: 0.3}
  wrist_ulnar: {wrist_deviation: -0.5}
  pronation: {forearm_rotation: 1.4}
  supination: {forearm_rotation: -1.4}
