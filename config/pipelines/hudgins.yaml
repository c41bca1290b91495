description: The field's baseline, the features of Hudgins et al. (1993) with LDA, rejection and a majority vote
filters:
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features: [hudgins]
classifier:
  lda: {shrinkage: 0}
confidence: plain
commands:
  vote: {windows: 5, threshold: 0.9}
