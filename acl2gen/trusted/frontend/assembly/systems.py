"""Assembles each system from its compiled methods."""

import ast
import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from types import FunctionType
from typing import TypeVar

from acl2gen import language
from acl2gen.language import claim_of
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.assembly import (
    beginnings,
    facts,
    ghosts,
    guides,
    measures,
    methods,
    moves,
)
from acl2gen.trusted.frontend.control import coroutines
from acl2gen.trusted.frontend.declarations.layout import Holder, Layout, Part
from acl2gen.trusted.frontend.declarations.shapes import WAYS_TO_MOVE, Form, Shape, Shapes
from acl2gen.trusted.frontend.files.overrides import overridden_claims
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal, faults_at
from acl2gen.trusted.frontend.symbolic.machine import Purpose, Unit
from acl2gen.trusted.frontend.symbolic.sites import Sites
from acl2gen.trusted.frontend.syntax.interpreter import Interpreter

_T = TypeVar("_T")


@dataclass(frozen=True)
class Compiled:
    """A class whose claims were compiled, and the functions that its system calls."""

    shape: Shape
    called: set[object]


class Compiler:
    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._errors = shapes.errors
        self._done: dict[type, ir.System | None] = {}
        self._layouts: dict[type, Layout | None] = {}
        self._open: list[type] = []
        self.units: list[Compiled] = []

    def system(self, cls: type) -> ir.System | None:
        """The compiled class, or None if it has errors."""
        if cls in self._open:
            message = f"`{cls.__name__}` is its own specification"
            raise Refusal("circular-refinement", message, self._shapes.of(cls).span)
        if cls not in self._done:
            self._done[cls] = self._layouts[cls] = None
            self._open.append(cls)
            span = self._shapes.span(cls)
            with self._errors.collecting(), faults_at(span):
                self._done[cls] = self._assemble(self._shapes.of(cls))
            if self._done[cls] is None:
                self._errors.explain(span)
            self._open.pop()
        return self._done[cls]

    def _attempt(self, work: Callable[[], _T]) -> _T | None:
        with self._errors.collecting(within_system=True):
            return work()
        return None

    def _assemble(self, shape: Shape) -> ir.System | None:
        called: set[object] = set()
        self.units.append(Compiled(shape, called))
        self.units += (Compiled(self._shapes.of(cls), called) for cls, _ in shape.roles.values())
        holders = (shape, *(self._shapes.of(cls) for cls, _ in shape.roles.values()))
        claims = [x for each in holders for x in map(claim_of, each.members.values()) if x]
        specs = {each.spec: self.system(each.spec) for each in claims if each.spec}
        sites, mark = Sites(), self._errors.mark()
        for _ in range(limits.PASSES):
            found, layout = None, Layout(self._shapes, shape, sites.listed)
            with self._errors.collecting():
                unit = Unit(self._shapes, layout, self._layouts, sites, called=called)
                found = self._pass(unit, specs, errors=mark[0])
            if not sites.need_another_pass():
                self._layouts[shape.cls] = layout if found else None
                return found
            self._errors.forget_since(mark)
        what = "what the local collections hold takes too many passes to learn"
        raise limits.TooLarge(what, limits.PASSES, shape.span)

    def _pass(self, unit: Unit, specs: dict[type, ir.System | None], errors: int) -> ir.System:
        layout, shape, attempt = unit.layout, unit.layout.shape, self._attempt
        for part in layout.parts:
            _require_moves(part.shape)
        _settle(unit)
        if unit.sites.grew:
            raise AlreadyRefused
        init = attempt(partial(beginnings.init, unit))
        steps = [attempt(each) for part in layout.parts for each in moves.compilers(unit, part)]
        found = [attempt(each) for each in _claims(unit, specs)]
        task_measures, system_measures = measures.of_system(unit)
        starving = guides.of_starvation(unit)
        for holder in layout.holders:
            self._check_unused(holder.shape, unit.called)
        if init is None or self._errors.count > errors:
            raise AlreadyRefused
        eventualities = guides.in_order([x for x in found if isinstance(x, ir.Eventuality)])
        ranks = (x.rank for x in (*steps, *found) if isinstance(x, ir.Step | ir.Refinement))
        guides.check_names(filter(None, steps), eventualities, starving, *ranks)
        options, fields = shape.options, layout.fields.values()
        stated = [each for each in found if isinstance(each, ir.Invariant)]
        assumed = [each.conditions for each in found if isinstance(each, _Assumption)]
        overridden = (overridden_claims(x.shape, self._shapes.sources) for x in layout.holders)
        whole = ir.System(
            name=shape.cls.__name__,
            span=shape.span,
            doc=inspect.cleandoc(str(shape.cls.__doc__ or "")),
            origin=shape.cls,
            fields=tuple(each for each in fields if each.name not in layout.shared),
            shared=tuple(each for each in fields if each.name in layout.shared),
            init=init,
            steps=tuple(filter(None, steps)),
            invariants=tuple(stated),
            refinements=tuple(each for each in found if isinstance(each, ir.Refinement)),
            progress=bool(options.progress),
            tasks=layout.tasks,
            task_measures=task_measures,
            system_measures=system_measures,
            prefers_system_theory=options.theory == "system"
            or (options.theory is None and system_measures.starver is not None),
            books=options.books,
            hints=options.hints,
            notes=(*(note for each in overridden for _, note in each), *unit.notes),
            roles=tuple(_role(part) for part in layout.parts),
            variables=tuple(layout.whole.variables.values()) if layout.whole else (),
            parameters=tuple(layout.parameters),
            common=tuple(x.name for x in fields if x.name in _common(layout)),
            assumptions=tuple(assumed),
            fewest=1 if layout.tasks else layout.fewest,
            facts=facts.of_system(unit),
            eventualities=eventualities,
            guides={ir.ClaimKind.STARVATION.value: starving} if starving != ir.Guide() else {},
            prints=unit.prints,
            exhausted=frozenset(unit.sites.exhausted),
            claims_starvation=options.progress != "deadlock",
        )
        return ghosts.parted(whole, layout)

    def _check_unused(self, shape: Shape, called: set[object]) -> None:
        """A method that nothing calls, and that acts, has surely lost its decorator."""
        mark = "action" if shape.form is Form.ACTIONS else "step"
        for name, member in shape.members.items():
            is_used = name == "init" or claim_of(member) or shape.form in (Form.RUN, Form.SYSTEM)
            if is_used or not isinstance(member, FunctionType) or member in called:
                continue
            source = self._shapes.sources.find(member.__code__.co_filename)
            node = source and source.definition(member.__code__)
            if not source or not node or name.startswith("__") or _is_called(name, source.tree):
                continue
            if any(map(_acts, ast.walk(node))):
                article = "an" if mark == "action" else "a"
                message = f"`{name}` looks like {article} {mark}, but is not one"
                help = f"put `@{mark}` above it; first values are set in a method called `init`"
                self._errors.add(Refusal("missing-decorator", message, shape.spans[name], help))


