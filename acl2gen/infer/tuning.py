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
SHARE_FOR_SATURATION = 0.4
SHARE_FOR_WRITTEN_MEASURE = 0.6
SHARE_FOR_GUESS = 0.5
SHARE_FOR_LEMMAS = 0.5
"""Those that one guess needs."""
SHARE_PER_VOCABULARY = 0.6
"""A pair has only one vocabulary, which gets it all."""
MOST_NEAR_MISSES = 2
"""After so many guesses that fit the samples alone, it is the invariants that fall short."""
MOST_REFINEMENTS = 8
MOST_WORDS = 400
FEW_WORDS = 6
MOST_ITEMS_TO_TIDY = 120_000
"""Nodes and edges to look at while merging cells, which only shortens the result."""
MOST_TASKS_TO_VERIFY = 16
SAMPLED_STATES = {2: 500, 3: 600, 4: 500}
"""By the number of tasks, for a model of up to `STEPS_PER_SCALE` steps."""
SAMPLED_STATES_IN_CROWD = {6: 1_000}
SAMPLED_STATES_FOR_LISTINGS = {1: 100, 2: 500, 3: 400, 4: 150, 6: 30}
"""Each step is seen from each pair of tasks."""
STEPS_PER_SCALE = 10
LARGEST_SCALE = 8
VIEWS_OF_FIXED_COUNT = 54_000
"""Each state is seen once for each waiter and each mover."""
MOST_MOVES_PER_STATE = 8
ENTRIES_PER_UNIT = 400
WORDS_PER_UNIT = 25
ITEMS_PER_UNIT = 700
VIEWS_PER_UNIT = 150
UNITS_PER_GUESS = 5
UNITS_PER_OBJECTION = 2
