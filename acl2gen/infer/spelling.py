"""Guarded expressions as the Python that the front end would read them from."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from itertools import count
from typing import NamedTuple

from acl2gen.infer import build
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.indices import unwrapped
from acl2gen.infer.namespaces import globals_of, name_in
from acl2gen.infer.text import Binding, Text, led, listed, word
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import (
    NOBODY,
    Collection,
    Constants,
    Kind,
    Record,
    Reference,
    Scalar,
    Variants,
)
from acl2gen.trusted.ir.walk import children, is_op

_O = ir.Operator
_ROLE_TEST = "is of role "


class Bound(NamedTuple):
    """What each task variable is called, and its role."""

    names: Mapping[str, str]
    roles: Mapping[str, int]


def is_of_role(role: int) -> ir.Expr:
    """Of `self`, whose class may play several."""
    return build.read_shared(ir.Field(f"{_ROLE_TEST}{role}", ir.BOOL, build.SPAN))


def _negated(text: Text, negated: bool = True) -> Text:
    if not negated:
        return text
    return text.tighter_than(Binding.COMPARISON).within("not ", "", Binding.NOT)


def _compared(left: Text, symbol: str, right: Text) -> Text:
    sides = (each.tighter_than(Binding.COMPARISON) for each in (left, right))
    return Text((next(sides), led(symbol, next(sides))), Binding.COMPARISON)


def _among(subject: Text, values: Sequence[Text], negated: bool) -> Text:
    if len(values) > 1:
        return _compared(subject, "not in" if negated else "in", listed("(", values))
    symbols = ("is", "is not") if str(values[0]) == "None" else ("==", "!=")
    return _compared(subject, symbols[negated], values[0])


def _quoted(text: str) -> Text:
    return word(json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text))


class Speller:
    def __init__(self, glossary: Glossary, role: int | None) -> None:
        """For the class of a role, or with None for that of the `System`."""
        self._glossary, self._roles, self._home = glossary, glossary.roles, role
        system = glossary.system
        self.cls = system.origin if role is None else self._roles[role].origin
        self.module = globals_of(self.cls, (each.origin for each in self._roles))
        self._system = "self" if role is None else "self.system"
        self._kinds = dict(self._enums(glossary))
        self.locals: dict[ir.Expr, str] = {}

    def _enums(self, glossary: Glossary) -> Iterator[tuple[ir.Type, type | Constants]]:
        for each in glossary.system.refinements:
            yield from self._enums(Glossary(each.spec))
        for entry in glossary.entries.values():
            if isinstance(entry.kind, Constants):
                yield entry.field.type, entry.kind
            elif isinstance(entry.kind, Scalar) and entry.kind.enum:
                yield entry.field.type, entry.kind.enum
        yield glossary.system.fields[0].type, glossary.system.origin

    def __call__(self, expr: ir.Expr, bound: Bound) -> Text:
        if expr in self.locals:
            return word(self.locals[expr])
        if (role := self._glossary.role_of(expr, bound.roles)) is not None:
            return word(f"{self._task(expr, role, bound)}.index")
        match expr:
            case ir.Const(type=ir.EnumType() as enum):
                return self._member_of(enum, expr.value)
            case ir.Const():
                return word(repr(expr.value))
            case ir.Count():
                sizes = [self._size(role) for role in range(len(self._roles))]
                return word(" + ".join(sizes), Binding.SUM if sizes[1:] else Binding.ATOM)
            case ir.Read() | ir.ReadShared():
                entry, text = self._glossary.entry_of(expr), self._read(expr, bound)
                is_length = entry and isinstance(entry.kind, Collection) and expr.type is ir.INT
                return word(f"len({text})") if is_length else text
            case ir.Fold():
                return self._fold(expr, bound)
            case ir.Var():
                return word(bound.names[expr.name])
            case ir.Size():
                return word(f"len({self(expr.table, bound)})")
            case ir.Has():
                return _compared(self._key(expr, bound), "in", self(expr.table, bound))
            case ir.Get():
                return word(f"{self(expr.table, bound)}[{self._key(expr, bound)}]")
        assert isinstance(expr, ir.Op), "a choice has no place in a claim or a measure"
        return self._operation(expr, bound)

    def _key(self, lookup: ir.Has | ir.Get, bound: Bound) -> Text:
        entry, cells = self._glossary.entry_of(lookup.table), iter(lookup.keys)
        assert entry and isinstance(entry.kind, Collection)
        if (
            lookup.keys
            and isinstance(row := lookup.keys[0], ir.Var)
            and row.name not in bound.roles
        ):
            return self(row, bound)

        def value(kind: Kind) -> Text:
            if isinstance(kind, Record):
                parts = [value(each) for each in kind.parts]
                if kind.origin is tuple:
                    return (
                        listed("(", parts, ",)" if len(parts) == 1 else ")")
                        if parts
                        else word("()")
                    )
                if not issubclass(kind.origin, tuple):
                    parts = [word(f"{x}={y}") for x, y in zip(kind.names, parts, strict=True)]
                name = name_in(self.module, kind.origin)
                return listed(f"{name}(", parts) if parts else word(f"{name}()")
            if isinstance(kind, Constants) and len(kind.values) == 1:
                return self._constant(kind.values[0])
            cell = next(cells)
            if isinstance(kind, Variants) and isinstance(cell, ir.Const):
                return value(kind.options[cell.value])
            if isinstance(kind, Reference):
                is_none = isinstance(cell, ir.Const) and cell.value == NOBODY
                return word("None" if is_none else self._task(cell, kind.role, bound))
            return self(cell, bound)

        return value(entry.kind.key)

    def _member_of(self, enum: ir.EnumType, position: int) -> Text:
        kind, member = self._kinds.get(enum), enum.members[position]
        if isinstance(kind, Constants):
            return self._constant(kind.values[position])
        return self._attribute(name_in(self.module, kind) if kind else enum.name, member)

    def _constant(self, value: object) -> Text:
        if isinstance(value, Enum):
            return self._attribute(name_in(self.module, type(value)), value.name)
        return _quoted(value) if isinstance(value, str) else word(repr(value))

    def _attribute(self, owner: str, member: str) -> Text:
        return word(f"{owner}.{member}" if member.isidentifier() else f"{owner}[{member!r}]")

    def group(self, role: int) -> str:
        return "self.tasks" if role == self._home else f"{self._system}.{self._roles[role].name}"

    def _size(self, role: int) -> str:
        return "1" if self._roles[role].lone else f"len({self.group(role)})"

    def _task(self, index: ir.Expr, role: int, bound: Bound) -> str:
        if self._glossary.role_of(index, bound.roles) == role:
            if isinstance(index, ir.Var):
                return bound.names[index.name]
            return str(self._read(index, bound))
        if self._roles[role].lone:
            return "self" if role == self._home else self.group(role)
        return f"{self.group(role)}[{self(unwrapped(index), bound)}]"

    def _read(self, read: ir.Expr, bound: Bound) -> Text:
        """A field that names a task gives that task."""
        assert isinstance(read, ir.Read | ir.ReadShared)
        if (sized := self._glossary.sized_by(read)) is not None:
            return word(self._size(sized))
        if read.field.startswith(_ROLE_TEST):
            role = self._roles[int(read.field.removeprefix(_ROLE_TEST))]
            symbol = "==" if role.lone else "in"
            return _compared(word("self"), symbol, word(f"self.system.{role.name}"))
        entry = self._glossary.entry_of(read)
        if entry and entry.is_cell and isinstance(read, ir.Read):
            return word(f"{self(read.task, bound)}{entry.path}")
        whose, path = (entry.role, entry.path) if entry else (0, ir.LOC)
        if whose is None:
            return word(f"{self._system}.{path}")
        if isinstance(read, ir.Read):
            return word(f"{self._task(read.task, whose, bound)}.{path}")
        owner = "self" if whose == self._home else self._task(build.number(0), whose, bound)
        return word(f"{owner}.{path}")

    def _fold(self, fold: ir.Fold, outer: Bound) -> Text:
        classes = (each for each in self._kinds.values() if isinstance(each, type))
        taken = {*outer.names.values(), *(name_in(self.module, each) for each in classes)}
        names = (f"{letter}{n or ''}" for n in count() for letter in "tuv")
        name = next(each for each in names if each not in taken)
        roles = {var: role for var, role in outer.roles.items() if var != fold.var}
        roles |= {} if fold.over else {fold.var: int(fold.label)}
        bound, role = Bound({**outer.names, fold.var: name}, roles), roles.get(fold.var, -1)

        def skips_self(test: ir.Expr) -> bool:
            sides = children(children(test)[0]) if is_op(test, _O.NOT) else ()
            named = {each.name for each in sides if isinstance(each, ir.Var)}
            is_apart = named == {fold.var, ir.SELF} and is_op(children(test)[0], _O.EQ)
            return is_apart and role == self._home

        tests = children(fold.where) if is_op(fold.where, _O.AND) else (fold.where,)
        tests = tuple(x for x in tests if not (isinstance(x, ir.Const) and x.value))
        source = str(self(fold.over, outer)) if fold.over else self.group(role)
        source = "self.others" if any(map(skips_self, tests)) else source
        parts = [self(fold.body, bound), word(f"for {name} in {source}")]
        if filters := [each for each in tests if not skips_self(each)]:
            parts.append(led("if", self._joined("and", Binding.AND, filters, bound)))
        if (tests or fold.over) and fold.kind in (ir.FoldKind.MAX, ir.FoldKind.MIN):
            generator = Text(tuple(parts), Binding.ATOM, "(", ")")
            return listed(f"{fold.kind}(", (generator, word("default=0")))
        if fold.over and fold.type is ir.BOOL:
            # The front end refuses a test that may raise and stops early, as a set has no order.
            return Text(tuple(parts), Binding.ATOM, f"{fold.kind}([", "])")
        return Text(tuple(parts), Binding.ATOM, f"{fold.kind}(", ")")

    def _joined(self, lead: str, binding: Binding, args: Iterable[ir.Expr], bound: Bound) -> Text:
        """Tests of one subject against several constants become one."""
        is_or, groups = lead == "or", dict[str | ir.Expr, list[ir.Expr]]()
        for arg in args:
            test = arg if is_or else children(arg)[0] if is_op(arg, _O.NOT) else None
            subject = test and self._tested(test, bound)
            groups.setdefault(subject or arg, []).append(test if test and subject else arg)
        texts = [
            self._member(group, not is_or, bound) if isinstance(key, str) else self(key, bound)
            for key, group in groups.items()
        ]
        if len(texts) == 1:
            return texts[0].tighter_than(Binding.CONDITIONAL)
        first, *rest = (each.tighter_than(Binding.AND) for each in texts)
        return Text((first, *(led(lead, each) for each in rest)), binding)

    def _tested(self, test: ir.Expr, bound: Bound) -> str | None:
        """The subject of `subject == constant`, or of several such tests."""
        if is_op(test, _O.OR):
            subjects = {self._tested(each, bound) for each in children(test)}
            return subjects.pop() if len(subjects) == 1 else None
        if not is_op(test, _O.EQ) or not isinstance(constant := children(test)[1], ir.Const):
            return None
        subject = children(test)[0]
        if isinstance(subject, ir.Read) and subject.field == ir.LOC:
            return f"{self._task(subject.task, self._glossary.role_at(constant.value), bound)}.at"
        entry = self._glossary.entry_of(subject)
        if entry and isinstance(entry.kind, Variants):
            return f"{self._read(subject, bound)} is case {constant.value}"
        if self._glossary.reference(subject) and constant.value == NOBODY:
            return str(self._read(subject, bound))
        return str(self(subject, bound))

    def _member(self, tests: list[ir.Expr], negated: bool, bound: Bound) -> Text:
        while any(is_op(each, _O.OR) for each in tests):
            tests = [x for y in tests for x in (children(y) if is_op(y, _O.OR) else [y])]
        subject, constants = children(tests[0])[0], [children(each)[1] for each in tests]
        values = [each.value for each in constants if isinstance(each, ir.Const)]
        entry = self._glossary.entry_of(subject)
        if isinstance(subject, ir.Read) and subject.field == ir.LOC:
            return self._at(subject.task, values, negated, bound)
        if entry and isinstance(entry.kind, Variants):
            return self._case(self._read(subject, bound), entry.kind, values[0], negated)
        if self._glossary.reference(subject) and values[0] == NOBODY:
            return _among(self._read(subject, bound), [word("None")], negated)
        return _among(self(subject, bound), [self(each, bound) for each in constants], negated)

    def _at(self, task: ir.Expr, places: Sequence[int], negated: bool, bound: Bound) -> Text:
        """A name also stands for the later awaits that share it, which are `name#2` and so on."""
        glossary, steps = self._glossary, self._glossary.system.steps
        number = glossary.role_at(places[0])
        call, role = f"{self._task(task, number, bound)}.at(", self._roles[number]
        if glossary.has_step_values:
            kind = glossary.system.fields[0].type
            assert isinstance(kind, ir.EnumType)
            return _negated(listed(call, (self._member_of(kind, x) for x in places)), negated)
        names = {x: steps[x].name.removeprefix(f"{role.name}.") for x in role.places}
        chosen = [names[each] for each in places]
        implied = [x for x in names.values() if "#" in x and x.partition("#")[0] in chosen]
        at = listed(call, (_quoted(each) for each in chosen if each not in implied))
        if unwanted := [_quoted(each) for each in implied if each not in chosen]:
            at = Text((at, led("and not", listed(call, unwanted))), Binding.AND)
        return _negated(at, negated)

    def _case(self, value: Text, kind: Variants, case: int, negated: bool) -> Text:
        option, rest = kind.options[case], [*kind.options[:case], *kind.options[case + 1 :]]
        if len(rest) == 1 and isinstance(rest[0], Constants):
            option, negated = rest[0], not negated
        if isinstance(option, Constants):
            return _among(value, [self._constant(each) for each in option.values], negated)
        test = listed("isinstance(", (value, word(self._class_of(option))))
        if option == Scalar(ir.INT) and Scalar(ir.BOOL) in rest:
            is_flag = listed("isinstance(", (value, word("bool")))
            test = Text((test, led("and not", is_flag)), Binding.AND)
        return _negated(test, negated)

    def _class_of(self, kind: Kind) -> str:
        match kind:
            case Record(origin=cls) | Scalar(enum=type() as cls):
                return name_in(self.module, cls)
            case Reference():
                return name_in(self.module, self._roles[kind.role].origin)
        return "int" if kind == Scalar(ir.INT) else "bool"

    def _operation(self, expr: ir.Op, bound: Bound) -> Text:
        operator, args = expr.operator, expr.args
        if operator in (_O.AND, _O.OR):
            return self._joined(operator, Binding[operator.name], args, bound)
        if operator is _O.IF:
            test, then = (self(each, bound).tighter_than(Binding.CONDITIONAL) for each in args[:2])
            parts = (then, led("if", test), led("else", self(args[2], bound)))
            return Text(parts, Binding.CONDITIONAL)
        negated = operator is _O.NOT
        test_ = args[0] if negated else expr
        if self._tested(test_, bound):
            return self._member([test_], negated, bound)
        if negated and isinstance(test_, ir.Has):
            return _compared(self._key(test_, bound), "not in", self(test_.table, bound))
        symbol = str(operator)
        if negated and isinstance(test_, ir.Op) and test_.operator in _OPPOSITES:
            symbol, args = _OPPOSITES[test_.operator], test_.args
        elif negated:
            return _negated(self(test_, bound))
        left, right = (self(each, bound) for each in args)
        role, other = (self._glossary.role_of(each, bound.roles) for each in args)
        if is_op(test_, _O.EQ) and role is not None and role == other:
            left, right = (word(self._task(each, role, bound)) for each in args)
        binding = _ARITHMETIC.get(operator, Binding.COMPARISON)
        chains = binding is not Binding.COMPARISON and left.binding is binding
        left = left if chains else left.tighter_than(binding)
        return Text((left, led(symbol, right.tighter_than(binding))), binding)


_OPPOSITES = {_O.EQ: "!=", _O.LT: ">=", _O.LE: ">"}
_ARITHMETIC = dict.fromkeys((_O.ADD, _O.SUB), Binding.SUM)
_ARITHMETIC |= dict.fromkeys((_O.MUL, _O.DIV, _O.MOD), Binding.PRODUCT)
