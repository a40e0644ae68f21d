"""The library: what each command of the command line calls.

Stages are imported where they are used, since Z3 and numpy are slow to load.
"""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from types import ModuleType, UnionType
from typing import TYPE_CHECKING, Any, cast

from acl2gen import clock, config
from acl2gen.diagnostics import Diagnostic, Progress, ToolError, UsageError, quiet
from acl2gen.results import TIME_LIMIT, Report, SystemResult, Verdict, reported
from acl2gen.storage import CACHE_ADVICE, cache_folder
from acl2gen.trusted import ir
from acl2gen.versions import version

if TYPE_CHECKING:
    from acl2gen.trusted.certifier import Options

StrPath = str | os.PathLike[str]
Source = StrPath | ir.Model | type | ModuleType
Models = Source | Iterable[Source] | None
"""Files, folders of them, classes, modules, or what `load` returned. None is the project's."""
Names = str | Sequence[str]
Interim = Callable[[Report], object] | None
"""Receives all that is known, whenever that may have grown."""

_RECURSION_LIMIT = 50_000
_A_MODEL = "a path, a class or a module"


@contextmanager
def deep_recursion() -> Iterator[None]:
    """The front end bounds the depth of expressions, but above Python's default limit."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _RECURSION_LIMIT))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


@contextmanager
def blaming_the_cache() -> Iterator[None]:
    """Turns a failure to write in the cache into an error that names the setting."""
    try:
        yield
    except OSError as error:
        if not isinstance(error.filename, str | Path):
            raise
        folder, path = cache_folder(), Path(error.filename)
        if not (path.is_relative_to(folder) or path in folder.parents):
            raise
        message = f"the cache {folder} cannot be written: {error.strerror}"
        raise ToolError(Diagnostic("environment", message, help=CACHE_ADVICE)) from error


def load(models: Models = None) -> tuple[ir.Model, ...]:
    """Run and compile model files, and compile classes and modules as they are.

    Raises `ModelError`, with every error found, if one is not a valid model.
    """
    from acl2gen.trusted.frontend import load_models

    given = _listed(models, str | os.PathLike | ir.Model | type | ModuleType, _A_MODEL)
    loaded = tuple(each for each in given if isinstance(each, ir.Model))
    live = [each for each in given if isinstance(each, type | ModuleType)]
    paths = [Path(each) for each in given if not isinstance(each, ir.Model | type | ModuleType)]
    files = config.load().models(paths) if paths or not given else ()
    return (*loaded, *(load_models([*files, *live]) if files or live else ()))


def systems_of(models: Iterable[ir.Model], names: Names = ()) -> list[ir.System]:
    """The models' systems, or those of them that are named."""
    names = _listed(names)
    every = list({each.origin: each for model in models for each in model.systems}.values())
    _require_known("system", names, [each.name for each in every])
    return [each for each in every if not names or each.name in names]


def task_count(system: ir.System, asked: int | None, among_others: bool) -> int | None:
    """One number is asked of all systems, so among others a fixed count prevails."""
    return system.tasks if system.tasks and (among_others or not asked) else asked


def _listed(given: object, kind: type | UnionType = str, noun: str = "a name") -> list[Any]:
    """One thing of that kind, or several."""
    is_one = isinstance(given, kind) or not isinstance(given, Iterable | None)
    items = [given] if is_one else list(cast(Iterable[object], given or ()))
    for each in items:
        if not isinstance(each, kind):
            raise UsageError(Diagnostic("usage", f"expected {noun}, not {each!r}"))
    return items


