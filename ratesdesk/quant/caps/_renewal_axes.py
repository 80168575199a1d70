"""Positions on the axes of the renewal model's arrays. They are plain integers, so that kernels can index by them."""

# The direction of a phase.
RISING = 0
FALLING = 1

# A move's place in its phase. The first has a law of its own, because it is never zero.
LATER_MOVE = 0
FIRST_MOVE = 1

# The phase that a row of hazards is for: the one that is running today, or one that starts in the future.
RUNNING_PHASE = 0
NEW_PHASE = 1
