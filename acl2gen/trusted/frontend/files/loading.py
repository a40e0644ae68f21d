"""Loads the models of one run together: one may be a library, or a specification, for another."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from types import ModuleType

from acl2gen.diagnostics import Diagnostic, Span
from acl2gen.language import Role, System, Task
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.assembly.systems import Compiler
from acl2gen.trusted.frontend.declarations.shapes import Shapes
from acl2gen.trusted.frontend.files import siblings
from acl2gen.trusted.frontend.files.accounts import Account, Loose
from acl2gen.trusted.frontend.files.census import systems_in
from acl2gen.trusted.frontend.files.importer import imported
from acl2gen.trusted.frontend.files.live import IN_MEMORY, LiveSources
from acl2gen.trusted.frontend.files.sources import Source, Sources, shown
from acl2gen.trusted.frontend.refusal import Errors, Refusal

_OF_ONE_IMPORT = ("origin", "notes", "roles", "variables", "stack")

Given = Path | type | ModuleType


@dataclass
class Loaded:
    """What became of one file, class or module. A library has neither systems nor errors."""

    file: str
    sources: Sources
    errors: Errors = field(default_factory=Errors)
    start: Span | None = None
    systems: list[ir.System] = field(default_factory=list)
    is_library: bool = False
    imports: set[Path] = field(default_factory=set)
    loose: list[Loose] = field(default_factory=list)
    settled: set[Hashable] = field(default_factory=set)

    @property
    def model(self) -> ir.Model:
        return ir.Model(self.file, tuple(self.systems), self.sources.digests())

    def refuse(self, error: Diagnostic) -> None:
        self.errors.add(Refusal(error.code, error.message, error.span, error.help))


def load_each(given: Sequence[Given]) -> list[Loaded]:
    """Run and compile each once."""
    distinct = {x.resolve() if isinstance(x, Path) else x: x for x in given}
    with limits.deep_stack():
        run = [_from_file(x) if isinstance(x, Path) else _from_memory(x) for x in distinct.values()]
    _add_specifications(run)
    _close_accounts(run)
    if all(each.is_library and not each.errors.count for each in run):
        for each in run:
            help = "define `class Lock(Task):` with steps or actions; imported classes do not count"
            what = "module" if each.file == IN_MEMORY else "file"
            each.refuse(Diagnostic("no-system", f"this {what} defines no system", each.start, help))
    return run


def _from_file(path: Path) -> Loaded:
    loaded = Loaded(shown(path), Sources())
    with loaded.errors.collecting(), imported(path, loaded.sources) as modules:
        _compile(loaded, loaded.sources.read(path), modules)
    return loaded


def _from_memory(given: type | ModuleType) -> Loaded:
    loaded = Loaded(IN_MEMORY, LiveSources())
    with loaded.errors.collecting():
        if isinstance(given, ModuleType):
            file = vars(given).get("__file__")
            _compile(loaded, loaded.sources.find(file) if file else None, [given])
        elif issubclass(given, Task | System):
            _compile(loaded, None, [], given)
        else:
            is_role = issubclass(given, Role)
            help = "pass the `System` that has it" if is_role else f"write `{given.__name__}(Task)`"
            raise Refusal("no-system", f"`{given.__name__}` is not a Task", None, help)
    return loaded


def _compile(
    loaded: Loaded, source: Source | None, modules: Sequence[ModuleType], *classes: type
) -> None:
    loaded.start = source.line(1) if source else None
    shapes = Shapes(loaded.sources, loaded.errors, loaded.start or Span(IN_MEMORY, 1))
    compiler = Compiler(shapes)
    wanted = classes or systems_in(modules[0], source, shapes)
    loaded.systems = [system for cls in wanted if (system := compiler.system(cls))]
    loaded.is_library = not wanted
    loaded.imports = {each.path.resolve() for each in loaded.sources if each is not source}
    account = Account(shapes, compiler.units, modules)
    loaded.loose = [*account.loose, *siblings.notes([shapes.of(x.origin) for x in loaded.systems])]
    loaded.settled = account.settled


def _add_specifications(run: Sequence[Loaded]) -> None:
    """Make each specification a system of the run, once, wherever it is defined."""
    known = [system for each in run for system in each.systems]
    for each in run:
        for spec in list(_specifications(each.systems)):
            if not any(_is_same_system(spec, other) for other in known):
                known.append(spec)
                each.systems.append(spec)


def _specifications(systems: Sequence[ir.System]) -> Iterator[ir.System]:
    pending = list(systems)
    for system in pending:
        for refinement in system.refinements:
            yield refinement.spec
            if refinement.spec not in pending:
                pending.append(refinement.spec)


def _is_same_system(a: ir.System, b: ir.System) -> bool:
    """Each model runs its imports afresh, and may give them other constants."""
    if a.name != b.name or Path(a.span.file).resolve() != Path(b.span.file).resolve():
        return False
    pending: list[tuple[object, object]] = [(a, b)]
    seen = set()
    while pending:
        x, y = pending.pop()
        if type(x) is not type(y):
            return False
        if x is y or isinstance(x, Span) or (id(x), id(y)) in seen:
            continue
        if is_dataclass(x):
            seen.add((id(x), id(y)))
            names = (each.name for each in fields(x) if each.name not in _OF_ONE_IMPORT)
            pending += ((getattr(x, name), getattr(y, name)) for name in names)
        elif isinstance(x, Mapping) and isinstance(y, Mapping) and x.keys() == y.keys():
            pending += ((x[key], y[key]) for key in x)
        elif isinstance(x, tuple) and isinstance(y, tuple) and len(x) == len(y):
            pending += zip(x, y, strict=True)
        elif x != y:
            return False
    return True


def _close_accounts(run: Sequence[Loaded]) -> None:
    """Turn what no model of the run has checked into errors and notes."""
    settled = {key for each in run for key in each.settled}
    imports = {path for each in run for path in each.imports}
    hosts = [each for each in run if each.systems]
    noted: set[Hashable] = set()
    for each in sorted(run, key=lambda each: each.is_library):
        is_lent = each.is_library and Path(each.file).resolve() in imports
        for loose in each.loose:
            is_settled = loose.key in settled
            if loose.error and not (is_lent or (each.is_library and is_settled)):
                each.refuse(loose.error)
            elif hosts and not is_settled and not {loose.key, loose.note} & noted:
                noted |= {loose.key, loose.note}
                _add_note(each if each.systems else hosts[0], loose)


def _add_note(loaded: Loaded, loose: Loose) -> None:
    systems = loaded.systems
    old = next((each for each in systems if each.origin is loose.system), systems[0])
    renewed = {old: replace(old, notes=(*old.notes, loose.note))}

    def renew(system: ir.System) -> ir.System:
        """A refinement must go on holding the very system that the model lists."""
        if system not in renewed:
            maps = tuple(replace(each, spec=renew(each.spec)) for each in system.refinements)
            renewed[system] = replace(system, refinements=maps)
        return renewed[system]

    loaded.systems = list(map(renew, systems))
