description: Nagata et al. (2022), each channel's share of the integrated EMG, with an SVM
filters:
  - butterworth: {high_pass_hz: 5}
  - butterworth: {low_pass_hz: 1000}
  - band_stop: {width_hz: 1}
  - moving_rms: {length_ms: 41}
window: {length_ms: 500, step_ms: 50}
features: [share]
# The paper also has `network: {hidden: 10, training: scaled_conjugate_gradient}`.
classifier:
  svm: {c: 10}
confidence: plain
commands: vote