def _require_moves(shape: Shape) -> None:
    if not (shape.steps or shape.actions or shape.form is Form.RUN):
        raise Refusal("no-steps", f"`{shape.cls.__name__}` has no steps", shape.span, WAYS_TO_MOVE)


def _settle(unit: Unit) -> None:
    """Finds the places, the locals that need fields, and the strings that fields take."""
    layout, errors = unit.layout, unit.shapes.errors
    for part in layout.parts:
        moves.list_places(part)
    with errors.muted():
        for _ in range(limits.MEMBERS):
            layout.grew, unit.work = False, 0
            for part in layout.parts:
                moves.find_places(unit, part)
            if layout.has_open_fields:
                with errors.collecting(within_system=True):
                    beginnings.init(unit)
            if not layout.grew:
                break
            layout.declare()
        else:
            raise limits.TooLarge(
                "the strings here take too long to find", limits.MEMBERS, layout.shape.span
            )
        layout.settle()
        for part in layout.parts:
            coroutines.allot(Interpreter(unit, Purpose.PURE, part), part)
    unit.work = 0


@dataclass(frozen=True)
class _Assumption:
    conditions: ir.Invariant


def _claims(unit: Unit, specs: dict[type, ir.System | None]) -> Iterator[Callable[[], object]]:
    """A compiler for each claim and assumption."""
    found = [
        (holder, name, claim)
        for holder in unit.layout.holders
        for name, member in holder.shape.members.items()
        if (claim := claim_of(member))
    ]
    copies = Counter(name for _, name, _ in found)

    def assumption(holder: Holder, name: str, title: str) -> _Assumption:
        return _Assumption(methods.invariant(unit, holder, name, title))

    def eventuality(
        holder: Holder, name: str, title: str, claim: language.Eventual
    ) -> ir.Eventuality:
        stated = methods.eventuality(unit, holder, name, title, claim)
        return replace(stated, guide=guides.of_claim(unit, holder, name, len(stated.tasks)))

    for holder, name, claim in found:
        title = f"{holder.name}.{name}" if copies[name] > 1 and holder.name else name
        if isinstance(claim, language.Eventual):
            yield partial(eventuality, holder, name, title, claim)
        elif isinstance(claim, language.Assumed):
            yield partial(assumption, holder, name, title)
        elif claim.spec:
            yield partial(
                methods.refinement, unit, holder, name, title, claim, specs.get(claim.spec)
            )
        else:
            yield partial(methods.invariant, unit, holder, name, title)


def _common(layout: Layout) -> set[str]:
    return layout.shared if layout.whole else layout.fixed_fields


def _role(part: Part) -> ir.Role:
    places = tuple(each.number for each in part.places)
    acts = part.shape.form is Form.ACTIONS
    variables = tuple(part.variables.values())
    return ir.Role(part.name, part.shape.cls, part.size, variables, places, part.lone, acts)


def _is_called(name: str, tree: ast.AST) -> bool:
    """Perhaps only by a move that a subclass has replaced."""
    calls = (each.func for each in ast.walk(tree) if isinstance(each, ast.Call))
    return any(isinstance(each, ast.Attribute) and each.attr == name for each in calls)


def _acts(node: ast.AST) -> bool:
    match node:
        case (
            ast.Attribute(ctx=ast.Store())
            | ast.Call(func=ast.Name(id="wait_until"))
            | ast.FunctionDef(body=[ast.Pass()] | [ast.Expr(value=ast.Constant()), ast.Pass()])
        ):
            return True
    return False
