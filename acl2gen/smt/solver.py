"""Z3, on unfolded terms.

This goes through Z3's C interface, which costs a tenth of its Python classes. Every term stays
alive as long as its context, so Z3 sees the same calls, and answers the same, on every run.
"""

import weakref
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Any

import z3

from acl2gen import clock
from acl2gen.logic.unfold import ARITHMETIC, is_leaf
from acl2gen.trusted.meaning.tables import PARTS_AT, SAME, TIPS_AT, Witness
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    DIV,
    EQUAL,
    IF,
    IFF,
    LE,
    LIST,
    LT,
    MOD,
    MUL,
    NOT,
    OR,
    SUB,
    TASK_AT,
    Accessor,
    Sort,
    Term,
    value_of,
)

_VARIADIC = {AND: z3.Z3_mk_and, OR: z3.Z3_mk_or, ADD: z3.Z3_mk_add, SUB: z3.Z3_mk_sub}
_VARIADIC[MUL] = z3.Z3_mk_mul
_FIXED = {NOT: z3.Z3_mk_not, IF: z3.Z3_mk_ite, LT: z3.Z3_mk_lt, LE: z3.Z3_mk_le}
_FIXED[EQUAL] = _FIXED[IFF] = z3.Z3_mk_eq

DEFAULT_EFFORT = 20_000_000
"""Z3's resource limit for one check. Unlike a timeout, it ends the same way on every machine."""


class Answer(Enum):
    SAT = auto()
    UNSAT = auto()
    UNKNOWN = auto()


def split_leaf(leaf: Term) -> tuple[tuple[object, ...], Sequence[Term]]:
    """A leaf as an unknown function, and the integers that it is applied to."""
    if isinstance(leaf.head, Accessor) and leaf.args[0].head is TASK_AT:
        index, world = leaf.args[0].args
        return (leaf.head, world), (index,)
    if isinstance(leaf.head, Witness) or any(arg.sort is Sort.TABLE for arg in leaf.args):
        return _flattened(leaf)
    fixed = [arg for arg in leaf.args if arg.sort is not Sort.INT]
    return (leaf.head, *fixed), [arg for arg in leaf.args if arg.sort is Sort.INT]


def _flattened(term: Term) -> tuple[tuple[object, ...], Sequence[Term]]:
    """The integers inside its keys and its table count too, as ACL2 compares those."""
    shape: list[object] = [term.head, len(term.args)]
    numbers: list[Term] = []
    for arg in term.args:
        if arg.sort is Sort.INT:
            numbers.append(arg)
        elif arg.head in (LIST, TASK_AT) or (arg.sort is Sort.TABLE and arg.head is not IF):
            inner, more = _flattened(arg)
            shape.append(inner)
            numbers += more
        else:
            shape.append(arg)
    return tuple(shape), numbers


def _as_function(leaf: Term) -> tuple[tuple[object, ...], Sequence[Term]]:
    """Each quotient and remainder is an unknown of its own, which its lemmas pin down.

    As functions they would have Z3 compare every two dividends, at three times the cost. So is each
    comparison of tables, which ACL2 splits into cases.
    """
    return ((leaf,), ()) if leaf.head in (DIV, MOD, SAME, PARTS_AT, TIPS_AT) else split_leaf(leaf)


def _release(context: Any, kept: list[Any]) -> None:
    """Z3 takes quadratic time to delete a context whose terms are still held."""
    for ast in reversed(kept):
        z3.Z3_dec_ref(context.ref(), ast)


