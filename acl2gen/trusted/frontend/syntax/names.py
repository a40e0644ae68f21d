"""What names, attributes and subscripts refer to."""

import builtins
import itertools
import logging
from collections import deque
from collections.abc import Iterable, Iterator, Sequence, ValuesView
from enum import Enum
from types import FunctionType, ModuleType
from typing import Any

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import (
    aliases,
    contents,
    defaults,
    filling,
    heap,
    indexing,
    mutations,
    tallies,
)
from acl2gen.trusted.frontend.control import coroutines
from acl2gen.trusted.frontend.data import access, comparisons, encoding, lifting, roles, scalars
from acl2gen.trusted.frontend.declarations import records
from acl2gen.trusted.frontend.declarations.layout import Holder
from acl2gen.trusted.frontend.declarations.shapes import RESERVED, Form
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Frame, Machine
from acl2gen.trusted.frontend.symbolic.values import Bound, Group, Items, Static, TaskRef, Value
from acl2gen.trusted.frontend.syntax import closures, lookups, text

_MISSING = object()
_CALLED_IN_STEPS = ("wait_until", "choose", "choose_int", "choose_from", "step")


def is_local(m: Machine, name: str) -> bool:
    code = m.frame.function.__code__
    return name in code.co_varnames or name in code.co_cellvars


def lookup(m: Machine, name: str, span: Span) -> Value:
    _refuse_mangled(name, span)
    if name in m.frame.locals or is_local(m, name):
        return _local(m, m.frame, name, span)
    function = m.frame.function
    if (at := closures.holder(m, function, name)) is not None:
        return _local(m, closures.outside_generators(m.frames[at]), name, span)
    cells = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
    if name in cells:
        try:
            return lifting.lift(m, cells[name].cell_contents, span)
        except ValueError:
            raise Refusal("unset-local", f"`{name}` has no value", span) from None
    for scope in (function.__globals__, vars(builtins)):
        if name in scope:
            return lifting.lift(m, scope[name], span)
    if name in _CALLED_IN_STEPS:
        help: str | None = f"add `from acl2gen import {name}`"
    elif name in m.shape.steps:
        help = f"write `{m.shape.cls.__name__}.{name}`"
    elif name in m.shape.members or name in RESERVED:
        help = f"write `self.{name}`"
    else:
        known = (*m.frame.locals, *function.__globals__, *_CALLED_IN_STEPS, "True", "False")
        help = did_you_mean(name, known)
    raise Refusal("unknown-name", f"`{name}` is not defined", span, help)


def _local(m: Machine, frame: Frame, name: str, span: Span) -> Value:
    value = frame.locals.get(name, values.UNSET)
    if value is values.UNSET:
        help = f"did you mean `self.{name}`?" if name in m.shape.fields else None
        raise Refusal("unset-local", f"`{name}` is read before it is assigned", span, help)
    return encoding.assigned(m, value, name, span)


def _refuse_mangled(name: str, span: Span) -> None:
    if name.startswith("__"):
        message = f"a model cannot use `{name}`, which starts with two underscores"
        raise Refusal("unsupported", message, span, "rename it")


def attribute(m: Machine, owner: Value, name: str, span: Span) -> Value:
    _refuse_mangled(name, span)
    owner = scalars.narrowed(m, owner, lambda x: _has(m, x, name), f"has no `{name}`", span)
    if any(each is values.NOTHING for _, each in values.options(owner, span)):
        raise wording.mismatch(f"something that has `.{name}`", owner, span)
    return scalars.for_each(m, owner, lambda each: _attribute(m, each, name, span), span)


def _has(m: Machine, owner: Value, name: str) -> bool:
    match owner:
        case TaskRef():
            shape = m.layout.parts[owner.role].shape
            return hasattr(shape.cls, name) or name in (*shape.fields, ir.LOC, "local", "system")
        case Items():
            return hasattr(owner.container, name) or name in getattr(
                owner.container, "__dataclass_fields__", ()
            )
        case ir.Expr():
            return m.shapes.enum_of(owner.type) is not None or hasattr(int, name)
        case Static():
            return hasattr(owner.value, name)
    return True


