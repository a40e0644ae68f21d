"""The conditions and quantities that a model itself speaks of."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from acl2gen.infer import build
from acl2gen.infer.glossary import Glossary
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, free_variables, is_op, nodes

INDEX = "#index"
"""Names the family of task indices. No field can have this name."""

_COMPARISONS = (ir.Operator.EQ, ir.Operator.LT, ir.Operator.LE)
_LARGEST_CONDITION = 40


def variables(expr: ir.Expr) -> frozenset[str]:
    return free_variables(expr)[expr]


def fields_read(*roots: ir.Expr) -> set[str]:
    return {each.field for each in nodes(*roots) if isinstance(each, ir.Read | ir.ReadShared)}


def is_chosen(expr: ir.Expr) -> bool:
    return any(isinstance(each, ir.Chosen) for each in nodes(expr))


def compares_numbers(expr: ir.Expr) -> bool:
    return is_op(expr, *_COMPARISONS) and children(expr)[0].type is ir.INT


def conditions(*roots: ir.Expr) -> list[ir.Expr]:
    """The tests in the expressions, whole ones first. A fold's variable becomes `other`."""
    found: dict[ir.Expr, None] = {}
    for root in map(build.canonical, roots):
        free = free_variables(root)
        for expr in reversed(list(nodes(root))):
            peers = sorted(free[expr] - {ir.SELF})
            if expr.type is ir.BOOL and len(peers) <= 1 and _tells_something(expr):
                found[build.substitute(expr, dict.fromkeys(peers, build.OTHER))] = None
    return list(found)


def _tells_something(expr: ir.Expr) -> bool:
    """Enums are branched on whole, so a test of them alone adds nothing."""
    inside = list(nodes(expr))
    return (
        len(inside) <= _LARGEST_CONDITION
        and not isinstance(expr, ir.Const)
        and not build.reads_row(expr)
        and not is_op(expr, ir.Operator.NOT)
        and not is_chosen(expr)
        and any(
            compares_numbers(each)
            or isinstance(each, ir.Fold | ir.Has)
            or (isinstance(each, ir.Read | ir.ReadShared) and each.type is ir.BOOL)
            for each in inside
        )
    )


def _is_flag(kind: ir.Type) -> bool:
    return kind is ir.BOOL or isinstance(kind, ir.EnumType)


def _sources(expr: ir.Expr) -> Iterator[str]:
    """The fields whose values flow into an integer."""
    seen, pending = set(), [expr]
    while pending:
        if (each := pending.pop()) in seen:
            continue
        seen.add(each)
        if isinstance(each, ir.Read | ir.ReadShared):
            yield each.field
        elif isinstance(each, ir.Var | ir.Count):
            yield INDEX
        elif is_op(each, ir.Operator.MOD, ir.Operator.DIV):
            pending.append(children(each)[0])
        else:
            pending += [part for part in children(each) if part.type is ir.INT]


