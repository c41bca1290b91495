description: Continuous targets that cues gave, by kernel ridge regression with no long memory
filters:
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features: [level, level: {difference: 1}, level: {difference: 2}]
regression:
  # A longer memory would learn how the cues were timed, and a steady effort would then fade.
  memory_ms: [150]
  regressor: kernel_ridge
  smoothing_ms: 50
