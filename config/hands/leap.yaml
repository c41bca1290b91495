description: LEAP Hand, right, with a thumb and three fingers, where zero is open
side: right
# Its driver reads the positions by their order. It publishes no joint states, and starts at zero.
output: {type: joint_state, topic: cmd_allegro}
max_speed_rad_s: 2.0
joints:
  - {name: "0", lower: -1.047, upper: 1.047}
  - {name: "1", lower: -0.314, upper: 2.23}
  - {name: "2", lower: -0.506, upper: 1.885}
  - {name: "3", lower: -0.366, upper: 2.042}
  - {name: "4", lower: -1.047, upper: 1.047}
  - {name: "5", lower: -0.314, upper: 2.23}
  - {name: "6", lower: -0.506, upper: 1.885}
  - {name: "7", lower: -0.366, upper: 2.042}
  - {name: "8", lower: -1.047, upper: 1.047}
  - {name: "9", lower: -0.314, upper: 2.23}
  - {name: "10", lower: -0.506, upper: 1.885}
  - {name: "11", lower: -0.366, upper: 2.042}
  - {name: "12", lower: -0.349, upper: 2.094}
  - {name: "13", lower: -0.47, upper: 2.443}
  - {name: "14", lower: -1.2, upper: 1.9}
  - {name: "15", lower: -1.34, upper: 1.88}
digits:
  thumb:
    flexed: {"12": 1.3, "13": 0.4, "14": 0.6, "15": 0.8}
  index:
    flexed: {"1": 1.2, "2": 1.1, "3": 0.9}
    extended: {"1": -0.2}
  middle:
    flexed: {"5": 1.2, "6": 1.1, "7": 0.9}
    extended: {"5": -0.2}
  ring:
    flexed: {"9": 1.2, "10": 1.1, "11": 0.9}
    extended: {"9": -0.2}
