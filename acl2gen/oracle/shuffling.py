"""Random states in which to try a coroutine, on the way to a place that no run has reached."""

from random import Random

from acl2gen.oracle import encoding
from acl2gen.oracle.choices import Pick
from acl2gen.oracle.world import World
from acl2gen.results import State, Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY, Collection, Kind, Record, Reference, Variants, leaves


def _numbers(state: State) -> list[int]:
    held = (value for each in (*state.tasks, state.shared) for value in each.values())
    near = {int(x) + k for x in held if isinstance(x, int) for k in (-1, 0, 1)}
    return sorted({0, 1, 2, len(state.tasks), *near})


def picking(random: Random, state: State) -> Pick:
    numbers = _numbers(state)

    def pick(low: int, high: int | None) -> int:
        fitting = [x for x in numbers if low <= x and (high is None or x <= high)]
        anywhere = random.randint(low, low + 3 if high is None else high)
        return random.choice([anywhere, random.choice(fitting or [low])])

    return pick


def shuffled(
    world: World, state: State, number: int, origin: State | None, random: Random
) -> State:
    """Like `state`, with some values drawn anew, and with one task where `origin` has it."""
    system, numbers, rate = world.system, _numbers(state), random.choice((0.1, 0.5, 1))
    records, shared = [dict(each) for each in state.tasks], dict(state.shared)
    fixed = {each.field for each in system.parameters}

    def draw(kind: Kind) -> list[Value]:
        match kind:
            case Reference():
                return [random.choice([*world.ranges[kind.role], *[NOBODY] * kind.optional])]
            case Collection():
                return encoding.blanks(kind)
            case Record():
                return [x for each in kind.parts for x in draw(each)]
            case Variants():
                at = random.randrange(len(kind.options))
                held = [
                    draw(x) if k == at else encoding.blanks(x) for k, x in enumerate(kind.options)
                ]
                return [kind.type.members[at], *(x for each in held for x in each)]
        return [
            random.choice(numbers if x is ir.INT else getattr(x, "members", (False, True)))
            for _, x, _ in leaves(kind)
        ]

    def vary(variable: ir.Variable, record: dict[str, Value]) -> None:
        is_kept = isinstance(variable.kind, Collection) and random.random() < 0.7
        if not is_kept and random.random() < rate and fixed.isdisjoint(variable.fields):
            for name, value in zip(variable.fields, draw(variable.kind), strict=True):
                (shared if name in shared else record)[name] = value

    if origin:
        records[number] = dict(origin.tasks[number])
        for call in world.steps[str(records[number][ir.LOC])].stack:
            for variable in (each for each in call.stored if each not in call.pinned):
                vary(variable, records[number])
    for variable in system.variables:
        vary(variable, shared)
    for task, record in enumerate(records):
        role = world.role_of(task)
        for variable in role.variables:
            vary(variable, record)
        if task != number and random.random() < rate:
            record[ir.LOC] = system.steps[random.choice(role.places)].name
    return State(tuple(records), shared)