class Context:
    def __init__(self, multiplies: bool = False) -> None:
        """Unless it `multiplies`, a product of unknowns is opaque, as it is to the books."""
        self.z3 = z3.Context()
        self.ref = self.z3.ref()
        self.multiplies = multiplies
        self._sorts = {Sort.INT: z3.IntSort(self.z3), Sort.BOOL: z3.BoolSort(self.z3)}
        self._encoded: dict[Term, Any] = {}
        self._functions: dict[tuple[object, ...], Any] = {}
        self._kept: list[Any] = []
        # At exit, a check that the clock gave up on may still be using them.
        weakref.finalize(self, _release, self.z3, self._kept).atexit = False

    def encode(self, term: Term) -> Any:
        ast = self._encoded.get(term)
        if ast is None:
            ast = self._encoded[term] = self._keep(self._build(term))
        return ast

    def _keep(self, ast: Any) -> Any:
        z3.Z3_inc_ref(self.ref, ast)
        self._kept.append(ast)
        return ast

    def _array(self, terms: Sequence[Term]) -> Any:
        return (z3.Ast * len(terms))(*[self.encode(each) for each in terms])

    def _build(self, term: Term) -> Any:
        value = value_of(term)
        if value is not None and term.sort is Sort.BOOL:
            return (z3.Z3_mk_true if value else z3.Z3_mk_false)(self.ref)
        if value is not None:
            return z3.Z3_mk_numeral(self.ref, str(value), self._sorts[Sort.INT].ast)
        if is_leaf(term) and not (term.head is MUL and self.multiplies):
            key, args = _as_function(term)
            if key not in self._functions:
                signature = [*[self._sorts[Sort.INT]] * len(args), self._sorts[term.sort]]
                self._functions[key] = z3.Function(f"f{len(self._functions)}", *signature)
            return z3.Z3_mk_app(self.ref, self._functions[key].ast, len(args), self._array(args))
        if term.head in _VARIADIC:
            return _VARIADIC[term.head](self.ref, len(term.args), self._array(term.args))
        return _FIXED[term.head](self.ref, *[self.encode(arg) for arg in term.args])

    def switch(self, formula: Term) -> tuple[Any, Any]:
        """A new boolean, and the formula that it turns on."""
        flag = self._keep(z3.Z3_mk_fresh_const(self.ref, "on", self._sorts[Sort.BOOL].ast))
        return flag, self._keep(z3.Z3_mk_implies(self.ref, flag, self.encode(formula)))


class Solver:
    def __init__(
        self, context: Context, effort: int = DEFAULT_EFFORT, old_simplex: bool | None = None
    ) -> None:
        self._context, self._effort = context, effort
        self._solver = z3.SimpleSolver(ctx=context.z3)
        self._solver.set(rlimit=effort, ctrl_c=False)
        if old_simplex or (old_simplex is None and not context.multiplies):
            # Z3's older simplex is several times faster on these linear problems.
            self._solver.set("arith.solver", 2)
        self._flags: dict[Term, Any] = {}
        self._assumed: Sequence[Term] = ()

    def add(self, *formulas: Term) -> None:
        for formula in formulas:
            self._assert(self._context.encode(formula))

    def _assert(self, ast: Any) -> None:
        z3.Z3_solver_assert(self._context.ref, self._solver.solver, ast)

    def check(self, assumed: Sequence[Term] = ()) -> Answer:
        """Checks what was added, together with formulas that are assumed this time only."""
        if clock.expired():
            return Answer.UNKNOWN
        for formula in assumed:
            if formula not in self._flags:
                self._flags[formula], guarded = self._context.switch(formula)
                self._assert(guarded)
        self._assumed = assumed
        flags = (z3.Ast * len(assumed))(*[self._flags[each] for each in assumed])
        ref, solver = self._context.ref, self._solver.solver
        with clock.interrupted_by(self._interrupt):
            result = z3.Z3_solver_check_assumptions(ref, solver, len(assumed), flags)
        return {z3.Z3_L_TRUE: Answer.SAT, z3.Z3_L_FALSE: Answer.UNSAT}.get(result, Answer.UNKNOWN)

    def check_within(self, effort: int) -> Answer:
        self._solver.set(rlimit=effort)
        answer = self.check()
        self._solver.set(rlimit=self._effort)
        return answer

    def _interrupt(self) -> None:
        """Z3's resource limit does not bound its time. This does nothing between checks."""
        z3.Z3_solver_interrupt(self._context.ref, self._solver.solver)

    def spent(self) -> int:
        """The resources that Z3 has used so far in this solver's context."""
        statistics = self._solver.statistics()
        ref, size = self._context.ref, len(statistics)
        for place in reversed(range(size)):
            if z3.Z3_stats_get_key(ref, statistics.stats, place) == "rlimit count":
                return int(statistics[place][1])
        return 0

    def core(self) -> list[Term]:
        """After UNSAT: the assumed formulas that were needed, in their order."""
        core, ref = self._solver.unsat_core(), self._context.ref
        used = {z3.Z3_ast_vector_get(ref, core.vector, i).value for i in range(len(core))}
        return [each for each in self._assumed if self._flags[each].value in used]

    def model(self) -> "Model":
        """After SAT: a value for every term."""
        return Model(self._context, self._solver.model())


