description: Wonik Allegro Hand V5, type A, left, with a thumb and three fingers
side: left
based_on: allegro
# The thumb's joints turn the other way than on the right hand, and joint_13_0 starts from pi.
joints:
  - {name: joint_0_0, lower: -0.47, upper: 0.47}
  - {name: joint_1_0, lower: -0.196, upper: 1.9}
  - {name: joint_2_0, lower: -0.174, upper: 1.9}
  - {name: joint_3_0, lower: -0.227, upper: 1.9}
  - {name: joint_4_0, lower: -0.47, upper: 0.47}
  - {name: joint_5_0, lower: -0.196, upper: 1.9}
  - {name: joint_6_0, lower: -0.174, upper: 1.9}
  - {name: joint_7_0, lower: -0.227, upper: 1.9}
  - {name: joint_8_0, lower: -0.47, upper: 0.47}
  - {name: joint_9_0, lower: -0.196, upper: 1.9}
  - {name: joint_10_0, lower: -0.174, upper: 1.9}
  - {name: joint_11_0, lower: -0.227, upper: 1.9}
  - {name: joint_12_0, lower: -1.78, upper: 0.5}
  - {name: joint_13_0, lower: 1.0, upper: 3.22, neutral: 3.14}
  - {name: joint_14_0, lower: -1.85, upper: 0.2}
  - {name: joint_15_0, lower: -1.8, upper: 0.2}
digits:
  thumb:
    flexed: {joint_12_0: -1.2, joint_13_0: 2.64, joint_14_0: -0.7, joint_15_0: -0.9}
