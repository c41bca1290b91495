description: The built-in right hand, whose fingers follow estimates of a CyberGlove's sensors as Ninapro numbers them
based_on: right
# The sensors are not calibrated, so each one's range in training is taken for its joint's.
# Only those of the knuckles and the middle joints clearly rise with flexion. The last joint follows the middle one.
targets:
  glove_5: {joints: {index_mcp_flexion: [-0.2, 1.4]}}
  glove_6: {joints: {index_pip_flexion: [0.0, 1.6], index_dip_flexion: [0.0, 0.9]}}
  glove_8: {joints: {middle_mcp_flexion: [-0.2, 1.4]}}
  glove_9: {joints: {middle_pip_flexion: [0.0, 1.6], middle_dip_flexion: [0.0, 0.9]}}
  glove_12: {joints: {ring_mcp_flexion: [-0.2, 1.4]}}
  glove_13: {joints: {ring_pip_flexion: [0.0, 1.6], ring_dip_flexion: [0.0, 0.9]}}
  glove_16: {joints: {little_mcp_flexion: [-0.2, 1.4]}}
  glove_17: {joints: {little_pip_flexion: [0.0, 1.6], little_dip_flexion: [0.0, 0.9]}}
