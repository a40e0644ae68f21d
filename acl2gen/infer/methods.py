"""Shares what was inferred out among the user's classes, as methods."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby, product
from operator import itemgetter

from acl2gen import language
from acl2gen.infer import build
from acl2gen.infer.additions import Additions, names_in_use
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.guarding import Guard, Unspeakable
from acl2gen.infer.spelling import is_of_role
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import free_variables

_ONE, _PAIR = (ir.SELF,), (ir.SELF, ir.OTHER)


@dataclass(frozen=True)
class Listed:
    """The items of a measure, for `EACH` task of a role."""

    items: tuple[ir.Expr, ...]
    role: int
    descending: bool


@dataclass(frozen=True)
class Method:
    role: int | None
    """The first of those that its class plays, or None for the class of the `System`."""
    name: str
    tasks: tuple[str, ...]
    parts: tuple[ir.Expr | Listed, ...]
    """What it returns, guarded. Several are a tuple."""
    is_invariant: bool = False
    left_out: str = ""
    """Why it cannot be written."""
    rivals: "tuple[Method, ...]" = ()
    """What it is for the other roles that the class plays."""
    is_eventually: bool = False
    cases: tuple[tuple[ir.Expr, tuple[str, ...]], ...] = ()
    """When it returns names beside its one part."""


_Shared = tuple[Method, Sequence[int | None]]
"""With the roles that have it."""


def methods(glossary: Glossary, additions: Additions) -> Iterator[Method]:
    system, guard = glossary.system, Guard(glossary)
    taken = names_in_use(system)
    for invariant in additions.invariants:
        stem = invariant.name
        try:
            found = dict.fromkeys(_by_roles(glossary, guard, invariant))
        except Unspeakable as why:
            found = {Method(0, stem, (), (), left_out=str(why)): None}
        others = taken | {each.name for each in additions.invariants if each is not invariant}
        names = (x for n in count(1) if (x := f"{stem}_{n}" if n > 1 else stem) not in others)
        for method, name in zip(found, names, strict=False):
            taken.add(name)
            yield replace(method, name=name)
    for whole, roles in (*_measures(glossary, additions), *_guides(glossary, additions)):
        by_class: dict[type, list[Method]] = {}
        for role in roles:
            method = _measure(glossary, guard, replace(whole, role=role))
            origin = system.origin if role is None else system.roles[role].origin
            by_class.setdefault(origin, []).append(method)
        yield from (replace(first, rivals=tuple(rest)) for first, *rest in by_class.values())


def _by_roles(glossary: Glossary, guard: Guard, invariant: ir.Invariant) -> Iterator[Method]:
    """What it says for each way in which its tasks can have roles."""
    roles, whole = glossary.roles, build.and_(*map(build.canonical, invariant.clauses))
    if not glossary.system.has_roles:
        value = guard(whole, dict.fromkeys(invariant.tasks, 0))
        yield Method(0, "", invariant.tasks, (value,), is_invariant=True)
        return
    for cast in product(range(len(roles)), repeat=len(invariant.tasks)):
        if any(isinstance(x.size, int) and cast.count(n) > x.size for n, x in enumerate(roles)):
            continue
        assigned = dict(zip(invariant.tasks, cast, strict=True))
        if (value := guard(whole, assigned)) is not build.TRUE:
            # Each role has a task, so one that is not spoken of matters only beside another.
            spoken = free_variables(value)[value]
            needed = [x for x, role in assigned.items() if x in spoken or cast.count(role) > 1]
            yield _in_one_class(glossary, guard, whole, assigned, needed)


def _in_one_class(
    glossary: Glossary,
    guard: Guard,
    whole: ir.Expr,
    assigned: Mapping[str, int],
    needed: Sequence[str],
) -> Method:
    """The tasks of one role are its parameters, and it folds over the others."""
    home = min((assigned[each] for each in needed), default=None)
    own = [each for each in needed if assigned[each] == home]
    names = {each: f"task {each}" for each in assigned} | dict(zip(own, ir.TASKS, strict=False))
    rest = [each for each in needed if each not in own]
    names |= {each: f"task {at}" for at, each in enumerate(rest)}
    renamed = build.substitute(whole, {old: build.var(new) for old, new in names.items()})
    value = guard(renamed, {names[each]: role for each, role in assigned.items()})
    while rest:
        task = rest.pop()
        alike = (build.var(names[each]) for each in rest if assigned[each] == assigned[task])
        apart = build.and_(*(build.not_(build.equal(build.var(names[task]), x)) for x in alike))
        value = guard.over(ir.FoldKind.ALL, names[task], assigned[task], apart, value)
    if home is not None:
        heirs = [x for x in glossary.roles if issubclass(x.origin, glossary.roles[home].origin)]
        value = build.or_(build.not_(is_of_role(home)), value) if heirs[1:] else value
    return Method(home, "", ir.TASKS[: len(own) or 1], (value,), is_invariant=True)


def _parts(glossary: Glossary, measure: ir.Measure) -> tuple[ir.Expr | Listed, ...]:
    """The tasks of the roles are numbered one after another, and so are listed."""
    parts: list[ir.Expr | Listed] = [*measure.parts]
    for each in reversed(measure.listings):
        roles = range(len(glossary.roles))[:: -1 if each.descending else 1]
        items = measure.parts[each.start : each.stop]
        parts[each.start : each.stop] = (Listed(items, x, each.descending) for x in roles)
    return tuple(parts)


def _measures(glossary: Glossary, additions: Additions) -> Iterator[_Shared]:
    every = range(len(glossary.roles))
    for measures in (additions.task_measures, additions.system_measures):
        for name, each in vars(measures).items():
            tasks = _PAIR if measures is additions.task_measures and name != "nlock" else _ONE
            if each:
                parts = _parts(glossary, each) if isinstance(each, ir.Measure) else (each,)
                yield Method(0, name, tasks, parts), every
    for name, rank in additions.ranks.items():
        title, roles = _ranked(glossary, name)
        yield Method(0, language.RANK_OF + title, _ONE, _parts(glossary, rank)), roles
        if rank.helper:
            yield Method(0, language.HELPER_OF + title, _ONE, (rank.helper,)), roles


def _ranked(glossary: Glossary, name: str) -> tuple[str, list[int]]:
    """What its class calls a step or a map, and its role."""
    places = {step.name: at for at, step in enumerate(glossary.system.steps) if step.recurs}
    role = glossary.role_at(places[name]) if name in places else 0
    return name.removeprefix(f"{glossary.roles[role].name}."), [role]


def _guides(glossary: Glossary, additions: Additions) -> Iterator[_Shared]:
    claims = {x.name: x for x in (*glossary.system.eventualities, *additions.eventualities)}
    for name, guide in additions.guides.items():
        claim = claims.get(name)
        title, tasks = (claim.shown, claim.tasks) if claim else (name, _ONE)
        roles: Sequence[int | None] = range(len(glossary.roles))
        if claim:
            roles = [claim.owner.role if claim.owner else 0]
        elif name != ir.ClaimKind.STARVATION:
            title, roles = _ranked(glossary, name)
        if claim and claim.inferred:
            yield Method(0, title, tasks, (claim.goal,), is_eventually=True), roles
        begun = build.canonical(claim.after) if claim and claim.after else None
        if begun and guide.pending and build.canonical(guide.pending) is not begun:
            yield Method(0, language.PENDING_OF + title, tasks, (guide.pending,)), roles
        if guide.rank:
            yield Method(0, language.RANK_OF + title, tasks, _parts(glossary, guide.rank)), roles
        if guide.helper and (guide.by or build.canonical(guide.helper) is not build.SELF):
            by = groupby(guide.by, itemgetter(0))
            cases = tuple((when, tuple(name for _, name in names)) for when, names in by)
            yield Method(0, language.HELPER_OF + title, tasks, (guide.helper,), cases=cases), roles


def _measure(glossary: Glossary, guard: Guard, method: Method) -> Method:
    role, parts = method.role or 0, method.parts
    if method.name == "starver" or method.name.startswith(language.HELPER_OF):
        # The front end counts an index from the first task of the method's own role.
        assert isinstance(parts[0], ir.Expr)
        parts = (build.subtract(build.canonical(parts[0]), glossary.start(role)),)
    roles = dict.fromkeys(method.tasks, role)

    def guarded(part: ir.Expr | Listed) -> ir.Expr | Listed:
        if isinstance(part, ir.Expr):
            return guard(part, roles)
        return replace(
            part, items=tuple(guard(x, {**roles, ir.EACH: part.role}) for x in part.items)
        )

    try:
        cases = tuple((guard(when, roles), names) for when, names in method.cases)
        return replace(method, parts=tuple(map(guarded, parts)), cases=cases)
    except Unspeakable as why:
        return replace(method, left_out=str(why))
