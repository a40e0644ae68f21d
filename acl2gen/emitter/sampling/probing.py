"""Looks for what the translation left out, at which nothing in the books can aim.

CPython runs the user's method on integers that note what they are compared with. That gives the
samples next to each one: a number moved to the edge of a comparison, or another field changed. They
are too many for a book, so they are compared here, and only one that disagrees is kept for ACL2.
"""

import inspect
import operator
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from acl2gen.emitter.sampling.problem import Bench
from acl2gen.emitter.sampling.states import SHARED, Cell, ValidStates, cells, changed
from acl2gen.emitter.sampling.subject import Sample, Unsampled
from acl2gen.emitter.sampling.tabular import rows_near
from acl2gen.emitter.sampling.unfolding import Compared, Unfolding, Valuation
from acl2gen.oracle import Unreached
from acl2gen.results import Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY

_Slopes = Mapping[Cell, tuple[int, int]]
"""By how much a number changes with each cell that it comes from, as a fraction."""
_Edge = tuple[Hashable, Cell, int]
"""A comparison in the code, a cell, and the change in it that about levels the two sides."""

_TRIES = 2
"""How often one kind of change is tried."""
_MOST_EVALUATIONS = 300_000
"""Of terms, for one subject. Running CPython counts as `_COST_OF_A_TRY` for each task."""
_COST_OF_A_TRY = 50
_TRIES_IN_VAIN = 400
"""What it costs the oracle to find no way to a place in a coroutine."""


