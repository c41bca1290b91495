description: Log amplitudes, waveform shape and band covariances, with heavy-tailed LDA and a forward filter
filters:
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 200, step_ms: 50}
features:
  - log:
      - mav
      - rms
      - msr
      - wl
      - wl2
      - dasdv
      - dasdv2
      - band_power: {edges_hz: [20, 35, 55, 80, 115, 160, 220, 300, 450]}
  - asymmetry
  - ar: {order: 4}
  - band_covariance: {edges_hz: [20, 55, 120, 240, 450]}
training: {mix_repetitions: true}
classifier: robust_lda
commands: {forward_filter: {threshold: 0.95}}
