"""The values of unfolded terms in a sample."""

from collections.abc import Mapping, Sequence

from acl2gen import ir
from acl2gen.emitter.sampling.subject import Sample
from acl2gen.logic.terms import (
    AND,
    CHOICE,
    DIV,
    IF,
    MOD,
    NOT,
    OR,
    SHARED_OF,
    TASK_AT,
    Accessor,
    Literal,
    Symbol,
    Term,
    Variable,
)
from acl2gen.logic.unfold import ARITHMETIC
from acl2gen.results import Value


class Fields:
    """A system's fields, whose values the books hold as numbers."""

    def __init__(self, system: ir.System) -> None:
        self.types = {each.name: each.type for each in (*system.fields, *system.shared)}

    def encoded(self, field: str, value: Value) -> int:
        kind = self.types[field]
        return kind.members.index(str(value)) if isinstance(kind, ir.EnumType) else int(value)

    def decoded(self, field: str, value: int) -> Value:
        kind = self.types[field]
        if isinstance(kind, ir.EnumType):
            return kind.members[value]
        return bool(value) if kind == ir.BOOL else value


class Evaluation:
    def __init__(self, fields: Fields, sample: Sample, variables: Sequence[Term]) -> None:
        self._fields, self.sample = fields, sample
        self.values = dict(zip(variables, sample.tasks, strict=True))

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
            return self._fields.encoded(head.field, fields[head.field]) if fields else 0
        if head is SHARED_OF:
            return 0  # Only where there are no shared fields is it compared whole, with nil.
        if head is CHOICE:
            slot, choices = self(args[0]), self.sample.choices
            return int(choices[slot]) if slot < len(choices) else 0
        if head is DIV or head is MOD:
            a, b = map(self, args)
            return (divmod(a, b) if b else (0, a))[head is MOD]
        kind = "variable" if isinstance(head, Variable) else "function"
        raise TypeError(f"a sample gives no value to the {kind} {head.name}")

    def _record(self, record: Term) -> Mapping[str, Value] | None:
        state = self.sample.state
        if record.head is not TASK_AT:
            return state.shared
        index = self(record.args[0])
        return state.tasks[index] if 0 <= index < len(state.tasks) else None
