"""Runs a system with less of the oracle's machinery, so that the oracle is checked too."""

from acl2gen import language
from acl2gen.oracle import Oracle, coroutines, encoding
from acl2gen.oracle.choices import Given, answered, explore, lowest
from acl2gen.oracle.world import World, is_coroutine
from acl2gen.results import State
from acl2gen.trusted import ir
from acl2gen.trusted.ir import kinds

INTEGERS = (-1, 0, 0, 1, 1, 2, 3)


def declared(system, state):
    """All but the places and the locals."""
    own = {name for role in system.roles for each in role.variables for name in each.fields}
    return [{k: v for k, v in task.items() if k in own} for task in state.tasks], state.shared


class StraightRun:
    """Each coroutine is made once and only ever goes on, whatever its locals are said to be."""

    def __init__(self, system, start):
        self.system = system
        self.world = World(system, len(start.tasks), start.shared, coroutines.locals_of)
        self.world.enter(start)
        self.calls = {}

    def move(self, state, task, random):
        """Makes a random move of the task. Gives the next state, if there is one."""
        made, step = [], self.world.steps[state.tasks[task][ir.LOC]]

        def pick(low, high):
            made.append(random.randint(low, low + 2 if high is None else high))
            return made[-1]

        after = Oracle(self.system).run_step(state, task, pick, random.randrange(len(step.moves)))
        if not isinstance(after, State):
            return None
        if is_coroutine(self.world.role_of(task), self.system):
            self.world.enter(state)
            pause = self.resume(task, step, made)
            assert declared(self.system, self.world.state) == declared(self.system, after)
            reached = self.world.steps[after.tasks[task][ir.LOC]]
            assert reached.final if pause is None else pause.name in (None, reached.shown)
        return after

    def resume(self, task, step, made):
        with self.world.hushed(), answered(Given(made)):
            if task not in self.calls:
                self.calls[task] = self.world.live[task].run()
                if step.stack:
                    self.calls[task].send(None)
            try:
                return self.calls[task].send(None)
            except StopIteration:
                return None
            finally:
                self.world.settle()


def initial_states(system, count, width):
    """Of a `System`: its parameters are chosen once, and each `init` runs once."""

    def run(pick):
        sizes = [each.size for each in system.roles]
        given = {
            each.field: pick(each.low, count if each.field in sizes else each.high)
            for each in system.parameters
        }
        ranges = encoding.role_ranges(system, count, given)
        if not all(ranges) or ranges[-1].stop != count:
            return None
        world = World(system, count, given, coroutines.locals_of)
        world.declare()
        lone_first = sorted(range(count), key=lambda task: not world.role_of(task).lone)
        try:
            with answered(pick), world.hushed():
                for each in (world.whole, *(world.views[task] for task in lone_first)):
                    getattr(each, "init", lambda: None)()
                world.settle()
                for task in range(count):
                    if world.step_of(task).stack or world.step_of(task).final:
                        coroutines.begin(world, task, pick)
        except language.Blocked:
            return None
        return world.state

    oracle = Oracle(system)
    return [x for x in explore(run, lowest(width)) if x and oracle.meets_assumptions(x)]


def perturbed(system, state, random):
    """With other Python values in some fields and stored locals."""
    world = World(system, len(state.tasks), state.shared, coroutines.locals_of)
    world.enter(state)
    fixed = {each.field for each in system.parameters}

    def draw(kind):
        match kind:
            case kinds.Scalar(type=ir.EnumType()):
                return random.choice(list(kind.enum))
            case kinds.Scalar():
                return random.choice(INTEGERS if kind.type is ir.INT else (False, True))
            case kinds.Constants():
                return random.choice(kind.values)
            case kinds.Reference():
                tasks = [world.task(each) for each in world.ranges[kind.role]]
                return random.choice(tasks + [None] * kind.optional)
            case kinds.Record() if kind.origin is tuple:
                return tuple(map(draw, kind.parts))
            case kinds.Record():
                return kind.origin(**dict(zip(kind.names, map(draw, kind.parts), strict=True)))
            case kinds.Collection():
                keys = [draw(kind.key) for _ in range(random.choice((0, 1, 2, 3)))]
                if kind.value is None:
                    return kind.origin(keys)
                items = [draw(kind.value) for _ in keys]
                return kind.origin(items if kind.is_sequence else zip(keys, items, strict=True))
        return draw(random.choice(kind.options))

    held = [(None, each) for each in system.variables]
    for task in range(len(state.tasks)):
        stored = (each for call in world.step_of(task).stack for each in call.stored)
        held += [(task, each) for each in (*world.role_of(task).variables, *stored)]
    for task, variable in held:
        # The oracle cannot unset a local; it would have to find another way here.
        is_fixed = fixed.intersection(variable.fields) or "unset" in repr(variable.kind)
        if not is_fixed and random.random() < 0.6:
            world.hold(task, variable, draw(variable.kind))
    return world.state
