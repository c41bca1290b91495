description: An exoskeleton glove, left, with an actuator for each digit
side: left
based_on: exo_glove
# Both sides have the same joints, limits and topics.
