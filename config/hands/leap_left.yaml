description: LEAP Hand, left, with a thumb and three fingers, where zero is open
side: left
based_on: leap
# The thumb's first two joints turn the other way than on the right hand.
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
  - {name: "12", lower: -2.094, upper: 0.349}
  - {name: "13", lower: -2.443, upper: 0.47}
  - {name: "14", lower: -1.2, upper: 1.9}
  - {name: "15", lower: -1.34, upper: 1.88}
digits:
  thumb:
    flexed: {"12": -1.3, "13": -0.4, "14": 0.6, "15": 0.8}
