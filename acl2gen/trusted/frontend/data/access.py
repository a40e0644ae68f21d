"""Reads and writes of fields, so that a read sees the writes that CPython would show it."""

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import ghosts
from acl2gen.trusted.frontend.containers import contents, defaults, heap
from acl2gen.trusted.frontend.data import encoding, roles, scalars
from acl2gen.trusted.frontend.declarations.layout import Holder
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, did_you_mean
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Edit, FieldRead, Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import TaskRef, Value
from acl2gen.trusted.ir.kinds import Collection
from acl2gen.trusted.ir.walk import unnamed

WRITTEN = "written "
"""Starts the made-up field that says whether a loop's turn has written one of its task's."""


def _turn_of(m: Machine, task: TaskRef) -> str | None:
    """The loop whose turn this task has, if that loop sees it in the same way."""
    index = unnamed(task.index)
    if not (isinstance(index, ir.Var) and index.name in m.turns):
        return None
    seen = (each.live for each in m.turns[index.name] if each.role == task.role)
    return index.name if any(build.same(each, task.live) for each in seen) else None


def _standing_in(m: Machine, task: TaskRef | None) -> TaskRef | None:
    if not (task and m.stand_ins):
        return task
    return m.stand_ins.get(stand_in_key(m, task), task)


def stand_in_key(m: Machine, task: TaskRef) -> object:
    return m.unit.likeness.of(task), m.unit.likeness.of(task.live)


def read_field(m: Machine, task: TaskRef | None, name: str, span: Span) -> ir.Expr:
    """Of a task, or of the system."""
    task = _standing_in(m, task)
    if task is None or (name in m.layout.shared and not m.is_stale(name)):
        return m.current(ir.SELF, name, span)
    if build.is_const(task.live, True) and m.purpose is not Purpose.PURE:
        m.effects.reads.append(FieldRead(name, roles.me(span), None, m.path))
        return m.current(ir.SELF, name, span)
    turn, is_me = _turn_of(m, task), roles.is_me(m, task, span)
    m.effects.reads.append(FieldRead(name, task.index, turn, m.path))
    own, seen = (m.store.get(each, name) for each in (ir.SELF, ir.TARGET))
    if own and m.is_stale(name) and (name in m.layout.shared or not build.is_const(is_me, False)):
        m.stale_read = m.stale_read or span
    if turn and (held := m.store.get(turn, name)):
        return held
    theirs = m.renamed(seen, ir.TARGET, task.index) if seen else None
    theirs = theirs or m.layout.read(task.index, name, span)
    return build.if_(task.live if m.is_stale(name) else is_me, own, theirs, span) if own else theirs


def _check_init_reads(m: Machine, task: TaskRef | None, is_shared: bool, span: Span) -> None:
    if m.purpose is Purpose.INIT and task and not build.is_const(task.live, True):
        is_own = m.part and build.is_const(roles.is_me(m, task, span), True)
        if not (m.layout.whole and (is_own or is_shared)):
            message = "init cannot read the fields of other tasks: they have no state yet"
            raise Refusal("init-reads-tasks", message, span, "use self.index and len(self.tasks)")


def read_location(m: Machine, task: TaskRef, span: Span) -> ir.Expr:
    _check_init_reads(m, task, False, span)
    m.touched = True
    return read_field(m, task, ir.LOC, span) if m.layout.settled else m.unknown(span, m.layout.loc)


def read(m: Machine, task: TaskRef | None, variable: ir.Variable, span: Span) -> Value:
    is_fixed = m.layout.fixed_fields.issuperset(variable.fields)
    if not is_fixed:
        _check_init_reads(m, task, m.layout.shared.issuperset(variable.fields), span)
        m.touched = True
    fields = [read_field(m, None if is_fixed else task, each, span) for each in variable.fields]
    if variable in m.layout.ghosts and m.purpose is not Purpose.PURE:
        fields = [ghosts.marked(each, variable, span) for each in fields]
    if isinstance(variable.kind, Collection):
        home = values.Home(task, variable, (), len(m.edits))
        return contents.view(m, contents.of_fields(variable.kind, fields), home, span)
    value = encoding.load(m, variable.kind, fields, span)
    return value if task is None or task.safe else values.doubted(value)


