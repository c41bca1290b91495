description: Na et al. (2017), time-domain features with LDA
filters:
  - fir: {high_pass_hz: 20, low_pass_hz: 450}
window: {length_ms: 200, step_ms: 50}
features: [mav, wl, zc, ssc]
transforms: [max_scale]
# The paper's other classifier is `network`.
classifier:
  lda: {shrinkage: 0}
commands: vote