def _attribute(m: Machine, owner: Value, name: str, span: Span) -> Value:
    if isinstance(owner, values.Flat) and owner.container is dict:
        owner = filling.as_group(m, owner, span)
    if method := mutations.method(owner, name) or lookups.method(owner, name):
        return method
    match owner:
        case TaskRef():
            return _of_task(m, owner, name, span)
        case values.Whole():
            return _of_system(m, name, span)
        case values.Locals():
            return coroutines.local_of(m, owner.task, name, span)
        case values.Super():
            cls = holder_of(m, owner.receiver).shape.cls
            later = cls.__mro__[cls.__mro__.index(owner.after) + 1 :]
            return _member(m, cls, later, owner.receiver, name, span)
        case Items(container=cls) if records.is_record(cls):
            if name in (fields := records.field_names(cls, span)):
                return owner.items[fields.index(name)]
            return _member(m, cls, cls.__mro__, owner, name, span)
        case Static(value=ModuleType() as module):
            if name in vars(module):
                return lifting.lift(m, vars(module)[name], span)
            message = f"the module `{module.__name__}` has no `{name}`"
            raise Refusal("unknown-name", message, span, did_you_mean(name, vars(module)))
        case Static(value=logging.Logger() as logger) if hasattr(logger, name):
            return Static(getattr(logger, name))
        case Static(value=type() as cls):
            return _of_class(m, cls, name, span)
        case ir.Expr() if enum := m.shapes.enum_of(owner.type):
            if name in ("value", "name"):
                found = [lifting.lift(m, getattr(member, name), span) for member in enum]
                return scalars.by_member(owner, found, span)
            if not any(name in vars(member) for member in enum):
                return _member(m, enum, enum.__mro__, owner, name, span)
        case values.Table() if hasattr(dict, name):
            message = f"a model cannot call `{name}` on a dict, which is a constant"
            raise Refusal("unsupported-call", message, span, "keep what changes in fields")
        case Group(container=cls) | Items(container=cls) if cls in (
            list,
            set,
            dict,
            deque,
        ) and hasattr(cls, name):
            message = f"a model cannot call `{name}` on a {cls.__name__}"
            raise Refusal("unsupported-call", message, span, mutations.advice(name))
        case Group():
            help = f"pick one, `self.tasks[j].{name}`, or use any(t.{name} for t in ...)"
            raise wording.mismatch("one task", owner, span, help)
    raise wording.mismatch(f"something that has `.{name}`", owner, span)


def holder_of(m: Machine, receiver: Value) -> Holder:
    holder = m.layout.parts[receiver.role] if isinstance(receiver, TaskRef) else m.layout.whole
    assert holder
    return holder


def _of_class(m: Machine, cls: type, name: str, span: Span) -> Value:
    if (cls, name) in ((dict, "fromkeys"), (set, "union"), (set, "intersection")):
        return Static(getattr(cls, name))
    if cls is itertools.chain and name == "from_iterable":
        message = "a model cannot call `from_iterable`"
        raise Refusal("unsupported-call", message, span, "write a comprehension with two `for`s")
    if issubclass(cls, Enum) and name in cls.__members__:
        return lifting.lift(m, cls[name], span)
    if any(cls in x.shape.cls.__mro__ and name in x.shape.fields for x in m.layout.holders):
        message = f"`{cls.__name__}.{name}` is the field's initial value, not its value now"
        raise Refusal("class-field", message, span, f"write `self.{name}`")
    return _member(m, cls, cls.__mro__, None, name, span)


def _of_task(m: Machine, task: TaskRef, name: str, span: Span) -> Value:
    part = m.layout.parts[task.role]
    cls = part.shape.cls
    if name in part.variables:
        return access.read(m, task, part.variables[name], span)
    if name in part.refused:
        raise AlreadyRefused
    match name:
        case ir.LOC:
            return _location(m, task, span)
        case "index":
            return roles.index_in_role(m, task, span)
        case "tasks":
            return roles.of_role(m, part, span, as_views=True)
        case "others":
            return roles.others_of(m, task, span)
        case "system" if m.layout.whole:
            return values.WHOLE
        case "local" if part.shape.form is Form.RUN and name not in part.shape.members:
            return values.Locals(task)
        case "local" if name not in part.shape.members:
            message = f"`{cls.__name__}` has no `async def run`, so it keeps no locals"
            raise Refusal("unknown-field", message, span, "keep the value in a field")
    return _member(m, cls, cls.__mro__, task, name, span)