class Model:
    def __init__(self, context: Context, model: Any) -> None:
        self._context = context
        self._model = model
        self._values: dict[Term, int] = {}
        self._points: dict[tuple[object, ...], int] = {}

    def __call__(self, term: Term) -> int:
        value = self._values.get(term)
        if value is None:
            value = self._values[term] = self._evaluate(term)
        return value

    @property
    def size(self) -> int:
        """How many terms have been evaluated."""
        return len(self._values)

    def point(self, leaf: Term) -> tuple[object, ...]:
        """The same for two leaves that are one function at the same integers."""
        key, args = _as_function(leaf)
        return (*key, *[self(arg) for arg in args])

    def table_point(self, table: Term) -> tuple[object, ...]:
        """Likewise for two tables that are stored, or are unions."""
        shape, numbers = _flattened(table)
        return (*shape, *map(self, numbers))

    def _evaluate(self, term: Term) -> int:
        head, args = term.head, term.args
        if head is AND or head is OR:
            decisive = head is OR
            for arg in args:
                if self(arg) == decisive:
                    return decisive
            return not decisive
        if head is NOT:
            return not self(args[0])
        if head is IF:
            return self(args[1] if self(args[0]) else args[2])
        if is_leaf(term):
            point = self.point(term)
            if point not in self._points:
                self._points[point] = self._ask(term)
            return self._points[point]
        return ARITHMETIC[head](self(args[0]), self(args[1])) if args else value_of(term) or 0

    def _ask(self, leaf: Term) -> int:
        ref, result = self._context.ref, (z3.Ast * 1)()
        z3.Z3_model_eval(ref, self._model.model, self._context.encode(leaf), True, result)
        if leaf.sort is Sort.BOOL:
            return bool(z3.Z3_get_bool_value(ref, result[0]) == z3.Z3_L_TRUE)
        return int(z3.Z3_get_numeral_string(ref, result[0]))

    def keeping(self, comparisons: Iterable[Term]) -> Solver:
        """A solver for the models in which these come out as they do here."""
        solver = Solver(self._context)
        solver.add(*(each if self(each) else NOT(each) for each in comparisons))
        return solver

    def reasons(self, term: Term, seen: set[Term]) -> list[Term]:
        """Leaves that are enough to give the term its value, less those under `seen` terms."""
        found, stack = [], [term]
        while stack:
            each = stack.pop()
            if each in seen:
                continue
            seen.add(each)
            head, args = each.head, each.args
            if is_leaf(each):
                found.append(each)
                stack.extend(split_leaf(each)[1])
            elif head is IF:
                stack += (args[1] if self(args[0]) else args[2], args[0])
            elif head in (AND, OR) and self(each) == (head is OR):
                stack.append(next(arg for arg in args if self(arg) == (head is OR)))
            else:
                stack.extend(reversed(args))
        return found
