"""The conditions and quantities that a model itself mentions, and which of them meet."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, product

from acl2gen.infer import build, tuning
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.indices import unwrapped
from acl2gen.infer.invariants.syntax import (
    COMPARISONS,
    TASKS,
    fields_in,
    operator_of,
    outcomes,
    size,
    tasks_in,
    without_offset,
)
from acl2gen.infer.invariants.vocabulary.dead_fields import dead_places
from acl2gen.infer.invariants.vocabulary.tallies import Tally, tallies
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import NOBODY
from acl2gen.trusted.ir.walk import children, has_fold, is_op, nodes

_LARGEST_PHRASE = 70
_ORDERING = (ir.Operator.LT, ir.Operator.LE, ir.Operator.ADD, ir.Operator.SUB)
_SCALING = (ir.Operator.MUL, ir.Operator.DIV)
_LINEAR = (ir.Operator.ADD, ir.Operator.SUB, *_SCALING)
_NONE, _ONE = build.number(NOBODY), build.number(1)
_PEER = "peer"
_ROW = "row of "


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


def _is_neighbour(index: ir.Expr) -> bool:
    """Whether it is next to a task on a ring, and so names a task whichever that is."""
    if is_op(index, ir.Operator.MOD) and children(index)[1] is build.COUNT:
        return isinstance(without_offset(children(index)[0])[0], ir.Var)
    base, offset = without_offset(unwrapped(index))
    return is_op(index, ir.Operator.IF) and isinstance(base, ir.Var) and offset == -1


def _operands(expr: ir.Expr) -> Iterator[ir.Expr]:
    """What it adds up and scales."""
    if is_op(expr, *_LINEAR):
        yield from (x for each in children(expr) for x in _operands(each))
    elif not isinstance(expr, ir.Const):
        yield expr


def _renamed(expr: ir.Expr) -> ir.Expr:
    names = zip(tasks_in(expr), map(build.var, TASKS), strict=False)
    return build.substitute(expr, dict(names))


class Phrases:
    """Every phrase speaks of `self` first, then `other`, then `third`."""

    def __init__(self, system: ir.System) -> None:
        self.system, self.glossary = system, Glossary(system)
        self.tells_tasks_apart = bool(system.tasks)
        """Whether an index may matter, beyond being the same as another."""
        self.reads_neighbours = False
        self.falling: set[ir.Expr] = set()
        """The fields that some step lowers."""
        self._ordered: set[str] = set()
        self._stepping: set[ir.Expr] = set()
        self._set_back: set[ir.Expr] = set()
        self._compared: set[ir.Expr] = set()
        self._endless: list[ir.Expr] = []
        self._beside_count: list[ir.Expr] = []
        self._picked: dict[int, ir.Expr] = {}
        self._stored_in: dict[int, ir.Expr] = {}
        """By the slot of a choice, the first column that takes it."""
        self.conditions: dict[ir.Expr, None] = {}
        self.followed: dict[ir.Expr, None] = {}
        """The conditions on a neighbour, or on a task that a field names, as they are written."""
        self.patterns: dict[str, dict[tuple[ir.Expr, ...], None]] = {}
        """By a table: the keys that the model puts in it or asks it for."""
        self.thresholds: dict[ir.Expr, tuple[ir.Expr, ir.Expr]] = {}
        """Each test against a fraction of the tasks: what it tests, and that without its offset."""
        self.tallies: dict[Tally, None] = {}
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
        for expr in self._claimed():
            self._read(expr)
        for refinement in system.refinements:
            for value in refinement.image.values():
                numbers = [each for each in outcomes(self._read(value)) if each.type is ir.INT]
                for each in numbers:
                    self._meet(each, numbers[0])

    def _claimed(self) -> Iterator[ir.Expr]:
        system, task, whole = self.system, self.system.task_measures, self.system.system_measures
        for _, step in system.moves:
            yield from filter(None, (step.guard, step.blocker))
            yield from (each.condition for each in step.guard_hazards)
        yield from (x for each in (*system.invariants, *system.assumptions) for x in each.clauses)
        yield from filter(None, (task.noblk, whole.noblk, whole.starver))
        ranks = (*(each.rank for each in system.steps), *(each.rank for each in system.refinements))
        for measure in filter(None, (task.nlock, task.nstrv, whole.nstrv, *ranks)):
            yield from measure.parts

    def _read_action(self, action: ir.Action) -> None:
        self._stored_in = {}
        self._picked = {
            slot: self.cell(name, each.column)
            for slot, each in enumerate(action.choices)
            if each.among and (name := self._table_in(build.canonical(each.among)))
        }
        for slot, choice in enumerate(action.choices):
            if isinstance(choice.low, ir.Const) and isinstance(choice.high, ir.Const):
                few = range(choice.low.value, choice.high.value + 1)
                if choice.high.value - choice.low.value < tuning.MOST_OPTIONS:
                    self._note_choice_as(
                        action, build.chosen(ir.INT, slot), *map(build.number, few)
                    )
        for condition in (*(x.condition for x in action.hazards), *filter(None, [action.passes])):
            self._read(condition)
        for name, update in (*action.updates.items(), *action.writes.items()):
            self._note_tallies(self.values[name], update)
            for outcome in outcomes(self._read(update, name)):
                values = [outcome]
                is_number = not self.glossary.reference(self.values[name])
                self.tells_tasks_apart |= is_number and self._is_task(outcome)
                if isinstance(outcome, ir.Chosen):
                    choice = action.choices[outcome.slot]
                    self._note_choice_as(action, outcome, self.values[name])
                    self._endless += [self.values[name]] * (choice.high is None)
                    values = [self._read(each) for each in (choice.low, choice.high) if each]
                for value in values if update.type is ir.INT else ():
                    self._meet(self.values[name], value)
                    if without_offset(value) in ((self.values[name], 1), (self.values[name], -1)):
                        self._stepping.add(self.values[name])
                    base, offset = without_offset(value)
                    if base is self.values[name] and offset < 0:
                        self.falling.add(base)
                    is_rise = base is self.values[name] and offset >= 0
                    if not is_rise and action is not self.system.init:
                        self._set_back.add(self.values[name])
                    source = self._note_quantity(value)
                    self._sources.setdefault(self.values[name], []).extend(filter(None, [source]))

    def _note_tallies(self, total: ir.Expr, update: ir.Expr) -> None:
        for tally in tallies(total, build.rewrite(update, unwrapped)):
            if _is_phrase(whole := tally.over()) and total not in nodes(whole, tally.cursor):
                self.tallies[tally] = None
                self._meet(total, whole)

    def _note_choice_as(self, action: ir.Action, choice: ir.Expr, *values: ir.Expr) -> None:
        """What a step asks of the tasks about a choice, a lemma may ask about these."""
        given = (*action.updates.values(), *filter(None, [action.passes]))
        for test in nodes(*map(build.canonical, given)):
            is_test = is_op(test, *COMPARISONS) or isinstance(test, ir.Fold)
            if is_test and has_fold(test) and choice in nodes(test):
                for each in values:
                    self._read(build.replaced(test, choice, each))

    def _note_threshold(self, test: ir.Expr) -> None:
        operands = [x for each in children(test) for x in _operands(each)]
        counts = [each for each in operands if not self._is_size(each)]
        if not len(counts) == 1 < len(operands):
            return
        if is_op(counts[0], ir.Operator.IF):
            for each in outcomes(counts[0]):
                self._note_threshold(build.replaced(test, counts[0], each))
        elif _is_phrase(test) and len(tasks_in(test)) <= 1:
            test, count = _renamed(test), _renamed(counts[0])
            if any(is_op(x, *_SCALING) for x in nodes(test)) and not self._is_task(count):
                shifted = [x for x in nodes(test) if without_offset(x)[0] is count]
                self.thresholds[test] = (shifted[-1], count)

    def _is_size(self, expr: ir.Expr) -> bool:
        """Whether it is the number of tasks, or of those of a role."""
        is_count = isinstance(expr, ir.Fold) and expr.body is _ONE and not expr.over
        is_fixed = all(self.glossary.sized_by(self.values[x]) is not None for x in fields_in(expr))
        return is_fixed and (is_count or isinstance(expr, ir.Count | ir.ReadShared))

    def _read(self, source: ir.Expr, target: str = "") -> ir.Expr:
        """Notes the phrases in it. `tasks[j].x` is taken as `peer.x`, where `peer.index == j`."""
        self._note_neighbours(build.canonical(source))
        source = build.rewrite(source, unwrapped)
        pointers, reads = [], (x for x in nodes(source) if isinstance(x, ir.Read))
        indices = dict.fromkeys(x.task for x in reads)
        followed = {each for each in indices if self.glossary.reference(each)}
        if any(not isinstance(each, ir.Var | ir.Const) for each in indices):
            self._note_followed(source)

        def by_peer(expr: ir.Expr) -> ir.Expr:
            if isinstance(expr, ir.Chosen):
                return self._picked.get(expr.slot, expr)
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
            if operator_of(expr) in COMPARISONS and children(expr)[0].type is ir.INT:
                self._meet(*children(expr))
                self._note_threshold(expr)
            if operator_of(expr) in _ORDERING:
                self._ordered |= {
                    x.field for x in children(expr) if isinstance(x, ir.Read | ir.ReadShared)
                }
                self._note_order(expr)
            self.tells_tasks_apart |= self._uses_index(expr)
            if isinstance(expr, ir.Fold | ir.Size):
                self._note_quantity(expr)
            if self.system.has_tables:
                self._note_cells(expr, target)
            if expr.type is ir.BOOL:
                self._note_condition(expr)
        return root

    def _note_followed(self, root: ir.Expr) -> None:
        for expr in nodes(root):
            reads = (x for x in children(expr) if isinstance(x, ir.Read))
            named = [x.task for x in reads if isinstance(x.task, ir.Read | ir.ReadShared)]
            is_test = operator_of(expr) in COMPARISONS and named and _is_phrase(expr)
            if is_test and not has_fold(expr) and len(tasks_in(expr)) < len(TASKS):
                self.followed[_renamed(expr)] = None

    def _note_neighbours(self, root: ir.Expr) -> None:
        for expr in nodes(root):
            parts = children(expr) if is_op(expr, *COMPARISONS) else (expr,)
            is_about = any(isinstance(x, ir.Read) and _is_neighbour(x.task) for x in parts)
            is_plain = all(isinstance(x, ir.Read | ir.ReadShared | ir.Const) for x in parts)
            if is_about and is_plain and expr.type is ir.BOOL and len(tasks_in(expr)) == 1:
                self.followed[_renamed(expr)] = None
                self.reads_neighbours = True

    def _note_order(self, expr: ir.Expr) -> None:
        """Keeping an index within a range, such as that of a role, is not to order it."""
        sides = children(expr)
        ends = [build.COUNT, *map(self.glossary.start, range(len(self.system.roles)))]
        is_bound = any(isinstance(x, ir.Const) or without_offset(x)[0] in ends for x in sides)
        if not (is_bound and operator_of(expr) in COMPARISONS):
            self._compared.update(filter(None, map(self._note_quantity, sides)))

    def cell(self, table: str, column: int) -> ir.Expr:
        """Stands for a column in any row of a table: one of its keys, or then of its values."""
        kind = self.values[table].type
        assert isinstance(kind, ir.TableType)
        return build.key((*kind.keys, *kind.values)[column], _ROW + table, column)

    def _table_in(self, expr: ir.Expr) -> str:
        """The field that a table is made from."""
        if isinstance(expr, ir.Positions) and isinstance(expr.length, ir.Read | ir.ReadShared):
            expr = self.glossary.table_beside(expr.length)
        reads = (x for x in nodes(expr) if isinstance(x, ir.Read | ir.ReadShared))
        return next(
            (
                each.field
                for each in reads
                if each.type == expr.type and isinstance(each.type, ir.TableType)
            ),
            "",
        )

    def _note_cells(self, expr: ir.Expr, target: str) -> None:
        if isinstance(expr, ir.Fold) and expr.over and (name := self._table_in(expr.over)):
            row = {expr.var: build.var(_ROW + name)}
            for part in (expr.where, expr.body):
                self._read(build.substitute(part, row), target)
        if not isinstance(expr, ir.Put | ir.Drop | ir.Has | ir.Get):
            return
        is_written = target and expr.type == self.values[target].type and isinstance(expr, ir.Put)
        if not (name := target if is_written else self._table_in(expr.table)):
            return
        cells: Sequence[ir.Expr] = (*expr.keys, *(expr.values if isinstance(expr, ir.Put) else ()))
        for column, value in enumerate(cells):
            for outcome in outcomes(value):
                self._meet(self.cell(name, column), outcome)
        if isinstance(expr, ir.Get):
            self._meet(self.cell(name, len(cells) + expr.column), expr)
        for keys in islice(product(*map(outcomes, expr.keys)), tuning.MOST_PATTERNS):
            self.patterns.setdefault(name, {})[keys] = None
            self._note_condition(build.has(self.values[name], keys))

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
        return not (expr.operator in COMPARISONS and rest and rest[0] in starts)

    def _is_task(self, expr: ir.Expr) -> bool:
        return any(isinstance(x, ir.Var) or self.glossary.reference(x) for x in outcomes(expr))

    def _advances_loop(self, expr: ir.Expr) -> bool:
        """Whether it works out whose turn is next, which is not the user's thought."""
        sums = (x for x in nodes(expr) if operator_of(x) in (ir.Operator.ADD, ir.Operator.SUB))
        return any(self.glossary.reference(children(x)[0]) and _ONE in children(x) for x in sums)

    def _note_condition(self, expr: ir.Expr) -> None:
        if isinstance(expr, ir.Const) or is_op(expr, ir.Operator.NOT, ir.Operator.IF):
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
        if isinstance(base, ir.Key) and base.row.startswith(_ROW):
            self.offsets.setdefault(base, set()).add(abs(offset))
            return base
        if isinstance(base, ir.Get) and not _is_phrase(base):
            name = self._table_in(base.table)
            return self.cell(name, len(base.keys) + base.column) if name else None
        if not _is_phrase(base) or len(tasks_in(base)) > 1 or self._advances_loop(expr):
            return None
        if is_op(base, ir.Operator.IF) and children(base)[1:] == (_ONE, build.number(0)):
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
        if first and isinstance(right, ir.Chosen) and isinstance(left, ir.Key):
            second = self._stored_in.setdefault(right.slot, first)
        if first and second and self._kind(first) is not self._kind(second):
            self._parent[self._kind(second)] = self._kind(first)
        for quantity, written, constant in ((first, left, right), (second, right, left)):
            if quantity and any(map(self._is_size, nodes(written, constant))):
                self._beside_count.append(quantity)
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
        if self.glossary.reference(quantity):
            return self._ordered.isdisjoint(fields_in(quantity))
        return self.is_index(quantity) and not self.orders_tasks

    def is_index(self, quantity: ir.Expr) -> bool:
        return self.are_akin(quantity, build.SELF)

    def is_endless(self, quantity: ir.Expr) -> bool:
        """Whether it meets a choice that has no upper end."""
        return any(self.are_akin(quantity, each) for each in self._endless)

    def is_count(self, quantity: ir.Expr) -> bool:
        """Whether it meets a sum or the size of a collection, which few tasks keep small."""
        sums = (x for x in self.quantities if isinstance(x, ir.Fold) and x.kind is ir.FoldKind.SUM)
        sizes = (x for x in self.quantities if isinstance(x, ir.Size))
        return any(self.are_akin(quantity, each) for each in (*sums, *sizes))

    def is_data(self, quantity: ir.Expr) -> bool:
        """Whether values of its kind are only copied and compared."""
        akin = [each for each in self.offsets if self.are_akin(each, quantity)]
        is_moved = any(is_op(x, *_LINEAR, ir.Operator.MOD) or any(self.offsets[x]) for x in akin)
        is_sized = any(self.are_akin(quantity, each) for each in self._beside_count)
        return not (is_moved or is_sized or self.is_index(quantity) or self.is_count(quantity))

    def only_rises(self, quantity: ir.Expr) -> bool:
        """Whether it is a counter that nothing sets back or stops at a constant."""
        is_free = self.is_counter(quantity) and max(self.constants(quantity)) <= 0
        return is_free and quantity not in self._set_back

    def is_counter(self, quantity: ir.Expr) -> bool:
        """Whether some step adds 1 to it, or takes 1 away."""
        return quantity in self._stepping

    def moves_on(self, quantity: ir.Expr) -> bool:
        """Whether its next value is worked out from its present one, or from a task's index."""
        sources = self._sources.get(quantity, ())
        return (
            self.is_counter(quantity)
            or any(isinstance(each, ir.Op) for each in sources)
            or quantity in self._compared
        )

    @cached_property
    def orders_tasks(self) -> bool:
        """Whether the order of the indices may matter."""
        return any(map(self.is_index, self._compared))

    @cached_property
    def is_ring(self) -> bool:
        """Whether the first task comes after the last."""
        return any(operator_of(x) is ir.Operator.MOD and self.is_index(x) for x in self.quantities)

    @cached_property
    def has_neighbours(self) -> bool:
        """Whether the model works out one index from another."""
        return self.reads_neighbours or self.is_ring or any(self.offsets[build.SELF])

    @property
    def needs_many_tasks(self) -> bool:
        """Whether three tasks mislead: all are neighbours, and all but one are a majority."""
        return self.is_ring or bool(self.thresholds)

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
    def dead(self) -> dict[str, frozenset[int]]:
        return dead_places(self.system)

    @cached_property
    def modes(self) -> list[ir.Field]:
        """The enums of the tasks, which may do the work of a location."""
        return [each for each in self.system.fields[1:] if isinstance(each.type, ir.EnumType)]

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