def _location(m: Machine, task: TaskRef, span: Span) -> Value:
    part = m.layout.parts[task.role]
    if part.shape.form is not Form.STEPS:
        message = f"`{part.shape.cls.__name__}` has no `@step` methods, so it has no `loc`"
        raise Refusal("unknown-field", message, span, 'test `t.at("name")`, or a field')
    loc = access.read_location(m, task, span)
    if m.layout.is_plain:
        return loc
    tests = (build.equal(loc, ir.Const(loc.type, span, x.number), span) for x in part.places)
    steps = map(Static, part.shape.steps.values())
    return values.one_of(list(zip(tests, steps, strict=True)), span)


def _of_system(m: Machine, name: str, span: Span) -> Value:
    whole = holder_of(m, values.WHOLE)
    if name in whole.variables:
        return access.read(m, None, whole.variables[name], span)
    if name in whole.refused:
        raise AlreadyRefused
    for part in m.layout.parts:
        if part.name == name:
            group = roles.of_role(m, part, span)
            return group.element(group.start) if part.lone else group
    return _member(m, whole.shape.cls, whole.shape.cls.__mro__, values.WHOLE, name, span)


def _member(
    m: Machine, cls: type, bases: Iterable[type], receiver: "Value | None", name: str, span: Span
) -> Value:
    member = next((vars(base)[name] for base in bases if name in vars(base)), _MISSING)
    match member:
        case language.Step(is_action=True):
            message = f"`{name}` is an action, which only the scheduler runs"
            raise Refusal("step-called", message, span, "put shared logic in a helper")
        case FunctionType() if receiver is not None:
            return Bound(member, receiver)
        case staticmethod():
            return Static(member.__func__)
        case classmethod(__func__=FunctionType() as function):
            return Bound(function, Static(cls))
        case property() if receiver is not None and type(member) is property:
            return m.inline(member.fget, [receiver], {}, span)
        case _ if member is _MISSING:
            raise _no_member(m, cls, receiver, name, span)
        case _ if hasattr(type(member), "__get__") and not isinstance(member, FunctionType):
            message = f"`{name}` is a {type(member).__name__}, which cannot be compiled"
            raise Refusal("opaque-function", message, span, "use a plain method or `@property`")
    return lifting.lift(m, member, span)


def _no_member(m: Machine, cls: type, receiver: "Value | None", name: str, span: Span) -> Refusal:
    known: Iterable[str] = dir(cls)
    listed: Iterable[str] = ()
    code, what = "unknown-name", "attribute"
    if issubclass(cls, Enum):
        code, what, known = "unknown-member", "member", cls.__members__
        listed = known
    elif records.is_record(cls):
        code, what, listed = "unknown-field", "field", records.field_names(cls, span)
        known = listed
    elif receiver is not None:
        shape = holder_of(m, receiver).shape
        listed = (*shape.fields, *(shape.roles or RESERVED))
        code, what, known = "unknown-field", "field or helper", (*dir(cls), *listed)
        if m.layout.whole and not shape.roles and name in m.layout.whole.shape.members:
            return Refusal(
                code, f"`{name}` belongs to the system", span, f"write `self.system.{name}`"
            )
    elif issubclass(cls, language.Actor):
        code, what, known = "unknown-step", "step", m.shapes.of(cls).steps
        listed = known
    help = did_you_mean(name, known, f"it has {', '.join(listed)}" if listed else None)
    return Refusal(code, f"`{cls.__name__}` has no {what} `{name}`", span, help)


def subscript(m: Machine, owner: Value, key: Value, span: Span) -> Value:
    match owner:
        case values.Tally():
            return tallies.count(m, owner, key, span)
        case Static(value=type() as enum) if issubclass(enum, Enum):
            owner = lookups.members(m, enum, span, by_name=True)
    owner = scalars.narrowed(m, owner, _may_be_indexed, "has no items", span)
    owner = aliases.refreshed(m, owner, span)
    return scalars.for_each(m, owner, lambda each: _item(m, each, key, span), span)


