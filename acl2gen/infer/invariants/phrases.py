"""The conditions and quantities that a model itself mentions, and which of them meet."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, product
from math import prod
from weakref import WeakKeyDictionary

from acl2gen.infer import build
from acl2gen.infer.glossary import Glossary
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY, Reference
from acl2gen.trusted.ir.walk import children, free_variables, has_fold, nodes

TASKS = (ir.SELF, ir.OTHER, ir.THIRD)
_LARGEST_PHRASE = 70
_MOST_ROWS = 24
_COMPARISONS = (ir.Operator.EQ, ir.Operator.LT, ir.Operator.LE)
_ORDERING = (ir.Operator.LT, ir.Operator.LE, ir.Operator.ADD, ir.Operator.SUB)
_NONE, _ONE = build.number(NOBODY), build.number(1)
_PEER = "peer"
_SIZES: WeakKeyDictionary[ir.Expr, int] = WeakKeyDictionary()


def operator_of(expr: ir.Expr) -> ir.Operator | None:
    return expr.operator if isinstance(expr, ir.Op) else None


def tasks_in(expr: ir.Expr) -> list[str]:
    """The free task variables, in the order of their first use."""
    free = free_variables(expr)[expr]
    return [each.name for each in nodes(expr) if isinstance(each, ir.Var) and each.name in free]


def fields_in(*exprs: ir.Expr) -> list[str]:
    reads = (each for each in nodes(*exprs) if isinstance(each, ir.Read | ir.ReadShared))
    return list(dict.fromkeys(each.field for each in reads))


def _makes_neighbours(expr: ir.Expr) -> bool:
    """Whether it compares two indices by more than their order."""
    if operator_of(expr) not in _COMPARISONS or children(expr)[0].type is not ir.INT:
        return False
    is_plain = all(isinstance(each, ir.Var) for each in children(expr))
    return not is_plain and not fields_in(expr) and len(tasks_in(expr)) > 1


def ties(*exprs: ir.Expr) -> frozenset[object]:
    """The ways in which they tie many tasks together.

    These are their sums, what their other folds look for among the tasks, and being neighbours.
    """
    found: set[object] = set()
    for node in nodes(*exprs):
        if _makes_neighbours(node):
            found.add("neighbours")
        elif isinstance(node, ir.Fold) and node.kind is ir.FoldKind.SUM:
            found.add(node)
        elif isinstance(node, ir.Fold) and node.type is ir.BOOL:
            tests = (each for each in nodes(node) if operator_of(each) in _COMPARISONS)
            found.add(frozenset(each for each in tests if children(each)[0].type is ir.INT))
    return frozenset(found)


def size(expr: ir.Expr) -> int:
    """The number of nodes when it is written out."""
    for each in nodes(expr) if expr not in _SIZES else ():
        _SIZES[each] = 1 + sum(_SIZES[child] for child in children(each))
    return _SIZES[expr]


def without_offset(expr: ir.Expr) -> tuple[ir.Expr, int]:
    if isinstance(expr, ir.Op) and expr.operator in (ir.Operator.ADD, ir.Operator.SUB):
        sign, (left, right) = 1 if expr.operator is ir.Operator.ADD else -1, expr.args
        for rest, constant in ((left, right), (right, left))[: 1 + (sign > 0)]:
            if isinstance(constant, ir.Const):
                base, offset = without_offset(rest)
                return base, offset + sign * constant.value
    return expr, 0


def _outcomes(expr: ir.Expr) -> list[ir.Expr]:
    found, pending = dict[ir.Expr, None](), [expr]
    while pending:
        if (each := pending.pop()) not in found:
            found[each] = None
            pending += children(each)[1:] if operator_of(each) is ir.Operator.IF else ()
    return [each for each in found if operator_of(each) is not ir.Operator.IF]


def _may_raise(expr: ir.Expr) -> bool:
    if operator_of(expr) not in (ir.Operator.DIV, ir.Operator.MOD):
        return False
    base, offset = without_offset(children(expr)[1])
    if isinstance(base, ir.Const):
        return base.value + offset == 0
    return base is not build.COUNT or offset < 0


def _makes_table(expr: ir.Expr) -> bool:
    is_held = isinstance(expr, ir.Read | ir.ReadShared | ir.Positions)
    return isinstance(expr.type, ir.TableType) and not is_held


def _is_phrase(expr: ir.Expr) -> bool:
    """Whether an invariant can say it: it is short, reads one state, and never raises."""
    if size(expr) > _LARGEST_PHRASE or build.reads_row(expr):
        return False
    return not any(
        isinstance(x, ir.Chosen) or _may_raise(x) or _makes_table(x) for x in nodes(expr)
    )


def _renamed(expr: ir.Expr) -> ir.Expr:
    names = zip(tasks_in(expr), map(build.var, TASKS), strict=False)
    return build.substitute(expr, dict(names))


class Phrases:
    """Every phrase speaks of `self` first, then `other`, then `third`."""

    def __init__(self, system: ir.System) -> None:
        self.system, self.glossary = system, Glossary(system)
        self.tells_tasks_apart = bool(system.tasks)
        """Whether an index may matter, beyond being the same as another."""
        self._ordered: set[str] = set()
        self._stepping: set[ir.Expr] = set()
        self.conditions: dict[ir.Expr, None] = {}
        self.quantities: dict[ir.Expr, None] = {}
        self.offsets: dict[ir.Expr, set[int]] = {}
        self._constants: dict[ir.Expr, set[int]] = {}
        self._parent: dict[ir.Expr, ir.Expr] = {}
        self._sources: dict[ir.Expr, list[ir.Expr]] = {}
        self.values = {each.name: build.read(each) for each in system.fields}
        self.values |= {each.name: build.read_shared(each) for each in system.shared}
        self.of_lone_tasks = list(self.glossary.of_lone_tasks())
        for value in (*self.values.values(), build.SELF, *self.of_lone_tasks):
            self._note_quantity(value)
        for value in (*self.values.values(), *self.of_lone_tasks):
            if self.glossary.reference(value):
                self._meet(build.SELF, value)
        for value in self.of_lone_tasks:
            self._meet(self.values[fields_in(value)[0]], value)
        for action in (system.init, *(move.action for _, move in system.moves)):
            self._read_action(action)
        for name, table in self.values.items():
            for keys in self._few_keys(name, table.type):
                self._note_condition(build.has(table, keys))
        for expr in self._claimed():
            self._read(expr)
        for refinement in system.refinements:
            for value in refinement.image.values():
                outcomes = [each for each in _outcomes(self._read(value)) if each.type is ir.INT]
                for each in outcomes:
                    self._meet(each, outcomes[0])

    def _claimed(self) -> Iterator[ir.Expr]:
        system, task, whole = self.system, self.system.task_measures, self.system.system_measures
        for _, step in system.moves:
            yield from filter(None, (step.guard, step.blocker, step.action.passes))
            yield from (each.condition for each in step.guard_hazards)
        yield from (x for each in (*system.invariants, *system.assumptions) for x in each.clauses)
        yield from filter(None, (task.noblk, whole.noblk, whole.starver))
        ranks = (*(each.rank for each in system.steps), *(each.rank for each in system.refinements))
        for measure in filter(None, (task.nlock, task.nstrv, whole.nstrv, *ranks)):
            yield from measure.parts

    def _read_action(self, action: ir.Action) -> None:
        for hazard in action.hazards:
            self._read(hazard.condition)
        for name, update in (*action.updates.items(), *action.writes.items()):
            if isinstance(update.type, ir.TableType):
                self._note_members(self.values[name], self._read(update))
            for outcome in _outcomes(self._read(update)):
                values = [outcome]
                is_number = not self.glossary.reference(self.values[name])
                self.tells_tasks_apart |= is_number and self._is_task(outcome)
                if isinstance(outcome, ir.Chosen):
                    choice = action.choices[outcome.slot]
                    values = [self._read(each) for each in (choice.low, choice.high) if each]
                for value in values if update.type is ir.INT else ():
                    self._meet(self.values[name], value)
                    if without_offset(value) in ((self.values[name], 1), (self.values[name], -1)):
                        self._stepping.add(self.values[name])
                    source = self._note_quantity(value)
                    self._sources.setdefault(self.values[name], []).extend(filter(None, [source]))

    def _read(self, source: ir.Expr) -> ir.Expr:
        """Notes the phrases in it. `tasks[j].x` is taken as `peer.x`, where `peer.index == j`."""
        pointers, reads = [], (x for x in nodes(source) if isinstance(x, ir.Read))
        followed = {x for each in reads if self.glossary.reference(x := build.canonical(each.task))}

        def by_peer(expr: ir.Expr) -> ir.Expr:
            if operator_of(expr) in (ir.Operator.LT, ir.Operator.LE) and isinstance(expr, ir.Op):
                sides = (build.var(_PEER) if each in followed else each for each in expr.args)
                return build.operation(expr.operator, *sides)
            if not isinstance(expr, ir.Read) or isinstance(expr.task, ir.Var):
                return expr
            if expr in self.of_lone_tasks:
                return expr
            pointers.append(build.equal(build.var(_PEER), expr.task))
            return build.substitute(self.values[expr.field], {ir.SELF: build.var(_PEER)})

        root = build.rewrite(source, by_peer)
        for expr in nodes(root, *pointers):
            if operator_of(expr) in _COMPARISONS and children(expr)[0].type is ir.INT:
                self._meet(*children(expr))
            if operator_of(expr) in _ORDERING:
                self._ordered |= {
                    x.field for x in children(expr) if isinstance(x, ir.Read | ir.ReadShared)
                }
            self.tells_tasks_apart |= self._uses_index(expr)
            if isinstance(expr, ir.Fold):
                self._note_quantity(expr)
            if expr.type is ir.BOOL:
                self._note_condition(expr)
        return root

    def _few_keys(self, name: str, table: ir.Type) -> Iterator[tuple[ir.Expr, ...]]:
        """Every row of a table whose keys are only enums, flags and tasks, if there are few."""
        if not isinstance(table, ir.TableType) or name not in self.glossary.columns:
            return
        options: list[list[ir.Expr]] = []
        for column in self.glossary.columns[name][: len(table.keys)]:
            if isinstance(column.kind, Reference):
                task = build.var(f"{_PEER} {len(options)}")
                options.append([task, *[_NONE] * (column.kind.optional or bool(column.cases))])
            elif isinstance(kind := column.field.type, ir.EnumType):
                options.append([build.const(kind, each) for each in range(len(kind.members))])
            else:
                options.append([build.number(0), _ONE] * (kind is ir.BOOL))
        if prod(map(len, options)) <= _MOST_ROWS:
            yield from product(*options)

    def _note_members(self, table: ir.Expr, update: ir.Expr) -> None:
        """Whether it has each row that the model puts in or takes out."""
        for each in nodes(update):
            if isinstance(each, ir.Put | ir.Drop) and each.type == table.type:
                for keys in islice(product(*map(_outcomes, each.keys)), _MOST_ROWS):
                    self._note_condition(build.has(table, keys))

    def _uses_index(self, expr: ir.Expr) -> bool:
        """Picking any task does not, and nor does telling the tasks of a role."""
        if isinstance(expr, ir.Fold):
            return self._is_task(expr.body)
        if not isinstance(expr, ir.Op) or expr.operator is ir.Operator.IF:
            return False
        rest = [each for each in expr.args if not self._is_task(each)]
        if len(rest) == len(expr.args) or any(isinstance(x, ir.Chosen) for x in nodes(*rest)):
            return False
        if expr.operator is ir.Operator.EQ:
            return any(each is not _NONE for each in rest)
        starts = [self.glossary.start(each) for each in range(1, len(self.system.roles))]
        return not (expr.operator in _COMPARISONS and rest and rest[0] in starts)

    def _is_task(self, expr: ir.Expr) -> bool:
        return any(isinstance(x, ir.Var) or self.glossary.reference(x) for x in _outcomes(expr))

    def _advances_loop(self, expr: ir.Expr) -> bool:
        """Whether it works out whose turn is next, which is not the user's thought."""
        sums = (x for x in nodes(expr) if operator_of(x) in (ir.Operator.ADD, ir.Operator.SUB))
        return any(self.glossary.reference(children(x)[0]) and _ONE in children(x) for x in sums)

    def _note_condition(self, expr: ir.Expr) -> None:
        if isinstance(expr, ir.Const) or operator_of(expr) is ir.Operator.NOT:
            return
        if self._advances_loop(expr):
            return
        if _is_phrase(expr) and len(tasks := tasks_in(expr)) <= len(TASKS):
            scalars = (each for each in nodes(expr) if each.type is ir.INT)
            only_location = fields_in(expr) == [ir.LOC] and len([*scalars]) == len(tasks)
            if has_fold(expr) or not only_location:
                self.conditions[_renamed(expr)] = None

    def _note_quantity(self, expr: ir.Expr) -> ir.Expr | None:
        """The quantity of one task that it is, an offset aside."""
        base, offset = without_offset(expr)
        if base.type is not ir.INT or isinstance(base, ir.Const) or base is build.COUNT:
            return None
        if not _is_phrase(base) or len(tasks_in(base)) > 1 or self._advances_loop(expr):
            return None
        base = _renamed(base)
        self.offsets.setdefault(base, set()).add(abs(offset))
        if base not in self.quantities:
            self.quantities[base] = None
            parts = [each for each in children(base) if each.type is ir.INT]
            for part in parts if isinstance(base, ir.Op | ir.Fold) else ():
                self._meet(base, part)
        return base

    def _meet(self, left: ir.Expr, right: ir.Expr) -> None:
        """Notes that two values are compared, or that one becomes the other."""
        first, second = self._note_quantity(left), self._note_quantity(right)
        if first and second and self._kind(first) is not self._kind(second):
            self._parent[self._kind(second)] = self._kind(first)
        for quantity, written, constant in ((first, left, right), (second, right, left)):
            if quantity and isinstance(constant, ir.Const):
                value = constant.value - without_offset(written)[1]
                self._constants.setdefault(quantity, set()).add(value)

    def _kind(self, quantity: ir.Expr) -> ir.Expr:
        while quantity in self._parent:
            quantity = self._parent[quantity]
        return quantity

    def are_akin(self, left: ir.Expr, right: ir.Expr) -> bool:
        return self._kind(left) is self._kind(right)

    def is_name(self, quantity: ir.Expr) -> bool:
        """Whether it is a task or None, of which the model asks only whether it is the same."""
        if isinstance(quantity, ir.Var):
            return not self.tells_tasks_apart
        is_task = self.glossary.reference(quantity) is not None
        return is_task and self._ordered.isdisjoint(fields_in(quantity))

    def sweeps(self, quantity: ir.Expr) -> bool:
        """Whether it is a shared field that goes along the tasks one by one."""
        is_index = isinstance(quantity, ir.ReadShared) and self.are_akin(quantity, build.SELF)
        return is_index and quantity in self._stepping

    def wraps(self, quantity: ir.Expr) -> bool:
        """Whether it goes round a ring, on which order means little. An index is still ordered."""
        remainders = (each for each in self.quantities if operator_of(each) is ir.Operator.MOD)
        is_on_ring = any(self.are_akin(quantity, each) for each in remainders)
        return is_on_ring and not self.are_akin(quantity, build.SELF)

    def strides(self, quantity: ir.Expr) -> list[int]:
        """The steps above 1 by which it, or a quantity akin to it, moves."""
        akin = (values for each, values in self.offsets.items() if self.are_akin(each, quantity))
        return sorted(set[int]().union(*akin) - {0, 1})

    def constants(self, quantity: ir.Expr) -> list[int]:
        """Those that it, or a quantity akin to it, meets."""
        akin = (values for each, values in self._constants.items() if self.are_akin(each, quantity))
        return sorted({0}.union(*akin))

    @cached_property
    def modes(self) -> list[ir.Field]:
        """The enums of tasks that have actions, which do the work of a location."""
        acting = (number for number, role in enumerate(self.system.roles) if role.acts)
        fields = (each for role in acting for each in self.glossary.fields_of(role))
        return [each for each in fields if isinstance(each.type, ir.EnumType)]

    @cached_property
    def steering(self) -> frozenset[ir.Expr]:
        """The quantities that decide who waits and where a step leads, now or later."""
        moves = (move for _, move in self.system.moves)
        deciding = [x for each in moves for x in (each.unblocked, each.action.updates[ir.LOC])]
        read = (self.values[name] for name in fields_in(*deciding))
        found = {build.SELF, *(each for each in read if each.type is ir.INT)}
        pending = list(found)
        while pending:
            fresh = set(self._sources.get(pending.pop(), ())) - found
            found |= fresh
            pending += fresh
        return frozenset(found)