def _require_known(noun: str, names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in names:
        if name not in choices:
            advice = f"there are: {', '.join(choices)}"
            raise UsageError(Diagnostic(f"unknown-{noun}", f"no {noun} is {name!r}", help=advice))


def _versions() -> dict[str, str]:
    return {"acl2gen": version("acl2gen"), "z3": version("z3-solver")}


def _require_time(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise UsageError(Diagnostic("usage", f"the time limit must be above 0, not {time_limit}"))


@dataclass(frozen=True)
class _Reporter:
    models: Sequence[ir.Model]
    systems: Sequence[ir.System]
    interim: Interim

    def __call__(self, results: Iterable[SystemResult], goal: Verdict = Verdict.BOUNDED) -> Report:
        from acl2gen.checker.caveats import with_caveats

        whole = map(with_caveats, self.systems, results)
        shown = tuple(replace(each, claims=reported(each.claims)) for each in whole)
        hashes = {file: digest for model in self.models for file, digest in model.sources.items()}
        return Report(shown, goal, _versions(), hashes)

    def tell(self, results: Iterable[SystemResult]) -> None:
        if self.interim:
            self.interim(self(results))


@deep_recursion()
def check(
    models: Models = None,
    *,
    tasks: int | None = None,
    settings: Mapping[str, int] | None = None,
    depth: int | None = None,
    max_states: int | None = None,
    max_memory: int | None = None,
    systems: Names = (),
    claims: Names = (),
    budget: float = 1.0,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress = quiet,
    interim: Interim = None,
) -> Report:
    """Check claims without ACL2: by SMT for every number of tasks, and by search for a few.

    With `tasks`, only search, for that number in each `Many` role and the lowest value of each
    parameter; `settings` overrides either by name. `depth`, `max_states` and `max_memory` (in
    megabytes) bound it. `systems` and `claims` select by name, and `claims` also by kind. `budget`
    scales the effort spent on inference, and 0 turns it off. `time_limit` is in CPU seconds, for
    each system.
    """
    _require_time(time_limit)
    loaded, names = load(models), _listed(claims)
    chosen = systems_of(loaded, systems)
    known = (word for each in chosen for claim in each.claims for word in (claim.kind, claim.name))
    _require_known("claim", names, (*known, ir.WELL_FORMED))
    report = _Reporter(loaded, chosen, interim)

    def selects(claim: ir.Claim) -> bool:
        return not names or claim.kind in names or claim.name in names

    bounded = depth is not None or max_states is not None or max_memory is not None
    if tasks is None and not bounded and not settings:
        from acl2gen.checker import Checker

        checker = Checker(
            budget,
            for_books=False,
            seed=seed,
            progress=progress,
            time_limit=time_limit,
            selects=selects,
        )
        return report(checker.results(chosen, report.tell))

    from acl2gen.checker.exploring import Bounds, explore_each
    from acl2gen.search.settings import require_known, sizes_every_role

    given = dict(settings or {})
    require_known(chosen, given)
    counts = [
        task_count(each, tasks, len(chosen) > 1)
        or int(tasks is None and sizes_every_role(each, given))
        for each in chosen
    ]
    if tasks is None and not all(counts):
        message = f"{'a bound on the search' if bounded else 'a setting'} needs a number of tasks"
        raise UsageError(Diagnostic("usage", message, help="add --tasks N"))
    # A bound of the user's own replaces the default ones, of which the clock is one.
    seconds = inf if bounded and time_limit is None else clock.seconds_for(time_limit)
    bounds = Bounds(depth, max_states, max_memory and max_memory << 20, seconds, seed, given)
    asked = list(zip(chosen, counts, strict=True))
    results = explore_each(asked, selects, bounds, progress, report.tell)
    within_bounds = bounded and not any(each.stopped_by for each in results)
    return report(results, Verdict.BOUNDED if within_bounds else Verdict.HOLDS)


@deep_recursion()
def emit(
    models: Models = None,
    out: StrPath | None = None,
    *,
    unchecked: bool = False,
    force: bool = False,
    check_only: bool = False,
    templates: StrPath | None = None,
    budget: float = 1.0,
    time_limit: float | None = None,
    cache: bool = True,
    progress: Progress = quiet,
    interim: Interim = None,
) -> Report:
    """Write books and a manifest for the claims that pass the pre-check, or all if `unchecked`.

    Raises `UsageError` rather than overwrite a file that it did not write or that was edited,
    unless `force`. With `check_only` it writes nothing, and raises if the folder is out of date.
    """
    from acl2gen import emitter
    from acl2gen.checker import Checker
    from acl2gen.emitter.project import Project

    _require_time(time_limit)
    loaded, settings = load(models), config.load()
    folder = settings.out if out is None else Path(out)
    overrides = settings.templates if templates is None else Path(templates)
    checker = Checker(budget, cache, progress=progress, time_limit=time_limit, from_graph=True)
    report = _Reporter(loaded, systems_of(loaded), interim)
    results = checker.results(report.systems, report.tell)
    drawn: list[Project] = []

    def draw_up() -> None:
        drawn.append(
            emitter.draw_up(
                loaded, checker, folder, _versions(), unchecked=unchecked, templates=overrides
            )
        )

    if clock.supervise(draw_up, checker.time_left(), forcibly=False):
        note = (
            "The time limit cut short the choice of samples, so other runs may write other books."
        )
        results = [replace(x, notes=(*x.notes, note), stopped_by=TIME_LIMIT) for x in results]
    (project,) = drawn
    if check_only:
        emitter.require_current(project, folder)
    else:
        emitter.write(project, folder, force)
    return report(results)


@deep_recursion()
@blaming_the_cache()
def certify(
    out: StrPath | None = None, options: "Options | None" = None, *, progress: Progress = quiet
) -> Report:
    """Have ACL2 certify what `emit` wrote.

    Raises `UsageError` if the books are stale or edited, and `ToolError` if ACL2 cannot be run.
    """
    from acl2gen.installation.discovery import connect
    from acl2gen.trusted import staleness

    folder = config.load().out if out is None else Path(out)
    return staleness.certify(folder, connect, options, progress)


@deep_recursion()
@blaming_the_cache()
def prove(
    models: Models = None,
    out: StrPath | None = None,
    options: "Options | None" = None,
    *,
    unchecked: bool = False,
    force: bool = False,
    templates: StrPath | None = None,
    budget: float = 1.0,
    time_limit: float | None = None,
    progress: Progress = quiet,
    interim: Interim = None,
) -> Report:
    """`emit`, then `certify`."""
    from acl2gen.installation.discovery import connect
    from acl2gen.trusted import staleness

    loaded, folder = load(models), config.load().out if out is None else Path(out)
    emitted = emit(
        loaded,
        folder,
        unchecked=unchecked,
        force=force,
        templates=templates,
        budget=budget,
        time_limit=time_limit,
        cache=options is None or options.cache,
        progress=progress,
        interim=interim,
    )
    return staleness.certify(folder, connect, options, progress, interim, loaded, emitted)


@deep_recursion()
def infer(
    models: Models = None,
    *,
    systems: Names = (),
    budget: float = 1.0,
    time_limit: float | None = None,
    cache: bool = True,
    progress: Progress = quiet,
    interim: Interim = None,
) -> Report:
    """The pre-check of `emit`, which leaves what it inferred in each result's `inferred`."""
    from acl2gen.checker import Checker

    _require_time(time_limit)
    loaded = load(models)
    checker = Checker(budget, cache, progress=progress, time_limit=time_limit)
    report = _Reporter(loaded, systems_of(loaded, systems), interim)
    return report(checker.results(report.systems, report.tell))
