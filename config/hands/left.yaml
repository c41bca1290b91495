description: The built-in left hand, the mirror image of the right
based_on: right
side: left