class Mine:
    def __init__(self, system: ir.System) -> None:
        self.system, self.glossary = system, Glossary(system)
        self.updates = [
            {name: build.canonical(value) for name, value in step.action.updates.items()}
            for _, step in system.moves
        ]
        self.guards = [build.canonical(step.unblocked) for step in system.steps]
        self.code = [*self.guards, *(value for each in self.updates for value in each.values())]
        self._writes = [move.action.writes for _, move in system.moves]
        self.code += (build.canonical(value) for each in self._writes for value in each.values())
        shared = [*map(build.read_shared, system.shared), *self.glossary.of_lone_tasks()]
        self.shared_numbers = [each for each in shared if each.type is ir.INT]
        self.shared_flags = [each for each in shared if _is_flag(each.type)]
        self.claimed = [
            clause for each in system.invariants if not each.inferred for clause in each.clauses
        ]
        self.waits = [place for place, guard in enumerate(self.guards) if guard is not build.TRUE]

    @cached_property
    def gates(self) -> list[int]:
        """The steps that may hold a task back: its waits, and the branches of its polling loops."""
        moves = zip(self.system.moves, self.updates, strict=True)
        forks = [place for (place, _), each in moves if not isinstance(each[ir.LOC], ir.Const)]
        return list(dict.fromkeys((*self.waits, *forks)))

    @cached_property
    def moduli(self) -> list[ir.Expr]:
        remainders = (each for each in nodes(*self.code) if is_op(each, ir.Operator.MOD))
        divisors = dict.fromkeys(children(each)[1] for each in remainders)
        return [each for each in divisors if not set(_sources(each)) - {INDEX}]

    @cached_property
    def aggregates(self) -> list[ir.Expr]:
        """The model's own integer folds."""
        return [
            each
            for each in nodes(*self.code)
            if isinstance(each, ir.Fold) and each.type is ir.INT and variables(each) <= {ir.SELF}
            if not is_chosen(each)
        ]

    @cached_property
    def _families(self) -> dict[str, frozenset[str]]:
        """Integers that are compared with each other, or copied from each other."""
        groups = [
            {name, *_sources(value)}
            for updates in (*self.updates, *self._writes, self.system.init.updates)
            for name, value in updates.items()
            if value.type is ir.INT
        ]
        for each in nodes(*self.code):
            if compares_numbers(each):
                groups.append({*_sources(each)})
            elif isinstance(each, ir.Read):
                groups.append({INDEX, *_sources(each.task)})
        families: dict[str, frozenset[str]] = {}
        for group in groups:
            joined = frozenset(group).union(*(families.get(name, ()) for name in group))
            families.update(dict.fromkeys(joined, joined))
        return families

    def bearing_on(self, *roots: ir.Expr) -> set[str]:
        """The fields on which these depend, or where tasks go and whether they can."""
        passes = (move.action.passes for _, move in self.system.moves)
        found = {ir.LOC, *fields_read(*roots, *self.guards, *filter(None, passes))}
        changes = (*self.updates, *self._writes)
        while more := fields_read(*(x[name] for x in changes for name in found & x.keys())) - found:
            found |= more
        return found

    def related(self, one: ir.Expr, another: ir.Expr) -> bool:
        family = {kin for name in _sources(one) for kin in self._families.get(name, (name,))}
        return not family.isdisjoint(_sources(another))

    def names_task(self, field: ir.Expr) -> bool:
        """Whether the model takes it for a task, or compares it with an index."""
        sides = (children(x) for x in nodes(*self.code) if is_op(x, ir.Operator.EQ))
        pairs = (each for each in sides if any(isinstance(x, ir.Var) for x in each))
        return bool(self.glossary.reference(field)) or any(field in each for each in pairs)

    def is_copied(self, read: ir.Expr) -> bool:
        """Whether a task may take its value of the field from another's, or give it its own."""
        assert isinstance(read, ir.Read)
        values = (x[read.field] for x in (*self.updates, *self._writes) if read.field in x)
        reads = (x for x in nodes(*values) if isinstance(x, ir.Read) and x.field == read.field)
        return any(each.task is not build.SELF for each in reads)

    def numbers(self, task: ir.Expr) -> list[ir.Expr]:
        return [*(build.read(x, task) for x in self.system.fields if x.type is ir.INT), task]

    def flags(self, task: ir.Expr) -> list[ir.Expr]:
        """The location, and the other fields that are not integers."""
        return [build.read(each, task) for each in self.system.fields if _is_flag(each.type)]

    def before_steps(self, tests: Iterable[ir.Expr]) -> list[ir.Expr]:
        """What must hold before a step of `other` for each test to hold after it."""
        found = []
        for updates in self.updates:
            theirs = {name: build.swapped(value) for name, value in updates.items()}

            def updated(expr: ir.Expr, theirs: dict[str, ir.Expr] = theirs) -> ir.Expr:
                if isinstance(expr, ir.Read) and expr.task is build.OTHER:
                    return theirs.get(expr.field, expr)
                return expr

            found += [build.rewrite(test, updated) for test in tests]
        return [each for each in dict.fromkeys(found) if _tells_something(each)]
