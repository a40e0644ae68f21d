"""Assembles each system from its compiled methods."""

import ast
import inspect
from collections.abc import Callable
from types import FunctionType
from typing import ParamSpec, TypeVar

from acl2gen import ir
from acl2gen.frontend import methods
from acl2gen.frontend.machine import Unit
from acl2gen.frontend.overrides import overridden_claims
from acl2gen.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.frontend.shapes import Shape, Shapes
from acl2gen.ir.walk import beyond_pair
from acl2gen.language import Task, claim_of

_P = ParamSpec("_P")
_T = TypeVar("_T")


class Compiler:
    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._errors = shapes.errors
        self._done: dict[type, ir.System | None] = {}
        self._open: list[type] = []
        self.units: list[Unit] = []
        """Of every class whose claims were compiled."""

    def system(self, cls: type[Task]) -> ir.System | None:
        """The compiled class, or None if it has errors."""
        if cls in self._open:
            message = f"`{cls.__name__}` is its own specification"
            raise Refusal("circular-refinement", message, self._shapes.of(cls).span)
        if cls not in self._done:
            self._done[cls] = None
            self._open.append(cls)
            with self._errors.collecting():
                self._done[cls] = self._assemble(self._shapes.of(cls))
            self._open.pop()
        return self._done[cls]

    def _attempt(self, work: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T | None:
        with self._errors.collecting(within_system=True):
            return work(*args, **kwargs)
        return None

    def _assemble(self, shape: Shape) -> ir.System:
        cls, unit, attempt = shape.cls, Unit(self._shapes, shape), self._attempt
        self.units.append(unit)
        if not shape.steps:
            message = f"`{cls.__name__}` has no steps"
            raise Refusal("no-steps", message, shape.span, "put `@step` above each atomic action")
        claims = {name: claim for name, each in shape.members.items() if (claim := claim_of(each))}
        specs = {name: self.system(claim.spec) for name, claim in claims.items() if claim.spec}
        errors = self._errors.count
        init = attempt(methods.init, unit)
        steps = [attempt(methods.step, unit, name) for name in shape.steps]
        invariants = [attempt(methods.invariant, unit, n) for n in claims if n not in specs]
        refinements = [attempt(methods.refinement, unit, n, claims[n], specs[n]) for n in specs]
        task_measures, system_measures = self._measures(unit)
        self._check_unused(unit)
        if init is None or self._errors.count > errors:
            raise AlreadyRefused
        return ir.System(
            name=cls.__name__,
            span=shape.span,
            doc=inspect.cleandoc(str(cls.__doc__ or "")),
            origin=cls,
            fields=tuple(each.field for each in shape.fields.values() if not each.is_shared),
            shared=tuple(each.field for each in shape.fields.values() if each.is_shared),
            init=init,
            steps=tuple(filter(None, steps)),
            invariants=tuple(filter(None, invariants)),
            refinements=tuple(filter(None, refinements)),
            progress=shape.options.progress,
            tasks=shape.options.tasks,
            task_measures=task_measures,
            system_measures=system_measures,
            prefers_system_theory=shape.options.theory == "system"
            or (shape.options.theory is None and system_measures.starver is not None),
            books=shape.options.books,
            hints=shape.options.hints,
            notes=tuple(note for _, note in overridden_claims(shape, self._shapes.sources)),
        )

    def _measures(self, unit: Unit) -> tuple[ir.TaskMeasures, ir.SystemMeasures]:
        shape, attempt = unit.shape, self._attempt
        members, spans = shape.members, shape.spans

        def count(name: str, *allowed: int) -> int | None:
            if name not in members or name in shape.fields or name in shape.steps:
                return None
            return attempt(methods.arity, unit, members[name], allowed, spans[name])

        nlock = noblk = nstrv = starver = None
        if count("nlock", 1):
            nlock = attempt(methods.measure, unit, members["nlock"], 1, spans["nlock"])
        if noblk_tasks := count("noblk", 1, 2):
            noblk = attempt(methods.noblk, unit, noblk_tasks, spans["noblk"])
        if nstrv_tasks := count("nstrv", 1, 2):
            nstrv = attempt(methods.measure, unit, members["nstrv"], nstrv_tasks, spans["nstrv"])
        if count("starver", 1):
            starver = attempt(methods.starver, unit, spans["starver"])
        if noblk and noblk_tasks == 2:
            attempt(_check_pair, "noblk", noblk)
        if nstrv and nstrv_tasks == 2:
            attempt(_check_pair, "nstrv", *nstrv.parts)
        return (
            ir.TaskMeasures(
                nlock, noblk if noblk_tasks == 2 else None, nstrv if nstrv_tasks == 2 else None
            ),
            ir.SystemMeasures(
                noblk if noblk_tasks == 1 else None, nstrv if nstrv_tasks == 1 else None, starver
            ),
        )

    def _check_unused(self, unit: Unit) -> None:
        """A method that nothing calls, and that acts, has surely lost its decorator."""
        for name, member in unit.shape.members.items():
            is_used = name == "init" or claim_of(member)
            if is_used or not isinstance(member, FunctionType) or member in unit.called:
                continue
            source = self._shapes.sources.find(member.__code__.co_filename)
            node = source and source.definition(member.__code__)
            if node and not name.startswith("__") and any(map(_acts, ast.walk(node))):
                span = unit.shape.spans[name]
                message = f"`{name}` looks like a step, but is not one"
                help = "put `@step` above it; first values are set in a method called `init`"
                self._errors.add(Refusal("missing-decorator", message, span, help))


def _acts(node: ast.AST) -> bool:
    match node:
        case (
            ast.Attribute(ctx=ast.Store())
            | ast.Call(func=ast.Name(id="wait_until"))
            | ast.FunctionDef(body=[ast.Pass()] | [ast.Expr(value=ast.Constant()), ast.Pass()])
        ):
            return True
    return False


def _check_pair(name: str, *parts: ir.Expr) -> None:
    if found := beyond_pair(*parts):
        message = f"`{name}(self, other)` can read only those two tasks"
        help = f'to read the whole state, write `{name}(self)` and give the class `theory="system"`'
        raise Refusal("not-pairwise", message, found.span, help)
