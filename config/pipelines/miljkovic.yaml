description: Miljković and Isaković (2021), mean envelopes with PCA and LDA
filters:
  - notch
  - dc_blocker
  - envelope: {order: 3, cutoff_hz: 5}
window: {length_ms: 200, step_ms: 50}
features: [mean]
training:
  # The middle third of each repetition.
  portion: [0.333, 0.667]
transforms:
  - z_score
  - pca: {components: 8}
# The paper also has `qda` and `network: {hidden: 8, training: scaled_conjugate_gradient}`.
classifier:
  lda: {shrinkage: 0}
commands: vote
