"""The user's own objects in one state. What they assign goes to the state's fields."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from typing import Any

from acl2gen import language
from acl2gen.oracle import encoding
from acl2gen.oracle.watching import Watcher, watched
from acl2gen.results import State, Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import Collection


class World:
    """The `language.Host` of a system's tasks."""

    def __init__(
        self,
        system: ir.System,
        count: int,
        shared: Mapping[str, Value],
        locals_of: Callable[["World", int], object],
    ) -> None:
        self._ghosts = system.ghosted.ghosts if system.ghosted else frozenset()
        """The user's code needs them, and no state has them. Their values affect nothing."""
        system = system.ghosted or system
        self.system, self._locals_of = system, locals_of
        self.ranges = encoding.role_ranges(system, count, shared)
        self.shared = dict(shared)
        self.records: list[dict[str, Value]] = [{} for _ in range(count)]
        self.steps = {each.name: each for each in system.steps}
        self.whole: Any = system.origin(**{language.HOST: self}) if system.has_roles else None
        self.views: list[Any] = []
        for role, numbers in zip(system.roles, self.ranges, strict=True):
            given = {language.HOST: self, language.ROLE: role.name}
            given |= {"system": self.whole} if self.whole else {}
            tasks = tuple(role.origin(index=index, **given) for index in range(len(numbers)))
            for each in tasks:
                vars(each)["tasks"] = tasks
            self.views += tasks
        self._mutable: list[tuple[int | None, object, ir.Variable]] = []
        self.live = list(self.views)
        """The same, unless a `@step` runs, whose `self` is not among `self.tasks`."""
        self._join_roles()

    def _join_roles(self) -> None:
        for role, numbers in zip(self.system.roles, self.ranges, strict=True) if self.whole else ():
            tasks = tuple(self.live[each] for each in numbers)
            vars(self.whole)[role.name] = tasks[0] if role.lone else tasks

    def set_apart(self, number: int) -> None:
        """Before `enter`."""
        self.live[number] = type(self.views[number])(**vars(self.views[number]))
        self._join_roles()

    def enter(self, state: State) -> None:
        self.records, self.shared = [dict(each) for each in state.tasks], dict(state.shared)
        self._mutable = []
        if self.system.plain:
            self._supply_ghosts()
        for variable in self.system.variables:
            vars(self.whole)[variable.name] = self._loaded(variable, self.shared)
            self._mutable += [(None, self.whole, variable)] * _is_collection(variable)
        for role, numbers in zip(self.system.roles, self.ranges, strict=True):
            has_steps = not role.acts and not is_coroutine(role, self.system)
            shared = [x for x in role.variables if not self.shared.keys().isdisjoint(x.fields)]
            common = {x.name: self._loaded(x, self.shared) for x in shared}
            own = [x for x in role.variables if x.name not in common]
            for number in numbers:
                fields, task = self.records[number], self.live[number]
                held = common | {x.name: self._loaded(x, fields) for x in own}
                held |= {ir.LOC: self.step(str(fields[ir.LOC]))} if has_steps else {}
                vars(self.views[number]).update(held)
                vars(task).update(held)
                self._mutable += [(number, task, x) for x in role.variables if _is_collection(x)]

    def _supply_ghosts(self) -> None:
        blanks, shared = encoding.blank_record(self.system), {x.name for x in self.system.shared}
        for name in self.system.ghosts:
            for fields in [self.shared] if name in shared else self.records:
                fields.setdefault(name, blanks[name])

    def _loaded(self, variable: ir.Variable, fields: Mapping[str, Value]) -> object:
        value = encoding.load(variable, fields, self)
        if not _is_collection(variable):
            return value

        def check() -> None:
            encoding.store(variable, found, self.number_in_role)

        found = watched(value, Watcher(check, lambda task: self.live[self.number(task)]))
        return found

    def settle(self) -> None:
        """Puts in the fields what was done to collections in place."""
        for number, owner, variable in self._mutable:
            self.hold(number, variable, vars(owner)[variable.name])

    def declare(self) -> None:
        """Puts each task at its first step, and gives the fields their declared values."""
        system, parameters = self.system, dict(self.shared)
        blank = {ir.LOC: "", **encoding.blank_record(system), **parameters}
        self.shared = {each.name: blank[each.name] for each in system.shared}
        self.records = [{each.name: blank[each.name] for each in system.fields} for _ in self.views]
        owners: list[tuple[int | None, object, tuple[ir.Variable, ...]]]
        owners = [(None, self.whole, system.variables)]
        for number, task in enumerate(self.views):
            role = self.role_of(number)
            self.records[number][ir.LOC] = system.steps[role.places[0]].name
            owners.append((number, task, role.variables))
        for at, owner, variables in owners:
            for each in variables:
                if hasattr(type(owner), each.name) and parameters.keys().isdisjoint(each.fields):
                    self.hold(at, each, getattr(type(owner), each.name))
        self.enter(State(tuple(self.records), self.shared))

    @contextmanager
    def hushed(self, wanted: bool = True) -> Iterator[None]:
        """Drops what the model prints and logs."""
        if not (wanted and self.system.prints):
            yield
            return
        level, handlers = logging.root.manager.disable, list(logging.root.handlers)
        logging.disable()
        try:
            with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
                yield
        finally:
            logging.disable(level)
            logging.root.handlers[:] = handlers  # `logging.info` adds one, on the muted stream.

    @property
    def state(self) -> State:
        return without(State(tuple(self.records), self.shared), self._ghosts)

    def role_of(self, number: int) -> ir.Role:
        return next(x for x, r in zip(self.system.roles, self.ranges, strict=True) if number in r)

    def step_of(self, number: int) -> ir.Step:
        return self.steps[str(self.records[number][ir.LOC])]

    def number(self, task: language.Actor) -> int:
        names = [each.name for each in self.system.roles]
        return self.ranges[names.index(vars(task)[language.ROLE])][task.index]

    def number_in_role(self, task: language.Actor, role: int) -> int | None:
        return number if (number := self.number(task)) in self.ranges[role] else None

    def task(self, number: int) -> object:
        return self.live[number]

    def step(self, name: str) -> object:
        role, _, title = name.rpartition(".")
        return getattr(next(x.origin for x in self.system.roles if x.name == role), title)

    def go_to(self, number: int, title: str) -> None:
        steps = (self.system.steps[each] for each in self.role_of(number).places)
        self.records[number][ir.LOC] = next(each.name for each in steps if each.shown == title)

    def hold(self, number: int | None, variable: ir.Variable, value: object) -> object:
        """Stores it in the fields of a task or of the system, and gives it as it will be read."""
        fields = encoding.store(variable, value, self.number_in_role)
        is_own = number is not None and fields.keys() <= self.records[number].keys()
        (self.records[number or 0] if is_own else self.shared).update(fields)
        return self._loaded(variable, fields)

    def write(self, owner: language.Declaring, name: str, value: object) -> None:
        if isinstance(value, set | dict | list | deque) and value is vars(owner).get(name):
            return  # As after `|=`, which leaves the collection where it was.
        if not isinstance(owner, language.Actor):
            variable = next(each for each in self.system.variables if each.name == name)
            vars(owner)[name] = self.hold(None, variable, value)
            return
        number = self.number(owner)
        variable_of = {each.name: each for each in self.role_of(number).variables}
        readers = [owner, self.live[number]]
        if name not in variable_of:
            self.go_to(number, title := getattr(value, "name", str(value)))
            value = getattr(type(owner), title)
        else:
            value = self.hold(number, variable_of[name], value)
            is_shared = not self.shared.keys().isdisjoint(variable_of[name].fields)
            if is_current := _is_collection(variable_of[name]):  # No view hides a collection.
                readers.append(self.views[number])
            if is_shared and (is_current or owner is self.views[number]):
                readers = [*owner.tasks, *(self.live[self.number(each)] for each in owner.tasks)]
        for each in readers:
            vars(each)[name] = value

    def place_of(self, task: language.Actor) -> tuple[str, ...]:
        number = self.number(task)
        step, role = self.step_of(number), self.role_of(number).name
        return step.shown, step.name.removeprefix(f"{role}." if role else "")

    def locals_of(self, task: language.Actor) -> object:
        return self._locals_of(self, self.number(task))


def without(state: State, names: frozenset[str]) -> State:
    """A copy that lacks these fields."""
    *tasks, shared = (dict(each) for each in (*state.tasks, state.shared))
    for name in names:
        for fields in (*tasks, shared):
            fields.pop(name, None)
    return State(tuple(tasks), shared)


def _is_collection(variable: ir.Variable) -> bool:
    return isinstance(variable.kind, Collection)


def is_coroutine(role: ir.Role, system: ir.System) -> bool:
    return any(system.steps[each].stack or system.steps[each].final for each in role.places)
