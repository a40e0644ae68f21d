"""Lemma instances as quantifier-free formulas, and the record of those that one proof uses."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice

from acl2gen.logic.counting import SumRelation
from acl2gen.logic.unfold import Unfolder, is_leaf
from acl2gen.smt.boundaries import turning_points
from acl2gen.smt.lineage import Lineage
from acl2gen.smt.solver import split_leaf
from acl2gen.smt.triggers import Triggers
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import (
    DIVISION_FACTS,
    KNOWN_TASK,
    PRODUCT_FACTS,
    SMALL_QUOTIENT,
    SMALL_REMAINDER,
    WITNESS,
    Fold,
    Instance,
    SomeChoices,
)
from acl2gen.trusted.meaning.tables import GET, HAS, KNOWN_KEY, Row, Witness
from acl2gen.trusted.meaning.terms import (
    AND,
    DIV,
    EQUAL,
    IF,
    MOD,
    MUL,
    NOT,
    OR,
    OTHER,
    SELF,
    TASK_AT,
    TRUE,
    Accessor,
    Sort,
    Symbol,
    Term,
    substitute,
    subterms,
    value_of,
    variable,
)

ANY_TASK = variable("%task")
_WIDE_DIVISOR = 64


def is_sum(leaf: Term) -> bool:
    return isinstance(leaf.head, Fold) and leaf.head.kind is FoldKind.SUM


def is_quantifier(leaf: Term) -> bool:
    return isinstance(leaf.head, Fold | SomeChoices) and not is_sum(leaf)


def divides_by_unknown(leaf: Term) -> bool:
    return leaf.head in (DIV, MOD) and value_of(leaf.args[1]) is None


def divides_widely(leaf: Term) -> bool:
    """By so large a constant that Z3's older simplex may branch on the remainder for ever."""
    return leaf.head in (DIV, MOD) and abs(value_of(leaf.args[1]) or 0) >= _WIDE_DIVISOR


def _kind(app: Term) -> FoldKind:
    return app.head.kind if isinstance(app.head, Fold) else FoldKind.ANY


def says_some(app: Term, truth: bool) -> bool:
    """Whether a quantifier with this value needs a witness."""
    return _kind(app) is not (FoldKind.ALL if truth else FoldKind.ANY)


def says_every(app: Term, truth: bool) -> bool:
    """Whether a quantifier with this value speaks of every task, or of every choice."""
    return says_some(app, not truth)


def for_witness(app: Term) -> Instance:
    assert isinstance(app.head, Fold | SomeChoices)
    return Instance(app.head.attained, app.args)


def for_each(
    app: Term, tasks: Iterable[Term], rows: Callable[[Term, int], Iterable[Row]]
) -> Iterator[Instance]:
    """`rows` gives those worth trying of a table with so many keys."""
    head = app.head
    if isinstance(head, Fold):
        yield from (Instance(head.at, (*app.args, task)) for task in tasks)
    elif isinstance(head, SomeChoices):
        bindings = dict(zip(head.params, app.args, strict=True))
        guesses = (substitute(each, bindings) for each in head.guesses)
        yield from (Instance(head.at, (*app.args, x)) for x in filled_in(guesses, tasks, rows))


def filled_in(
    guesses: Iterable[Term], tasks: Iterable[Term], rows: Callable[[Term, int], Iterable[Row]]
) -> Iterator[Term]:
    """Each guess, with these tasks and rows in the place of the known ones."""
    known = [{KNOWN_TASK: each} for each in tasks]
    for guess in guesses:
        for task in known if KNOWN_TASK in subterms(guess) else [{}]:
            yield from _with_rows(substitute(guess, task), rows)


def _with_rows(guess: Term, rows: Callable[[Term, int], Iterable[Row]]) -> Iterator[Term]:
    keys = [each for each in subterms(guess) if each.head is KNOWN_KEY]
    if not keys:
        yield guess
        return
    first = [each for each in keys if each.args[1:] == keys[0].args[1:]]
    for row in rows(keys[0].args[1], value_of(keys[0].args[2]) or 0):
        named = {each: row[value_of(each.args[0]) or 0] for each in first}
        yield from _with_rows(substitute(guess, named), rows)