def _may_be_indexed(owner: Value) -> bool:
    """By CPython, which can do more than the compiler."""
    return _is_indexed(owner) or isinstance(owner, values.Flat) or text.is_string(owner)


def _is_indexed(owner: Value) -> bool:
    is_sequence = isinstance(owner, Group) or (isinstance(owner, Items) and owner.is_sequence)
    is_iterator = getattr(owner, "container", None) in (Iterator, set, ValuesView)
    return (is_sequence and not is_iterator) or isinstance(owner, values.Table)


def _item(m: Machine, owner: Value, key: Value, span: Span) -> Value:
    owner = filling.as_group(m, owner, span)
    if isinstance(owner, Group) and (default := defaults.of(owner)):
        if read := defaults.item(m, owner, default, key, span):
            return read
        blank = lifting.lift(m, (default.factory or int)(), span)
        return mutations.Method("setdefault", fresh=1)(m, owner, [key, blank], span)
    match owner if _is_indexed(owner) else None:
        case Items(items=()) | values.Table(entries=()):
            heap.house(m, owner)
        case Group(container=cls) as group if cls is dict:
            is_there, value = contents.entry(m, group, key, span)
            m.hazard(build.not_(is_there, span), "the key is not in the dict", span)
            return value
        case Group() as group:
            return indexing.item(m, group, scalars.number(m, key, span), span)
        case Items(items=found, weight=weight) if found:
            size = build.integer(len(found), span)
            index, _ = indexing.checked_position(m, scalars.number(m, key, span), size, span)
            tests = (build.equal(index, build.integer(i, span), span) for i in range(len(found)))
            m.spend(weight, span)
            return values.select(list(zip(tests, found, strict=True)), span)
        case values.Table(entries=entries) if entries:
            cases = [
                (comparisons.equal(m, key, each, span), value) for each, value in entries[::-1]
            ]
            if not covers(key, [each for each, _ in entries]):
                is_known = build.or_(span, *(test for test, _ in cases))
                if not m.unit.likeness.always(is_known):
                    m.hazard(build.not_(is_known, span), "the key is not in the dict", span)
            return values.select(cases, span)
    raise wording.mismatch("a group of tasks, a tuple or a dict", owner, span)


def slice_of(m: Machine, owner: Value, ends: Sequence[Value], span: Span) -> Value:
    """`ends` has the start, the stop and the stride."""
    if isinstance(owner, values.Mixed):
        return scalars.for_each_source(m, owner, lambda x: slice_of(m, x, ends, span), span)
    low, high, stride = (None if values.is_none(x) else scalars.number(m, x, span) for x in ends)
    owner = filling.as_group(m, owner, span)
    if (
        isinstance(owner, Items)
        and owner.container in (list, tuple)
        and any(each and not isinstance(each, ir.Const) for each in (low, high))
    ):
        owner = filling.tabled(m, owner, span, owner.container)
    known: list[Any] = [
        each.value if isinstance(each, ir.Const) else each for each in (low, high, stride)
    ]
    is_sliced = _is_indexed(owner) and getattr(owner, "container", None) not in (dict, deque)
    match owner if is_sliced else None:
        case Items() as found if known[2] != 0 and not any(isinstance(x, ir.Expr) for x in known):
            container = tuple if found.is_tuple else found.container
            return values.items(found.items[slice(*known)], span, container)
        case Group() as group if known[2] in (None, 1):
            return indexing.sliced(m, group, low, high, span)
        case Group() as group if known == [None, None, -1]:
            return indexing.reversed_(group, group.container, span)
        case Items() | Group():
            message = "a slice that is not of constants must have a stride of 1"
            help = "filter instead: `for t in self.tasks if t.index % 2 == 0`"
            raise Refusal("unsupported", message, span, help)
    raise wording.mismatch("a group of tasks or a tuple", owner, span)


def covers(subject: Value, constants: Iterable[Value]) -> bool:
    """Whether the subject must equal one of the constants."""
    if not isinstance(subject, ir.Expr) or subject.type is ir.INT:
        return False
    seen = {c.value for c in constants if isinstance(c, ir.Const) and c.type == subject.type}
    return len(seen) == (len(subject.type.members) if isinstance(subject.type, ir.EnumType) else 2)
