"""Every number that steers inference. None of them bears on what is true.

A unit of budget is the work of roughly a millisecond. A share is of what is left at the time.
"""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

Beams = Mapping[int, tuple[int, int]]
"""The depth and the width of the search for samples, by the number of tasks. The fewest that a
system can have count as one."""


class Round(NamedTuple):
    """One try at the goals. The next, if there has to be one, is given more of everything."""

    beams: Beams
    dearest: float
    """The most that a lemma may cost. Long ones are apt to fit the samples by chance."""
    share: float
    losses: float = inf
    """It ends once more lemmas than this have turned out false: its samples are too few."""
    is_local: bool = False
    """Whether a lemma may speak only of one task and its neighbours."""


# The scheduler
UNITS = 32_000
UNITS_TO_MINIMISE = 5_000
SHARE_TO_MINIMISE_CONJECTURE = 0.12
SHARE_FOR_SAFETY = 0.6
"""Where measures are needed too."""
SHARE_FOR_CONJECTURE = 0.8
SHARE_OF_TIME = 0.9
"""For finding things. The rest is for proving what was found, without which it is lost."""
MOST_FIXED_TASKS = 8
MOST_TASKS_AT_FIRST = 10
RESOURCES_PER_UNIT = 2_500
PATIENCE = 4_000 * RESOURCES_PER_UNIT
"""The most that one proof for any number of tasks may cost, in Z3's resources."""
PATIENCE_WITH_LEMMA = 0.4 * PATIENCE
"""A lemma is only a guess, and another may be easier."""
PATIENCE_WITH_MERGED = 2 * PATIENCE_WITH_LEMMA

# The search for invariants
ROUNDS = (
    Round({1: (16, 100), 2: (40, 250), 3: (36, 200)}, 4.6, 0.03, losses=0),
    Round({1: (40, 100), 2: (100, 500), 3: (90, 400), 4: (60, 200), 6: (70, 50)}, 7, 0.35),
    Round({2: (160, 1_000), 3: (160, 800), 4: (120, 400), 5: (90, 150), 6: (120, 80)}, 12, 1),
)
ROUND_FOR_NEIGHBOURS = ROUNDS[0]._replace(share=0.15, losses=inf, is_local=True)
"""Where tasks read their neighbours, what is true of any two is proved only by walking the ring."""
ROUNDS_FOR_LINKS = (ROUNDS[0]._replace(dearest=3.3, share=0.5, losses=inf), *ROUNDS[1:])
"""Where tasks name one another, what is true of a whole chain has first to give way."""
BEAM_FOR_FIXED_COUNT = 3
ROUNDS_TO_GENERALISE = 2
"""Their samples have more tasks than the small instances, as measures and larger instances need."""
SHARE_FOR_ONE_GOAL = 0.8
SHARE_WITHOUT_LEMMAS = 0.3
SMALL_INSTANCES = 3
LARGE_INSTANCE = 5
DEAREST_KEPT = 2.5
"""Of the lemmas that a round which met false ones hands on to the next."""
DEAREST_SHOWN = 5
"""Of a lemma that a report offers as the missing helper."""
MOST_SHUNNED = 3
STATES_OF_CUBE = 4
STATES_TRIED = 150
"""Of each sample, in looking for a reachable state that breaks an obligation."""

# What a lemma costs. An atom costs about 1, and locations are free.
COST_OF_TASKS = {1: 0, 2: 0.6, 3: 2.4}
COST_OF_THREE_ON_RING = 0.7
"""That a task lies between two others holds at any distance, where neighbours must be counted."""
COST_OF_RICHES = 1.2
COST_BESIDE_LINKS = 2.4
"""More for a third task or a witness where tasks name one another: such lemmas tend to follow a
chain of tasks, which has no end."""
COST_OF_ROW = 0.7
COST_OF_NAMING_ALL = 2.5
COST_OF_IRRELEVANCE = 1.3
"""For each task and each atom that has no part in the counterexample."""
COST_OF_CUBE = 4
"""How much more a lemma may cost that excludes all the states that fail in one way."""
COST_OF_CHANCE = 0.8
"""More for saying that two numbers are not a given distance apart, as few samples often suggest."""
COST_OF_WEAKNESS = 0.1
WORTH_OF_REACH = 0.5
"""What it is worth to hold at every location, and not just at one."""
TIE = 0.3
"""A lemma that costs this much more may yet win, by holding at more locations."""

# Separation
FIRST_VIEWS = 2_500
"""Of each sample."""
REFUTING_STATES = 60
MOST_REFUTED = 8
MOST_NODES = 1_500
MOST_CANDIDATES = 6

# The vocabulary
SMALL_RANGE = 12
MOST_ATOMS = 2_500
MOST_OFFSETS = 3
MOST_CONSTANTS = 8
MOST_OPTIONS = 3
MOST_FLAGS = 8
MOST_WITNESS_TESTS = 40
MOST_TABLES = 5
MOST_PATTERNS = 36
MOST_SUMMANDS = 200
MOST_TERMS = 6
LINEAR_VIEWS = 1_000

# Saturation
SATURATION_VIEWS = 40_000
SATURATION_TRIES = 2
MOST_COMBINATIONS = 1_200
DEAREST_SUPPORT = 4.5

# Queues held in pointers
MOST_JOINS = 3
QUEUE_SAMPLE_COUNTS = (1, 2, 3, 4)
QUEUE_RUNS = 100
QUEUE_TURNS = 3
"""The length of a run, in steps for each task and each place."""
SHARE_OF_TIME_FOR_QUEUE = 0.6
RESOURCES_FOR_QUEUE = 60_000_000
PATIENCE_ALONG_QUEUE = 8_000_000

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
MOST_REWORDINGS = 6
MOST_WORDS_ADDED = 2
UNITS_WITHOUT_ORDER = 500
UNITS_TO_REWORD = 2_500
UNITS_FOR_FIRST_LEMMAS = 1_600
"""A guess that needs more waits until the facts at each location are known."""
FEW_WORDS = 8
MOST_ITEMS_TO_TIDY = 120_000
"""Nodes and edges to look at while merging cells, which only shortens the result."""
MOST_TASKS_TO_VERIFY = 16
SAMPLED_STATES = {2: 500, 3: 600, 4: 500}
"""By the number of tasks, for a model of up to `STEPS_PER_SCALE` steps."""
SAMPLED_STATES_IN_CROWD = {6: 1_000}
SAMPLED_STATES_FOR_LISTINGS = {1: 100, 2: 500, 3: 500, 4: 400, 6: 300}
MOST_VIEWS_PER_SAMPLE = 5_000
"""Steps, each as each task sees it."""
STEPS_PER_SCALE = 10
LARGEST_SCALE = 8
VIEWS_OF_FIXED_COUNT = 54_000
"""Each state is seen once for each waiter and each mover."""
MOST_MOVES_PER_STATE = 8
ENTRIES_PER_UNIT = 400
WORDS_PER_UNIT = 25
ITEMS_PER_UNIT = 700
VIEWS_PER_UNIT = 350
UNITS_PER_GUESS = 5
UNITS_PER_OBJECTION = 2
