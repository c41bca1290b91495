description: Continuous targets from log amplitudes and their running means, by kernel ridge regression
filters:
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features: [level]
regression:
  memory_ms: [150, 500, 1500, 4000]
  regressor: kernel_ridge
  smoothing_ms: 50
