description: Yu et al., time-domain features with a back-propagation network
filters:
  - butterworth: {order: 4, high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features: [rms, wl, zc, mav, ssc]
transforms: [z_score]
# The paper compares it with `knn` and `svm`.
classifier:
  network: {training: backpropagation, epochs: 50}
confidence: plain
commands: vote
