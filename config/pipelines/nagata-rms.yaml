description: Nagata et al. (2022), the whole RMS curve over its maximum, with an SVM
filters:
  - butterworth: {high_pass_hz: 5}
  - butterworth: {low_pass_hz: 1000}
  - band_stop: {width_hz: 1}
  - moving_rms: {length_ms: 41}
window: {length_ms: 500, step_ms: 50}
features: [curve]
training:
  # Overlapping windows would add many support vectors, each thousands of values long, and little else.
  step_ms: 500
# The paper also has `network: {hidden: 10, training: scaled_conjugate_gradient}`.
classifier:
  svm: {c: 10}
confidence: plain
commands: vote
