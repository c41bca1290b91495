description: qb SoftHand, left, whose one drive closes every finger
side: left
based_on: qb_softhand
# Both sides have the same joints, limits and topics.
