"""Shows that a stretch repeats for every number of turns, and is fair in each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from acl2gen.search.shifting.affine import (
    Affine,
    AffineScope,
    AffineWorld,
    Truth,
    Value,
    equal,
    every,
    negated,
    some,
    table_of,
)
from acl2gen.search.states import States
from acl2gen.trusted import ir

_WIDEST_CHOICE = 16
_MOST_OUTCOMES = 256


def worlds_of(system: ir.System, first: States, second: States) -> list[AffineWorld] | None:
    """The states of the first two turns, as those of all. None if more than numbers shift."""

    def value(field: ir.Field, owner: int, row: int) -> Value | None:
        a, b = (int(each.columns[field.name][owner, row]) for each in (first, second))
        if not isinstance(kind := field.type, ir.TableType):
            is_fixed = kind is not ir.INT
            return None if is_fixed and a != b else bool(a) if kind is ir.BOOL else Affine(a, b - a)
        old, new = (first.tables[kind].listed(each) for each in (a, b))
        if len(old) != len(new):
            return None
        rows = [
            tuple(map(Affine, x, map(int.__sub__, y, x))) for x, y in zip(old, new, strict=True)
        ]
        table = table_of((x[: len(kind.keys)], x[len(kind.keys) :]) for x in rows)
        return table if table is not None and len(table) == len(rows) else None

    worlds = []
    for row in range(len(first)):
        owners = [*((system.fields, task) for task in range(first.tasks)), (system.shared, 0)]
        records = [{x.name: value(x, owner, row) for x in fields} for fields, owner in owners]
        known = [{name: x for name, x in each.items() if x is not None} for each in records]
        if known != records:
            return None
        worlds.append(AffineWorld(tuple(known[:-1]), known[-1]))
    return worlds


def _a_turn_later(world: AffineWorld) -> AffineWorld:
    records = (*world.tasks, world.shared)
    *tasks, shared = ({name: _shifted(x) for name, x in each.items()} for each in records)
    return AffineWorld(tuple(tasks), shared)


def _shifted(value: Value) -> Value:
    def shifted(row: Sequence[Affine]) -> tuple[Affine, ...]:
        return tuple(Affine(x.start + x.step, x.step) for x in row)

    if isinstance(value, dict):
        return {shifted(keys): shifted(values) for keys, values in value.items()}
    return value if isinstance(value, bool) else shifted([value])[0]


def _same(a: AffineWorld, b: AffineWorld) -> Truth:
    records = zip((*a.tasks, a.shared), (*b.tasks, b.shared), strict=True)
    return every(equal(x[name], y[name]) for x, y in records for name in x)


class _Effects(NamedTuple):
    """What a move can do."""

    changes: Truth
    stutters: Truth


@dataclass(frozen=True, eq=False)
class Stretch:
    """`movers[i]`, a task and the slot of its move, steps from `worlds[i]` to the next."""

    system: ir.System
    worlds: Sequence[AffineWorld]
    movers: Sequence[tuple[int, int]]

    def repeats_fairly(self) -> bool:
        steps = zip(self.worlds, self.movers, self.worlds[1:], strict=False)
        return (
            self.worlds[-1] == _a_turn_later(self.worlds[0])
            and all(self._leads(world, *mover, after) for world, mover, after in steps)
            and all(map(self._is_fair_to, range(len(self.worlds[0].tasks))))
        )

    def goes_on_as(self, worlds: Sequence[AffineWorld] | None) -> bool:
        return worlds == [*map(_a_turn_later, self.worlds)]

    def steps_of(self, task: int) -> list[str]:
        """The names of those that it takes."""
        steps = zip(self.worlds, self.movers, strict=False)
        return [self._step(world, task).name for world, (mover, _) in steps if mover == task]

    def never_excuses(self, task: int) -> bool:
        """Whether the task, which does not move, has not finished and never rests."""

        def is_waiting(row: int) -> Truth:
            step = self._step(self.worlds[row], task)
            slots = range(len(step.moves))
            is_blocked = every(negated(self._effects(row, task, x).changes) for x in slots)
            is_pressed = some(self._is_demanded(row, task, x) for x in slots)
            return not step.final and (is_blocked or is_pressed)

        return all(map(is_waiting, range(len(self.movers))))

    def never_fulfils(self, claim: ir.Eventuality, tasks: Sequence[int]) -> bool:
        """With `stays`, whether it is false in each turn."""
        names = {name: (Affine(task),) for name, task in zip(claim.tasks, tasks, strict=True)}
        scopes = [AffineScope(each, names) for each in self.worlds]
        returns = all(x(each.condition) is False for x in scopes for each in claim.hazards)
        return returns and (any if claim.stays else all)(x(claim.goal) is False for x in scopes)

    def _step(self, world: AffineWorld, task: int) -> ir.Step:
        place = world.tasks[task][ir.LOC]
        assert isinstance(place, Affine)
        return self.system.steps[place.start]

    def _outcomes(self, world: AffineWorld, task: int, slot: int) -> Iterator[AffineWorld | None]:
        """Where the move leads in every turn. None stands for what it may do in some."""
        move, start = (
            self._step(world, task).moves[slot],
            AffineScope(world, {ir.SELF: (Affine(task),)}),
        )
        is_free = start(move.guard)
        if is_free is None or some(start(x.condition) for x in move.guard_hazards) is not False:
            yield None
        elif is_free and not move.final:
            action = move.action
            scopes = start.choosing(action.choices, _WIDEST_CHOICE)
            for scope in islice(scopes, _MOST_OUTCOMES):
                if not scope or some(scope(x.condition) for x in action.hazards) is not False:
                    yield None
                elif (passes := scope(action.passes) if action.passes else True) is not False:
                    yield passes and self._after(scope, task, action)
            yield from (None for _ in islice(scopes, 1))

    def _after(self, scope: AffineScope, task: int, action: ir.Action) -> AffineWorld | None:
        tasks, shared = [dict(each) for each in scope.world.tasks], dict(scope.world.shared)
        for other, fields in enumerate(tasks):
            writing = scope.naming(ir.TARGET, (Affine(other),))
            fields |= {name: writing(each) for name, each in action.writes.items() if other != task}
        for name, each in action.updates.items():
            (shared if name in shared else tasks[task])[name] = scope(each)
        is_known = all(x is not None for each in (*tasks, shared) for x in each.values())
        return AffineWorld(tuple(tasks), shared) if is_known else None

    def _leads(self, world: AffineWorld, task: int, slot: int, after: AffineWorld) -> bool:
        return _same(world, after) is False and after in self._outcomes(world, task, slot)

    def _effects(self, row: int, task: int, slot: int) -> _Effects:
        world = self.worlds[row]
        stays = [each and _same(world, each) for each in self._outcomes(world, task, slot)]
        move = self._step(world, task).moves[slot]
        if (
            AffineScope(world, {ir.SELF: (Affine(task),)})(move.unblocked) is False
            and None in stays
        ):
            return _Effects(None if move.guard_hazards or move.action.hazards else False, None)
        return _Effects(some(map(negated, stays)), move.may_stutter and some(stays))

    def _is_demanded(self, row: int, task: int, slot: int) -> Truth:
        if self._step(self.worlds[row], task).moves[slot].fair is ir.Fairness.NONE:
            return False
        changes, stutters = self._effects(row, task, slot)
        return every((changes, negated(stutters)))

    def _is_fair_to(self, task: int) -> bool:
        rows = range(len(self.movers))
        steps = [self._step(self.worlds[row], task) for row in rows]
        for step in {each.name: each for each in steps}.values():
            for slot, move in enumerate(step.moves):
                if any(steps[row] is step and self.movers[row] == (task, slot) for row in rows):
                    continue
                spared = (
                    steps[row] is not step or self._is_demanded(row, task, slot) is False
                    for row in rows
                )
                if not (all if move.fair is ir.Fairness.STRONG else any)(spared):
                    return False
        return True