class _Probe(int):
    slopes: _Slopes
    edges: list[_Edge]

    @staticmethod
    def of(value: int, slopes: _Slopes, edges: list[_Edge]) -> "_Probe":
        probe = _Probe(value)
        probe.slopes, probe.edges = slopes, edges
        return probe

    def note(self, other: int) -> None:
        frame = inspect.currentframe()
        caller = frame and frame.f_back and frame.f_back.f_back
        place = caller and (caller.f_code, caller.f_lasti)
        gap = int(other) - int(self)
        for cell, (rise, run) in _combined(self, other, (1, 1), (-1, 1)).items():
            self.edges.append((place, cell, gap * run // rise))

    def __bool__(self) -> bool:
        self.note(0)
        return int(self) != 0

    def __neg__(self) -> int:
        return 0 - self

    def __abs__(self) -> int:
        return -self if self < 0 else self

    __hash__ = int.__hash__


def _combined(a: int, b: int, *factors: tuple[int, int]) -> _Slopes:
    total: dict[Cell, tuple[int, int]] = {}
    for operand, (times, over) in zip((a, b), factors, strict=True):
        for cell, (rise, run) in operand.slopes.items() if isinstance(operand, _Probe) else ():
            p, q = total.get(cell, (0, 1))
            total[cell] = (p * run * over + rise * times * q, q * run * over)
    return {cell: slope for cell, slope in total.items() if slope[0] and abs(slope[1]) < 1 << 64}


def _comparing(compare: Callable[[int, int], bool]) -> Callable[[_Probe, object], Any]:
    def method(self: _Probe, other: object) -> Any:
        if not isinstance(other, int):
            return NotImplemented
        self.note(other)
        return compare(int(self), int(other))

    return method


def _computing(name: str, reflected: bool) -> Callable[[_Probe, object], Any]:
    def method(self: _Probe, other: object) -> Any:
        if not isinstance(other, int):
            return NotImplemented
        a, b = (other, self) if reflected else (self, other)
        if name in ("floordiv", "mod") and isinstance(b, _Probe):
            b.note(0)
        result = getattr(operator, name)(int(a), int(b))
        return _Probe.of(result, _combined(a, b, *_FACTORS[name](int(a), int(b))), self.edges)

    return method


_FACTORS: Mapping[str, Callable[[int, int], tuple[tuple[int, int], ...]]] = {
    "add": lambda a, b: ((1, 1), (1, 1)),
    "sub": lambda a, b: ((1, 1), (-1, 1)),
    "mul": lambda a, b: ((b, 1), (a, 1)),
    "floordiv": lambda a, b: ((1, b), (0, 1)),
    "mod": lambda a, b: ((1, 1), (0, 1)),
}
for _name in _FACTORS:
    setattr(_Probe, f"__{_name}__", _computing(_name, reflected=False))
    setattr(_Probe, f"__r{_name}__", _computing(_name, reflected=True))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(_Probe, f"__{_name}__", _comparing(getattr(operator, _name)))


def _changes(
    unfolding: Unfolding, sample: Sample, states: ValidStates
) -> Iterator[tuple[Hashable, bool, Mapping[Cell, Value]]]:
    """Each with its kind, and whether it leads to the edge of a comparison."""
    subject, held, edges = unfolding.subject, cells(sample), list[_Edge]()
    numbers = {cell: value for cell, value in held.items() if type(value) is int}
    probes = {cell: _Probe.of(value, {cell: (1, 1)}, edges) for cell, value in numbers.items()}
    facts = Valuation(unfolding, changed(sample, probes)).facts()
    outcome = unfolding.count, *dict.fromkeys(x[:2] for x in facts if not x.constant.args)

    def role(cell: Cell) -> Hashable:
        holder, name = cell
        whose = sample.tasks.index(holder) if holder in sample.tasks else None
        return (holder if isinstance(holder, str) else whose, name)

    for place, cell, change in dict.fromkeys(edges):
        for side in (0, -1, 1):
            if change + side:
                moved = {cell: numbers[cell] + change + side}
                yield (outcome, place, role(cell), side), True, moved
    for cell, value in held.items():
        holder, name = cell
        is_pinned = name in subject.pinned and holder == sample.tasks[0]
        is_read = subject.runs_in_state or (subject.reads_state and holder == SHARED)
        if isinstance(name, str) and is_read and not is_pinned:
            for kind, other in _others(unfolding.fields.types[name], value):
                yield (outcome, role(cell), kind), False, _with_length(cell, other, held)
            if type(value) is int and states.is_bound(cell):  # It may refer to a task.
                for task in {NOBODY, 0, sample.tasks[0], unfolding.count - 1} - {value}:
                    yield (outcome, role(cell), "task", task), False, {cell: task}


def _with_length(cell: Cell, value: Value, held: Mapping[Cell, Value]) -> dict[Cell, Value]:
    """A list's rows can change in number only together with the field that counts them."""
    length = (cell[0], f"{cell[1]}.length")
    if isinstance(value, tuple) and length in held:
        return {cell: value, length: len(value)}
    return {cell: value}


def _others(kind: ir.Type, value: Value) -> Iterable[tuple[Hashable, Value]]:
    """Each with a name for that kind of change."""
    if isinstance(value, tuple):
        assert isinstance(kind, ir.TableType)
        return rows_near(kind, value)
    if isinstance(kind, ir.EnumType):
        return ((each, each) for each in kind.members if each != value)
    if kind == ir.BOOL:
        return [(not value, not value)]
    return ((None, int(value) + each) for each in (5, -5))


def disagreement(samples: Sequence[Compared], bench: Bench, share: float) -> Compared | None:
    """One of these, or near, on which CPython and the terms differ. `share` scales the effort."""
    for each in samples:
        if not all(map(Valuation(each.unfolding, each.sample).meets, each.facts)):
            return each
    pending, tried, evaluations = deque(each[:2] for each in samples), Counter[Hashable](), 0
    while pending:
        unfolding, sample = pending.popleft()
        subject, states = unfolding.subject, bench.states(unfolding.count)
        for kind, is_edge, change in _changes(unfolding, sample, states):
            if tried[kind] >= _TRIES:
                continue
            near = changed(sample, change)
            if subject.runs_in_state and not states.allow(near.state, change):
                continue
            tried[kind] += 1
            value, runs = Valuation(unfolding, near), subject.runs()
            try:
                if not all(map(value.meets, facts := value.facts())):
                    return Compared(unfolding, near, facts)
                if is_edge and tried[kind] == 1:  # More comparisons may lie behind this one.
                    pending.append((unfolding, near))
            except (Unreached, Unsampled):
                runs -= _TRIES_IN_VAIN
            runs = max(1, subject.runs() - runs)
            evaluations += value.size + _COST_OF_A_TRY * unfolding.count * runs
            if evaluations > _MOST_EVALUATIONS * share:
                return None
    return None