class Grounder:
    """Unfolds instances. Obligations share one, and name their witnesses alike, to share work."""

    def __init__(self, tasks: int | None = None) -> None:
        self.unfold = Unfolder(tasks)
        self.relations: dict[tuple[Fold, ...], SumRelation] = {}
        self._formulas: dict[tuple[Instance, Term | None], Term] = {}
        self._bound: dict[tuple[Term, tuple[tuple[Term, Term], ...]], Term] = {}
        self.triggers = cache(partial(Triggers, unfold=self.unfold))
        self._singled_out: dict[Term, list[Term]] = {}
        self._signs: dict[Term, list[tuple[Term, bool]]] = {}

    def formula(self, instance: Instance, witness: Term | None) -> Term:
        key = (instance, witness)
        if key not in self._formulas:
            args = [self.unfold(arg) for arg in instance.args]
            bindings = dict(zip(instance.lemma.variables, args, strict=True))
            bindings[WITNESS] = witness or WITNESS
            self._formulas[key] = self.unfold(instance.lemma.formula, bindings)
        return self._formulas[key]

    def inside(self, app: Term, term: Term, task: Term) -> Term:
        """A term in the parameters of a fold and in `ANY_TASK`, for one task."""
        assert isinstance(app.head, Fold)
        return self.bound(term, (*zip(app.head.params, app.args, strict=True), (ANY_TASK, task)))

    def bound(self, term: Term, bindings: tuple[tuple[Term, Term], ...]) -> Term:
        if (term, bindings) not in self._bound:
            self._bound[term, bindings] = self.unfold(term, dict(bindings))
        return self._bound[term, bindings]

    def singled_out(self, app: Term) -> list[Term]:
        """The tasks that a sum's summand tests for, such as one that the step put in a set."""
        if app not in self._singled_out:
            assert isinstance(app.head, Fold)
            summand = self.inside(app, app.head.summand(ANY_TASK), ANY_TASK)
            self._singled_out[app] = turning_points(summand, ANY_TASK, self.unfold, EQUAL)
        return self._singled_out[app]

    def signed_leaves(self, formula: Term) -> list[tuple[Term, bool]]:
        """Each leaf, with each truth value that may help to make the formula true."""
        if formula not in self._signs:
            seen: dict[tuple[Term, bool], None] = {}
            stack = [(formula, True)]
            while stack:
                term, sign = entry = stack.pop()
                if entry in seen:
                    continue
                seen[entry] = None
                args = split_leaf(term)[1] if is_leaf(term) else term.args
                for place, arg in reversed(list(enumerate(args))):
                    if term.head in (AND, OR, NOT) or (term.head is IF and place):
                        stack.append((arg, sign != (term.head is NOT)))
                    else:
                        stack += ((arg, True), (arg, False))
            self._signs[formula] = [entry for entry in seen if is_leaf(entry[0])]
        return self._signs[formula]


class Ledger:
    """The instances chosen so far, and the leaves that they and the goal mention."""

    def __init__(self, grounder: Grounder, witnesses: dict[Term, Term]) -> None:
        self.grounder = grounder
        self.chosen: dict[Term, Instance] = {}
        """By their formulas."""
        self.witnesses = witnesses
        """The variable that stands for each witness. The cases of one proof share them."""
        self.signed: dict[tuple[Term, bool], None] = {}
        self.ages: dict[Term, int] = {}
        """The order in which the leaves first appeared."""
        self.lineage = Lineage()
        self._added: set[Instance] = set()
        self._named: set[Term] = {SELF, OTHER}
        self._depths: dict[Term, int] = {}
        self._task_columns: set[tuple[Symbol, int]] = set()
        """The keys of stored tables at which a named task has been looked up."""

    def __contains__(self, instance: Instance) -> bool:
        return instance in self._added

    def depth(self, term: Term) -> int:
        """How long a chain of witnesses leads to the term."""
        if term not in self._depths:
            deepest = max(map(self.depth, term.args), default=0)
            self._depths[term] = deepest + isinstance(term.head, Witness)
        return self._depths[term]

    def formula(self, instance: Instance) -> Term:
        lemma, name = instance.lemma, None
        if lemma.witness:
            bindings = dict(zip(lemma.variables, instance.args, strict=True))
            witness = self.grounder.unfold(lemma.witness, bindings)
            name = self.witnesses.setdefault(witness, variable(f"task-{len(self.witnesses) + 1}"))
            if name not in self._named:
                self._named.add(name)
                self.lineage.name_witness(name, witness)
                self._depths[name] = self.depth(witness) + 1
        return self.grounder.formula(instance, name)

    def add(self, instance: Instance) -> None:
        formula = self.formula(instance)
        self._added.add(instance)
        if formula is not TRUE and formula not in self.chosen:
            self.chosen[formula] = instance
            self.note(formula)

    def add_for_goal(self, instance: Instance) -> None:
        """What the goal itself says exists is as near as `self` is, however deep it stands."""
        known = len(self.ages)
        self.add(instance)
        for leaf in islice(self.ages, known, None):
            if leaf in self._named or isinstance(leaf.head, Witness):
                self._depths[leaf] = min(self.depth(leaf), 1)

    def note(self, formula: Term) -> None:
        """Records the formula's leaves, with the first thing to know of each arithmetical one."""
        for entry in self.grounder.signed_leaves(formula):
            if entry in self.signed:
                continue
            self.signed[entry] = None
            leaf = entry[0]
            self.ages.setdefault(leaf, len(self.ages))
            if divides_by_unknown(leaf):
                self.add(
                    Instance(SMALL_QUOTIENT if leaf.head is DIV else SMALL_REMAINDER, leaf.args)
                )
            elif leaf.head in (DIV, MOD, MUL):
                self.add(Instance(PRODUCT_FACTS if leaf.head is MUL else DIVISION_FACTS, leaf.args))

    def tasks_in(self, leaves: Iterable[Term]) -> Iterator[Term]:
        for leaf in leaves:
            if leaf in self._named:
                yield leaf
            elif isinstance(leaf.head, Accessor) and leaf.args[0].head is TASK_AT:
                yield leaf.args[0].args[0]
            elif leaf.args and leaf.args[-1].sort is Sort.TABLE:
                yield from self.tasks_in(leaf.args[-1:])
                if leaf.head in (HAS, GET):
                    yield from self._tasks_among_keys(*leaf.args[-2:])
            elif is_sum(leaf):
                yield from self.grounder.singled_out(leaf)

    def _tasks_among_keys(self, key: Term, table: Term) -> Iterator[Term]:
        for column, each in enumerate(key.args):
            if each in self._named:
                self._task_columns.add((table.head, column))
            elif (table.head, column) in self._task_columns:
                yield each
