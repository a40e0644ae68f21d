"""Every number that steers inference. None of them bears on what is true.

A unit of budget is the work of roughly a millisecond. A share is of what is left at the time.
"""

# The scheduler
UNITS = 32_000
UNITS_TO_MINIMISE = 5_000
SHARE_FOR_SAFETY = 0.6
"""Where measures are needed too."""
SHARE_OF_TIME = 0.9
"""For finding things. The rest is for proving what was found, without which it is lost."""
MOST_FIXED_TASKS = 8
MOST_TASKS_AT_FIRST = 10

# Measures
UNITS_FOR_FIRST_SATURATION = 1_800
