description: Amezquita-Garcia et al. (2020), ten time-domain features in short windows, projected, with LDA
filters:
  # The paper's recordings were filtered so before they were published.
  - butterworth: {high_pass_hz: 20, low_pass_hz: 450}
  - notch
window: {length_ms: 62.5, step_ms: 62.5}
features: [mav, ssi, var, tm3, tm4, tm5, wl, zc, myop, ssc]
training:
  outliers: {quantile: 0.975}
transforms: [z_score, scatter]
# The paper also has `naive_bayes` and `qda`.
classifier:
  lda: {shrinkage: 0}
commands: reject
