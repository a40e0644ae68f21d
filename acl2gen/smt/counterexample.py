"""A failed obligation in the user's terms."""

from collections.abc import Mapping
from itertools import permutations

from acl2gen.logic.listing import Listing
from acl2gen.logic.obligation import Obligation, Part
from acl2gen.logic.safety import next_world
from acl2gen.results import Counterexample, Rows, TaskView, Value
from acl2gen.smt.doubts import Failure
from acl2gen.smt.solver import Answer, Model
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import selector_slot
from acl2gen.trusted.meaning.tables import GET
from acl2gen.trusted.meaning.terms import (
    AND,
    CHOICE,
    CHOICES,
    LE,
    LIST,
    OTHER,
    SELF,
    SHARED_OF,
    TASK_AT,
    Accessor,
    Constructor,
    Defined,
    Sort,
    Term,
    W,
    number,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theory

_SMALL_RANGES = ((0, 2), (0, 5), (-5, 20))

_LONGEST_LISTING = 16


def explain(theory: Theory, obligation: Obligation, failure: Failure) -> Counterexample:
    return _Explanation(theory, obligation, failure).counterexample()


class _Explanation:
    def __init__(self, theory: Theory, obligation: Obligation, failure: Failure) -> None:
        self.theory, self.obligation, self.failure = theory, obligation, failure
        self.unfold = failure.grounder.unfold
        self.model = self._with_small_numbers()
        systems = (*(each.spec for each in theory.mappings), theory)
        self.types = {
            each.translator.accessors[field.name]: field.type
            for each in systems
            for field in (*each.system.fields, *each.system.shared)
        }

    def _with_small_numbers(self) -> Model:
        translator, system = self.theory.translator, self.theory.system
        tasks = [TASK_AT(number(index), W) for index in range(self.failure.tasks)]
        numbers = [
            translator.accessors[field.name](record)
            for fields, records in ((system.fields, tasks), (system.shared, [SHARED_OF(W)]))
            for field in fields
            if field.type == ir.INT
            for record in records
        ]
        for low, high in _SMALL_RANGES:
            bounds = [AND(LE(number(low), each), LE(each, number(high))) for each in numbers]
            if self.failure.solver.check(bounds) is Answer.SAT:
                return self.failure.solver.model()
        return self.failure.model

    def _broken_part(self) -> tuple[Part, Term, tuple[int, ...]]:
        obligation = self.obligation
        for part in obligation.parts:
            for tasks in permutations(range(self.failure.tasks), len(obligation.subjects)):
                bindings = dict(zip(obligation.subjects, map(number, tasks), strict=True))
                formula = self.unfold(part.formula, bindings)
                if not self.model(formula):
                    return part, formula, tasks
        whole = Part(
            obligation.conclusion, obligation.span, f"it is not so that {obligation.summary}"
        )
        return whole, self.unfold(whole.formula), ()

    def _value(self, accessor: Accessor, record: Term) -> Value:
        kind = self.types.get(accessor)
        if isinstance(kind, ir.TableType):
            return self._rows(self.unfold(accessor(record)), kind)
        value = self.model(self.unfold(accessor(record)))
        if isinstance(kind, ir.EnumType) and 0 <= value < len(kind.members):
            return kind.members[value]
        return bool(value) if accessor.sort is Sort.BOOL else value

    def _rows(self, table: Term, kind: ir.TableType) -> Rows:
        found = []
        for is_there, keys in self.unfold.tables.rows(table, len(kind.keys)):
            columns = map(number, range(len(kind.values)))
            values = (self.unfold.apply(GET, each, LIST(*keys), table) for each in columns)
            if self.model(is_there):
                found.append(tuple(int(self.model(each)) for each in (*keys, *values)))
        return tuple(sorted(found))

    def _image(self, term: Term) -> dict[str, Value]:
        written = term
        while isinstance(written.head, Defined):
            written = written.head.body
        accessors = written.head.accessors if isinstance(written.head, Constructor) else ()
        return {each.field: self._value(each, term) for each in accessors}

    def _shown(self, term: Term) -> str:
        if term.sort is Sort.INT:
            return str(self.model(self.unfold(term)))
        if image := self._image(term):
            return ", ".join(f"{name}={value}" for name, value in image.items())
        return self._measure(self.unfold.open(self.unfold(term)))

    def _measure(self, rest: Term) -> str:
        parts = []
        while rest.head is not LIST:
            if isinstance(rest.head, Listing):
                indices = range(min(self.model(self.unfold.count_of(rest)), _LONGEST_LISTING))
                indices = indices[:: -1 if rest.head.descending else 1]
                items = (self._measure(self.unfold.item_of(rest, number(x))) for x in indices)
                parts.append(f"[{', '.join(items)}]")
            else:
                parts += (str(self.model(each)) for each in rest.args[:-1])
            rest = rest.args[-1]
        parts += (str(self.model(each)) for each in rest.args)
        return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"

    def _fields(
        self, record: Constructor, old: Term, new: Term, matter: set[tuple[object, ...]]
    ) -> tuple[Mapping[str, Value], Mapping[str, Value]]:
        changed = {
            each.field: self._value(each, new)
            for each in record.accessors
            if self._value(each, new) != self._value(each, old)
        }
        before = {
            each.field: self._value(each, old)
            for each in record.accessors
            if each.field in (ir.LOC, *changed)
            or each.sort is Sort.TABLE
            or self.model.point(each(old)) in matter
        }
        return before, changed

    def _move(self) -> ir.Step:
        """The step of the task that moves, or the action that it takes there."""
        system = self.theory.system
        step = system.steps[self.model(self.theory.loc(TASK_AT(SELF, W)))]
        selector = self.model(CHOICE(number(selector_slot(system)), CHOICES)) if step.actions else 0
        return step.moves[selector] if 0 <= selector < len(step.moves) else step

    def counterexample(self) -> Counterexample:
        theory, obligation, model = self.theory, self.obligation, self.model
        part, formula, subjects = self._broken_part()
        given = [self.unfold(each) for each in obligation.hypotheses]
        seen: set[Term] = set()
        leaves = [leaf for each in (formula, *given) for leaf in model.reasons(each, seen)]
        matter = {model.point(leaf) for leaf in leaves}
        free = set(subterms(*obligation.hypotheses))
        roles = {model(each): each.head.name for each in (OTHER, SELF) if each in free}
        if obligation.named:
            roles = {model(each): name for each, name in obligation.named.items()}
        if obligation.subjects:
            roles = dict(zip(subjects, ir.TASKS, strict=False))
        mover = model(SELF) if SELF in free and W in free else None
        after = next_world(theory) if obligation.steps else W
        views = []
        for index in range(self.failure.tasks):
            task = number(index)
            fields = self._fields(
                theory.translator.task, TASK_AT(task, W), TASK_AT(task, after), matter
            )
            steps = obligation.steps and index == mover
            role = ", ".join(filter(None, (roles.get(index), "steps" * steps)))
            views.append(TaskView(role, index, *fields))
        step = None
        if mover is not None and (obligation.steps or obligation.name.startswith(ir.WELL_FORMED)):
            step = self._move()
        shared = self._fields(theory.translator.shared, SHARED_OF(W), SHARED_OF(after), matter)
        return Counterexample(
            obligation.name,
            part.failure,
            None if part.span is theory.system.span else part.span,
            step.name if step else None,
            step.span if step else None,
            self.failure.tasks,
            tuple(views) if W in free or not free else (),
            *shared,
            {name: self._shown(term) for name, term in obligation.shown.items()},
            images={name: x for name, term in obligation.shown.items() if (x := self._image(term))},
        )
