"""The sizes of the roles and the values of the parameters with which a search starts."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from math import prod
from typing import NamedTuple

from acl2gen.diagnostics import Diagnostic, UsageError
from acl2gen.search import limits
from acl2gen.trusted import ir

MOST_TASKS = 128

_LOWEST = 3
_LOWEST_OF_MANY = 2
"""Values of each parameter, when there are more than two of those."""
_LANDMARKS = 8
_MOST_TO_COVER = 64
"""With a fixed number of tasks, so few combinations are all searched, which decides the claims."""

Values = Mapping[str, tuple[int, ...]]
"""By the name of a parameter or of a role. A role that is left out takes every size that fits."""


class Setting(NamedTuple):
    tasks: int
    """Of all roles together."""
    values: Values


def open_roles(system: ir.System) -> list[str]:
    """Those whose size the model leaves open."""
    return [each.name for each in system.roles if each.name and not isinstance(each.size, int)]


def parameters(system: ir.System) -> list[ir.Parameter]:
    """Without the sizes of roles."""
    return [each for each in system.parameters if each.name not in open_roles(system)]


def settable(system: ir.System) -> list[str]:
    return [*open_roles(system), *(each.name for each in parameters(system))]


def sizes_every_role(system: ir.System, given: Mapping[str, int]) -> bool:
    return system.has_roles and given.keys() >= set(open_roles(system))


def require_known(systems: Iterable[ir.System], names: Iterable[str]) -> None:
    systems = list(systems)
    known = list(dict.fromkeys(name for each in systems for name in settable(each)))
    fixed = {role.name for each in systems for role in each.roles if role.name}
    for name in (each for each in names if each not in known):
        close = [x for x in known if x.endswith(f".{name}")] or get_close_matches(name, known, 1)
        advice = (
            f"did you mean {close[0]}?" if close else f"there are: {', '.join(known) or 'none'}"
        )
        message = f"no parameter or role is {name!r}"
        if name in fixed:
            message, advice = f"the model fixes the number of {name}", "change it there"
        raise UsageError(Diagnostic("unknown-setting", message, help=advice))


def asked(system: ir.System, tasks: int, given: Mapping[str, int]) -> Setting:
    """`tasks` in each open role and the lowest value of each parameter, but for those given."""
    if system.tasks and system.has_roles:
        tasks = system.tasks
    if system.tasks not in (None, tasks):
        message = f"{system.name} has exactly {system.tasks} tasks, not {tasks}"
        raise UsageError(Diagnostic("task-count", message, system.span))
    sizes = {name: given.get(name, tasks) for name in open_roles(system)}
    for name, size in sizes.items():
        _require_within(system, ir.Parameter(name, name, 1, None), size)
    if sizes:
        tasks = system.fewest + sum(size - 1 for size in sizes.values())
    if not 1 <= tasks <= MOST_TASKS:
        message = f"a search takes from 1 to {MOST_TASKS} tasks, not {tasks}"
        raise UsageError(Diagnostic("task-count", message))
    values = {
        each.name: _require_within(system, each, given.get(each.name, each.low))
        for each in parameters(system)
    }
    return Setting(tasks, {name: (value,) for name, value in (sizes | values).items()})


def _require_within(system: ir.System, parameter: ir.Parameter, value: object) -> int:
    low, high = parameter.low, parameter.high
    if type(value) is not int or value < low or (high is not None and value > high):
        range_ = f"from {low} up" if high is None else f"from {low} to {high}"
        message = f"{parameter.name} of {system.name} is an integer {range_}, not {value!r}"
        raise UsageError(Diagnostic("bad-setting", message, system.span))
    if abs(value) > limits.LARGEST_INTEGER:
        raise UsageError(Diagnostic("bad-setting", f"{parameter.name} is too large", system.span))
    return value


def small_values(system: ir.System, far: bool = False) -> Values:
    """The lowest few, and those near the constants of the assumptions; if `far`, of the model."""
    every = parameters(system)
    if not every:
        return {}
    ranges = {x.name: range(x.low, x.high + 1) for x in every if x.high is not None}
    sizes = (each.stop - each.start for each in ranges.values())
    if system.tasks and len(ranges) == len(every) and prod(sizes) <= _MOST_TO_COVER:
        return {name: tuple(each) for name, each in ranges.items()}
    marks = limits.around(limits.constants_of_init(system))
    marks += limits.around(limits.constants(system)) if far else ()
    count = _LOWEST if len(every) <= 2 else _LOWEST_OF_MANY
    found = {}
    for each in every:
        lowest = range(each.low, each.low + count)
        values = (*lowest, *dict.fromkeys(x for x in marks if x >= lowest.stop))
        allowed = [x for x in values if each.high is None or x <= each.high]
        found[each.name] = tuple(sorted(allowed[: count + _LANDMARKS]))
    return found


def covers(system: ir.System, values: Values) -> bool:
    """Whether they are all the values that the parameters have."""
    return all(x.high == x.low + len(set(values[x.name])) - 1 for x in parameters(system))


def combinations(system: ir.System, setting: Setting) -> Iterator[tuple[int, ...]]:
    """The values of `system.parameters`. The last open role has the tasks that are left."""
    roles = open_roles(system)

    def extended(start: tuple[int, ...], spare: int) -> Iterator[tuple[int, ...]]:
        if len(start) == len(system.parameters):
            yield start
            return
        name = system.parameters[len(start)].name
        for value in setting.values.get(name) or range(1, spare + 2):
            yield from extended((*start, value), spare - (value - 1) * (name in roles))

    if setting.tasks >= system.fewest:
        yield from extended((), setting.tasks - system.fewest)
