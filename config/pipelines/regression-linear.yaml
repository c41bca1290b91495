description: Continuous targets from log amplitudes, by linear regression, after Hahne et al. (2014)
filters:
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features: [level]
regression:
  regressor: ridge
  smoothing_ms: 100
