"""Collects models as pytest tests, one for each claim.

It does nothing until `--acl2gen MODE` or the setting `acl2gen = MODE` turns it on, and so it
imports the rest of acl2gen only then.
"""

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from acl2gen.results import Report, SystemResult
    from acl2gen.trusted.frontend.files.loading import Loaded
    from acl2gen.trusted.ir import Claim, Model, System

_MODES = ("check", "prove")
_HELP = "test each claim of the project's models: check (no ACL2), or prove (ACL2 certifies it)"
_MODELS = pytest.StashKey[frozenset[Path]]()
_LOADED = pytest.StashKey[dict[Path, "Loaded"]]()
_RESULTS = pytest.StashKey[list["SystemResult"]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--acl2gen", choices=_MODES, help=_HELP)
    parser.addini("acl2gen", _HELP, default="")


def _mode(config: pytest.Config) -> str:
    return str(config.getoption("acl2gen") or config.getini("acl2gen"))


def pytest_configure(config: pytest.Config) -> None:
    config.stash[_MODELS] = frozenset()
    if not _mode(config):
        return
    if _mode(config) not in _MODES:
        raise pytest.UsageError(f"the setting acl2gen must be {' or '.join(_MODES)}")
    from acl2gen.config import load
    from acl2gen.diagnostics import Acl2genError

    try:
        models = [each.resolve() for each in load().models()]
    except Acl2genError as error:
        raise pytest.UsageError(f"acl2gen: {error}") from None
    config.stash[_MODELS] = frozenset(models)
    if config.args_source is pytest.Config.ArgsSource.TESTPATHS:
        searched = [Path(each).resolve() for each in config.args]
        config.args += [str(x) for x in models if not any(map(x.is_relative_to, searched))]


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    is_model = file_path.resolve() in parent.config.stash[_MODELS]
    return ModelFile.from_parent(parent, path=file_path) if is_model else None


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makemodule(module_path: Path, parent: pytest.Collector) -> Any:
    """Keeps pytest from also importing, as a test module, a model named on the command line."""
    is_model = module_path.resolve() in parent.config.stash[_MODELS]
    return _NoTests.from_parent(parent, path=module_path) if is_model else None


def _loaded(config: pytest.Config) -> "dict[Path, Loaded]":
    """All of the project's models are loaded together, as one may be a library for another."""
    from acl2gen.trusted.frontend import load_each

    if _LOADED not in config.stash:
        paths = sorted(config.stash[_MODELS])
        run = load_each([Path(os.path.relpath(each)) for each in paths])
        config.stash[_LOADED] = dict(zip(paths, run, strict=True))
    return config.stash[_LOADED]


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    run = config.stash.get(_LOADED, {}).values()
    noted = (*(x for each in run for x in each.systems), *config.stash.get(_RESULTS, ()))
    notes = dict.fromkeys(f"{each.name}: {note}" for each in noted for note in each.notes)
    if notes:
        terminalreporter.section("acl2gen notes")
        terminalreporter.line("\n".join(notes))


class _NoTests(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        return iter(())


class ModelFile(pytest.File):
    models: "tuple[Model, ...]"

    def collect(self) -> Iterator[pytest.Item]:
        loaded = _loaded(self.config)[self.path.resolve()]
        if errors := loaded.errors.in_order():
            raise self.CollectError("\n".join(map(str, errors)))
        self.models = (loaded.model,)
        for system in loaded.systems:
            for claim in system.claims or (system.well_formed,):
                name = claim.name if claim.kind == claim.name else f"{claim.kind}-{claim.name}"
                yield ClaimItem.from_parent(
                    self, name=f"{system.name}::{name}", system=system, claim=claim
                )

    @cached_property
    def outcome(self) -> "Report | str":
        """One run serves all of the file's claims. A string says why there is no report."""
        from acl2gen import api
        from acl2gen.diagnostics import Acl2genError

        try:
            if _mode(self.config) == "check":
                report = api.check(self.models)
            else:
                with TemporaryDirectory(prefix="acl2gen-") as out:
                    report = api.prove(self.models, out)
        except Acl2genError as error:
            return str(error)
        self.config.stash.setdefault(_RESULTS, []).extend(report.systems)
        return report


class ClaimItem(pytest.Item):
    def __init__(self, *, system: "System", claim: "Claim", **node: Any) -> None:
        super().__init__(**node)
        self.system, self.claim = system, claim

    def runtest(self) -> None:
        from acl2gen.report import text

        assert isinstance(self.parent, ModelFile)
        report = self.parent.outcome
        if isinstance(report, str):
            pytest.fail(report, pytrace=False)
        # An imported specification may share its name with another system.
        results = [
            each
            for system in report.systems
            for each in system.claims
            if (system.name, each.kind, each.name)
            == (self.system.name, self.claim.kind, self.claim.name)
            and Path(system.file).resolve() == Path(self.system.span.file).resolve()
        ]
        if not results:
            pytest.fail("the report says nothing of this claim", pytrace=False)
        for result in results:
            if text.falls_short(result, report):
                title = f"{text.title(result)} is {result.verdict}"
                pytest.fail(f"{title}\n{text.evidence_with_trace(result)}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return Path(self.claim.span.file).absolute(), self.claim.span.line - 1, self.name
