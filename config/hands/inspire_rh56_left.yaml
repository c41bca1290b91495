description: Inspire RH56 with Renesas's driver, left, with six drives
side: left
based_on: inspire_rh56
# Both sides have the same joints, limits and topics.
