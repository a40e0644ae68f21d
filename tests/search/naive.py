"""A search through CPython, which takes fairness straight from its definition."""

from itertools import permutations

from acl2gen.oracle import Oracle, Raised
from acl2gen.trusted import ir


class Naive:
    """A move is a task, the name of a step, and a slot. Any state may also stutter for ever."""

    def __init__(self, system, tasks, keep=lambda state: True):
        self.system, self.tasks, self.oracle = system, range(tasks), Oracle(system)
        self.states = list(filter(keep, self.oracle.initial_states(tasks)))
        self.initial = range(len(self.states))
        self._numbers = {repr(state): at for at, state in enumerate(self.states)}
        self.depths = [0] * len(self.states)
        self.edges, self.demanded, self.able, self.finished = [], [], [], []
        self.strong, self.faulty = set(), False
        for source, state in enumerate(self.states):
            for each in (self.demanded, self.able, self.finished):
                each.append(set())
            for task in self.tasks:
                self._leave(source, state, task)

    def _leave(self, source, state, task):
        step = next(x for x in self.system.steps if x.name == state.tasks[task]["loc"])
        if step.final:
            self.finished[source].add(task)
        for slot, each in enumerate(step.moves):
            move, results = (task, step.name, slot), self.oracle.successors(state, task, move=slot)
            if changes := [after for after in results if after != state]:
                self.able[source].add(task)
                if each.fair is not ir.Fairness.NONE and state not in results:
                    self.demanded[source].add(move)
                if each.fair is ir.Fairness.STRONG:
                    self.strong.add(move)
            for after in changes:
                if isinstance(after, Raised):
                    self.faulty = True
                    continue
                if self._numbers.setdefault(repr(after), len(self.states)) == len(self.states):
                    self.states.append(after)
                    self.depths.append(self.depths[source] + 1)
                self.edges.append((source, move, self._numbers[repr(after)]))

    def _where(self, test):
        return {at for at in range(len(self.states)) if test(at)}

    def _nearest(self, states):
        return min((self.depths[each] for each in states), default=None)

    def steps_to_deadlock(self):
        def is_dead(at):
            return not self.able[at] and len(self.finished[at]) < len(self.tasks)

        return self._nearest(self._where(is_dead))

    def steps_to_breach(self, invariant):
        def is_false(at):
            groups = permutations(self.tasks, len(invariant.tasks))
            values = (self.oracle.invariant(invariant.name, self.states[at], x) for x in groups)
            return any(each is not True for each in values)

        return self._nearest(self._where(is_false))

    def is_excused(self, task, at):
        rests = task in self.able[at] and all(move[0] != task for move in self.demanded[at])
        return rests or task in self.finished[at]

    def starves(self):
        return any(
            self._stays(
                self._where(lambda at, task=task: not self.is_excused(task, at)),
                [edge for edge in self.edges if edge[1][0] != task],
            )
            for task in self.tasks
        )

    def misses(self, name):
        place = [step.name for step in self.system.steps].index(name)
        role = next(each for each in self.system.roles if place in each.places)
        own = {self.system.steps[each].name for each in role.places}
        return any(
            self._stays(
                self._where(lambda at, task=task: self.states[at].tasks[task]["loc"] in own),
                [edge for edge in self.edges if edge[1][:2] != (task, name)],
            )
            for task in self.tasks
        )

    def fails(self, claim):
        return any(self._fails(claim, x) for x in permutations(self.tasks, len(claim.tasks)))

    def _fails(self, claim, tasks):
        false = self._where(lambda at: not self.oracle.goal(claim, self.states[at], tasks))
        seeds = set(self.initial)
        if claim.after:
            seeds = self._where(lambda at: self.oracle.trigger(claim, self.states[at], tasks))
        if claim.stays:
            return self._stays(_closure(seeds, self.edges), self.edges, false)
        inside = [edge for edge in self.edges if edge[2] in false]
        return self._stays(_closure(seeds & false, inside), self.edges)

    def _stays(self, states, edges, visits=None):
        """Whether a fair run keeps to these states and edges from some time on."""
        edges = [edge for edge in edges if edge[0] in states and edge[2] in states]
        for component in _components(states, edges):
            taken = {move for source, move, target in edges if {source, target} <= component}
            always = set.intersection(*(self.demanded[each] for each in component))
            if always - taken or (visits is not None and not visits & component):
                continue
            fine = {each for each in component if not self.demanded[each] & self.strong - taken}
            if fine == component or self._stays(fine, edges, visits):
                return True
        return False


def _closure(seeds, edges):
    reached = set(seeds)
    while more := {target for source, _, target in edges if source in reached} - reached:
        reached |= more
    return reached


def _components(states, edges):
    reach = {state: 1 << state for state in states}
    while growing := [(s, t) for s, _, t in edges if reach[t] & ~reach[s]]:
        for source, target in reversed(growing):
            reach[source] |= reach[target]
    found = {}
    for state in states:
        found.setdefault(reach[state], set()).add(state)
    return found.values()
