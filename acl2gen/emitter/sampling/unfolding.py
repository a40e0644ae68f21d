"""A subject's terms written out for one number of tasks, and their values in a sample."""

from collections.abc import Iterator, Mapping

from acl2gen import ir
from acl2gen.emitter.sampling.subjects import Fact, Sample, Subject
from acl2gen.logic.terms import (
    AND,
    CHOICE,
    DIV,
    EQUAL,
    FALSE,
    IF,
    LE,
    LT,
    MOD,
    NOT,
    OR,
    SELF,
    TASK_AT,
    TRUE,
    Accessor,
    Constant,
    Constructor,
    Literal,
    N,
    Sort,
    Symbol,
    Term,
    Variable,
    W,
    number,
    value_of,
)
from acl2gen.logic.unfold import ARITHMETIC, Unfolder
from acl2gen.oracle import Pick
from acl2gen.results import Value


class TooLarge(Exception):
    """There would be more terms than were allowed."""


def is_comparison(term: Term) -> bool:
    """Whether it compares numbers. Steps and enum members have no neighbours."""
    return term.head in (LT, LE, EQUAL) and all(
        arg.sort is Sort.INT and not isinstance(arg.head, Constant) for arg in term.args
    )


class Unfolding(Unfolder):
    """Remembers where each term came from, and leaves comparisons undecided to be aimed at."""

    def __init__(self, subject: Subject, count: int, most_terms: int | None = None) -> None:
        super().__init__(count)
        self.subject, self.count, self._most_terms = subject, count, most_terms
        system, accessors = subject.theory.system, subject.theory.translator.accessors
        self.types = {each.name: each.type for each in (*system.fields, *system.shared)}
        self.pinned = {
            accessors[name](TASK_AT(SELF, W)): number(self.encoded(name, value))
            for name, value in subject.pinned.items()
        }
        self.instances: dict[Term, dict[Term, None]] = {}
        """What each term of the definitions became: in a fold, something for each task."""
        self._closed[N] = number(count)
        self._size = 0

    def encoded(self, field: str, value: Value) -> int:
        kind = self.types[field]
        return kind.members.index(str(value)) if isinstance(kind, ir.EnumType) else int(value)

    def decoded(self, field: str, value: int) -> Value:
        kind = self.types[field]
        if isinstance(kind, ir.EnumType):
            return kind.members[value]
        return bool(value) if kind == ir.BOOL else value

    def _unfold(self, term: Term, done: dict[Term, Term]) -> Term:
        if term not in done:
            self._size += 1
            if self._most_terms and self._size > self._most_terms:
                raise TooLarge
            result = self._lazily(term, done)
            done[term] = self.pinned.get(result, result)
            self.instances.setdefault(term, {})[done[term]] = None
        return done[term]

    def _lazily(self, term: Term, done: dict[Term, Term]) -> Term:
        """Does not enter the code of other steps."""
        if term.head is IF or term.head is AND:
            first = self._unfold(term.args[0], done)
            if term.head is IF and first in (TRUE, FALSE):
                return self._unfold(term.args[1 if first is TRUE else 2], done)
            if first is FALSE:
                return FALSE
        args = [self._unfold(arg, done) for arg in term.args]
        return term.head(*args) if is_comparison(term) else self.apply(term.head, *args)


class Valuation:
    """The value of each unfolded term in one sample."""

    def __init__(self, unfolding: Unfolding, sample: Sample) -> None:
        self._unfolding, self._sample = unfolding, sample
        self.values = dict(zip(unfolding.subject.variables, sample.tasks, strict=True))

    def __call__(self, term: Term) -> int:
        value = self.values.get(term)
        if value is None:
            value = self.values[term] = self._evaluate(term.head, term.args)
        return value

    def _evaluate(self, head: Symbol, args: tuple[Term, ...]) -> int:
        if head is AND:
            return all(map(self, args))
        if head is OR:
            return any(map(self, args))
        if head is NOT:
            return not self(args[0])
        if head is IF:
            return self(args[1] if self(args[0]) else args[2])
        if head in ARITHMETIC:
            return ARITHMETIC[head](self(args[0]), self(args[1]))
        if isinstance(head, Literal):
            return head.value or 0
        if isinstance(head, Accessor):
            fields = self._record(args[0])
            return self._unfolding.encoded(head.field, fields[head.field]) if fields else 0
        if head is CHOICE:
            return int(self._sample.choices[self(args[0])])
        if head is DIV or head is MOD:
            a, b = map(self, args)
            return (divmod(a, b) if b else (0, a))[head is MOD]
        kind = "variable" if isinstance(head, Variable) else "function"
        raise TypeError(f"a sample gives no value to the {kind} {head.name}")

    def _record(self, record: Term) -> Mapping[str, Value] | None:
        state = self._sample.state
        if record.head is not TASK_AT:
            return state.shared
        index = self(record.args[0])
        return state.tasks[index] if 0 <= index < len(state.tasks) else None

    def facts(self) -> list[Fact]:
        """What CPython does in the sample."""
        return self._unfolding.subject.facts(self._sample, self.picker())

    def picker(self) -> Pick:
        """Hands CPython the choices of the slots that the books say it comes to."""
        unfolding = self._unfolding
        slots = zip(self._sample.choices, unfolding.subject.choices_made, strict=True)
        given: Iterator[int] = (value for value, made in slots if self(unfolding(made)))

        def pick(low: int, high: int | None) -> int:
            # A choice that the books lack should show, so it does not take the lowest value.
            value = next(given, low + 1)
            return value if low <= value and (high is None or value <= high) else low

        return pick

    def meets(self, fact: Fact) -> bool:
        call, constant = fact
        if isinstance(constant.head, Constructor):
            fields = zip(constant.head.accessors, constant.args, strict=True)
            return all(self.meets((accessor(call), value)) for accessor, value in fields)
        return self(self._unfolding(call)) == value_of(constant)