def write_field(m: Machine, task: TaskRef | None, name: str, value: ir.Expr, span: Span) -> None:
    m.touched, task = True, _standing_in(m, task)
    if task is None or build.is_const(task.live, True):
        m.store = m.store.set(ir.SELF, name, value)
        if task is None and m.is_stale(name):
            m.store = m.store.set(ir.TARGET, name, value)
        return
    turn = _turn_of(m, task)
    if turn and m.store.get(turn, name):
        m.store = m.store.set(turn, name, value)
        m.store = m.store.set(turn, WRITTEN + name, build.boolean(True, span))
        return
    is_me: ir.Expr = build.boolean(True, span)
    is_target = is_me
    if name not in m.layout.shared:
        m.effects.written.append(task)
        index = roles.safe_index(m, task, span) if m.layout.whole else task.index
        is_me = roles.is_me(m, task if index is task.index else _at(task, index), span)
        is_target = build.equal(ir.Var(ir.INT, span, ir.TARGET), index, span)
    is_viewed = build.and_(span, is_target, build.not_(task.live, span))
    if not m.is_stale(name) and (name in m.layout.shared or build.is_const(is_me, True)):
        is_viewed = build.boolean(False, span)
    for slot, test in ((ir.SELF, is_me), (ir.TARGET, is_viewed)):
        if not build.is_const(test, False):
            m.store = m.store.set(
                slot, name, build.if_(test, value, m.current(slot, name, span), span)
            )


def _at(task: TaskRef, index: ir.Expr) -> TaskRef:
    return TaskRef(task.role, index, task.live, task.apart)


def assign(m: Machine, owner: Value, name: str, value: Value, span: Span, fresh: int = 0) -> None:
    """`owner.name = value`. So many levels of collections in the value have no other name."""

    def write(each: Value) -> Value:
        _assign(m, each, name, value, span, fresh)
        return values.NONE

    owner = scalars.narrowed(m, owner, lambda x: not values.is_none(x), f"has no `{name}`", span)
    scalars.for_each(m, owner, write, span)


def _assign(m: Machine, owner: Value, name: str, value: Value, span: Span, fresh: int) -> None:
    task = owner if isinstance(owner, TaskRef) else None
    holder = m.layout.parts[task.role] if task else m.layout.whole
    if holder is None or (task is None and owner is not values.WHOLE):
        help = "a record does not change: store a new one, made with `_replace` or `replace`"
        wanted = f"a task, to assign its `{name}`"
        raise wording.mismatch(
            wanted, owner, span, help if isinstance(owner, values.Items) else None
        )
    if name in holder.refused:
        raise AlreadyRefused
    _require_move(m, span)
    m.touched, variable = True, _variable(m, holder, name, span)
    if variable.default:
        raise defaults.refusal(span)
    _check_init(m, task, variable, span)
    m.layout.admit(variable, encoding.strings_in(value), span)
    fields = encoding.encode(m, value, variable.kind, f"for `{name}`", span)
    m.edits += [Edit(variable, -1)] * isinstance(variable.kind, Collection)
    heap.give(m, value, variable.kind, fresh, variable, span)
    for each, scalar in zip(variable.fields, fields, strict=True):
        write_field(m, task, each, scalar, span)


def require_writable(m: Machine, home: values.Home, span: Span) -> None:
    if home.site is None:
        _require_move(m, span)
        _check_init(m, home.task, home.variable, span)
    elif m.generators > home.depth[0]:
        message = "a generator cannot change a collection"
        raise Refusal("impure", message, span, "write a `for` loop")


def _require_move(m: Machine, span: Span) -> None:
    if m.generators or not m.frame.may_write:
        place = "a generator" if m.generators else f"`{m.label}`"
        message = f"{place} cannot assign a field here: only a move or init can"
        help = "claims, measures and generators only compute; to write in a loop, use `for`"
        raise Refusal("impure", message, span, help)


def _variable(m: Machine, holder: Holder, name: str, span: Span) -> ir.Variable:
    cls = holder.shape.cls.__name__
    if name in holder.variables and m.layout.fixed_fields.isdisjoint(holder.variables[name].fields):
        return holder.variables[name]
    if name in holder.variables:
        help = "a parameter is the same for the whole run; copy it to a field in `init`"
        raise Refusal("read-only", f"`{name}` is read-only", span, help)
    if name in (ir.LOC, "index", "tasks", "others", *holder.shape.roles) or (
        name == "system" and m.layout.whole
    ):
        is_step = name == ir.LOC and holder.shape.steps
        advice = f"go to a step with `return {cls}.step`" if is_step else None
        raise Refusal("read-only", f"`{name}` is read-only", span, advice)
    help = f"declare it in the class with its type, as `{name}: int = 0`"
    hint = help if name in holder.shape.members else did_you_mean(name, holder.variables, help)
    raise Refusal("unknown-field", f"`{cls}` has no field `{name}`", span, hint)


def _check_init(m: Machine, task: TaskRef | None, variable: ir.Variable, span: Span) -> None:
    """Each of many tasks runs its `init` apart from the others."""
    if m.purpose is not Purpose.INIT or m.part is None:
        return
    if not (task and build.is_const(task.live, True)):
        help = "test `self.index` in each task's own init"
        if m.layout.whole:
            help = "assign it in the `init` of the system"
        raise Refusal("foreign-write", "a task's init can assign only its own fields", span, help)
    if m.layout.whole and not m.layout.shared.isdisjoint(variable.fields):
        message = f"each task of the role would give the shared `{variable.name}` its first value"
        raise Refusal("shared-init", message, span, "assign it in the `init` of the system")
