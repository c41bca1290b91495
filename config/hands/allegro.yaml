description: Wonik Allegro Hand V5, type A, right, with a thumb and three fingers
side: right
# Its driver reads the positions by their order.
output: {type: joint_state, topic: allegroHand/joint_cmd}
joint_states_topic: allegroHand_0/joint_states
max_speed_rad_s: 2.0
joints:
  - {name: joint_0_0, lower: -0.47, upper: 0.47}
  - {name: joint_1_0, lower: -0.196, upper: 1.8}
  - {name: joint_2_0, lower: -0.174, upper: 1.709}
  - {name: joint_3_0, lower: -0.227, upper: 1.618}
  - {name: joint_4_0, lower: -0.47, upper: 0.47}
  - {name: joint_5_0, lower: -0.196, upper: 1.8}
  - {name: joint_6_0, lower: -0.174, upper: 1.709}
  - {name: joint_7_0, lower: -0.227, upper: 1.618}
  - {name: joint_8_0, lower: -0.47, upper: 0.47}
  - {name: joint_9_0, lower: -0.196, upper: 1.8}
  - {name: joint_10_0, lower: -0.174, upper: 1.709}
  - {name: joint_11_0, lower: -0.227, upper: 1.618}
  - {name: joint_12_0, lower: 0.0, upper: 1.78}
  - {name: joint_13_0, lower: -0.26, upper: 1.78}
  - {name: joint_14_0, lower: -0.05, upper: 1.85}
  - {name: joint_15_0, lower: -0.09, upper: 1.8}
digits:
  thumb:
    flexed: {joint_12_0: 1.2, joint_13_0: 0.5, joint_14_0: 0.7, joint_15_0: 0.9}
  index:
    flexed: {joint_1_0: 1.2, joint_2_0: 1.1, joint_3_0: 0.9}
    extended: {joint_1_0: -0.01}
  middle:
    flexed: {joint_5_0: 1.2, joint_6_0: 1.1, joint_7_0: 0.9}
    extended: {joint_5_0: -0.01}
  ring:
    flexed: {joint_9_0: 1.2, joint_10_0: 1.1, joint_11_0: 0.9}
    extended: {joint_9_0: -0.01}
