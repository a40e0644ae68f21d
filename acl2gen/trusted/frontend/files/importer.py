"""Runs a model file apart from every other, from its source alone, and leaves nothing behind."""

import importlib
import os
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from acl2gen import language
from acl2gen.trusted.frontend.files.packages import ANONYMOUS, Package, import_roots, package_of
from acl2gen.trusted.frontend.files.sources import Sources, is_library
from acl2gen.trusted.frontend.refusal import Refusal, did_you_mean

_TYPES = ("Ghost", "Many", "Role", "Shared", "Step", "System", "Task")
_LANGUAGE = (*_TYPES, "parameter", *language.MARKS)
_import_state = threading.RLock()


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, sources: Sources) -> None:
        super().__init__(name, path)
        self._sources = sources

    def get_code(self, fullname: str) -> CodeType:
        return self._sources.read(self.path).code


class _Finder:
    """Takes over the user's own modules, so that no bytecode is read or written for them."""

    def __init__(self, sources: Sources, package: str) -> None:
        self._sources = sources
        self._package = package
        self.names = {package: None}
        """In the order of their import."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = None if name in sys.builtin_module_names else PathFinder.find_spec(name, path)
        if spec and spec.origin is None:
            self.names[name] = None
        if not (spec and spec.origin and spec.origin.endswith(".py")):
            return None
        if is_library(spec.origin) and not name.startswith(f"{self._package}."):
            return None
        self.names[name] = None
        spec.loader = _Loader(name, spec.origin, self._sources)
        return spec


@contextmanager
def imported(path: Path, sources: Sources) -> Iterator[list[ModuleType]]:
    """The model's module, then the user's modules that it imports: importable until the exit."""
    source = sources.read(path)
    file = Path(os.path.normpath(path.absolute()))
    package = package_of(file, source.tree)
    with _import_state, _own_modules(file.parent, package, sources) as finder:
        try:
            with redirect_stdout(sys.stderr):
                parent = _import_parent(file, package, sources)
                name = f"{parent}.{file.stem.replace('.', '_')}"
                module = sys.modules.get(name)  # The package may have imported it.
                if module is None or vars(module).get("__file__") != str(file):
                    module = sys.modules[name] = ModuleType(name)
                    module.__file__, module.__package__ = str(path.absolute()), parent
                    finder.names[name] = None
                    language.made_by(vars(module))
                    exec(source.code, vars(module))
        except (Refusal, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise _raised(error, sources) from None
        others = [sys.modules.get(name) for name in finder.names]
        yield [module, *(x for x in others if isinstance(x, ModuleType) and x is not module)]


def _import_parent(file: Path, package: Package, sources: Sources) -> str:
    """Import the packages that hold the file, and name the innermost."""
    spec = None
    if package.init:
        loader = _Loader(package.name, str(package.init), sources)
        spec = spec_from_file_location(package.name, package.init, loader=loader)
    spec = spec or ModuleSpec(package.name, None, is_package=True)
    spec.submodule_search_locations = [str(package.folder)]
    top = sys.modules[package.name] = module_from_spec(spec)
    if package.init:
        loader.exec_module(top)
    name = ".".join((package.name, *file.parent.relative_to(package.folder).parts))
    importlib.import_module(name)
    return name


@contextmanager
def _own_modules(folder: Path, package: Package, sources: Sources) -> Iterator[_Finder]:
    finder = _Finder(sources, package.name)
    roots = import_roots(folder)
    siblings = {each.stem for each in folder.glob("*.py")} - {"acl2gen", "__main__"}
    prefixes = tuple(os.path.join(each, "") for each in (folder, *roots))  # noqa: PTH118
    stale = [
        name
        for name, module in list(sys.modules.items())
        if name in siblings
        or name.partition(".")[0] in (package.name, ANONYMOUS)
        or _is_from(prefixes, name, module)
    ]
    hidden = {name: sys.modules.pop(name) for name in stale}
    search_path = sys.path[:]
    sys.path[:] = [str(folder), *search_path, *map(str, roots)]
    sys.meta_path.insert(0, finder)
    importlib.invalidate_caches()
    try:
        yield finder
    finally:
        sys.meta_path.remove(finder)
        sys.path[:] = search_path
        for name in finder.names:
            sys.modules.pop(name, None)
        sys.modules.update(hidden)


def _is_from(folders: tuple[str, ...], name: str, module: object) -> bool:
    """Whether the calling program has already imported this module, perhaps before an edit."""
    if not isinstance(module, ModuleType) or name.partition(".")[0] in ("__main__", "acl2gen"):
        return False
    place = vars(module).get("__file__")
    if place is None:
        with suppress(KeyError, TypeError):  # A namespace package has only its folders.
            place = next(iter(vars(module)["__path__"]), None)
    return isinstance(place, str) and place.startswith(folders) and not is_library(place)


def _raised(error: BaseException, sources: Sources) -> Refusal:
    span = None
    for frame, line in traceback.walk_tb(error.__traceback__):
        if source := sources.known(frame.f_code.co_filename):
            span = source.line(line)
    if isinstance(error, SystemExit):
        help = 'put the exit under `if __name__ == "__main__":`'
        return Refusal("import-exit", "the model exits when it is imported", span, help)
    detail = f": {error}" if str(error) else ""
    message = f"importing the model raised {type(error).__name__}{detail}"
    return Refusal("import-error", message, span, _advice(error))


def _advice(error: BaseException) -> str | None:
    if isinstance(error, NameError) and error.name:
        if error.name in _LANGUAGE:
            return f"add `from acl2gen import {error.name}`"
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        known = (*frame.f_globals, *frame.f_locals)
        return did_you_mean(error.name, known, "define it above this line")
    if isinstance(error, AttributeError) and error.name:
        return did_you_mean(error.name, dir(error.obj))
    if isinstance(error, ImportError) and error.name == "acl2gen":
        return did_you_mean(str(error).split("'")[1], (*_LANGUAGE, *dir(language)))
    if isinstance(error, TypeError) and str(error).startswith("invariant()"):
        return "write `@invariant`, with no parentheses"
    if isinstance(error, TypeError) and str(error).startswith("step()"):
        return "`@step` takes `fair=`, `recurs=` and `rank=`"
    return None
