"""What users of acl2gen can rely on, as lines of text. A later release may add lines, and no more.

    RELEASE/.venv/bin/python tests/compatibility/surface.py > tests/compatibility/released.txt

It uses only what the first release has, so that it runs under either.
"""

import dataclasses
import enum
import inspect
import io
import json
import re
import shutil
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import acl2gen
from acl2gen import cli, config, resources

MODELS = Path(__file__).resolve().parents[2] / "models"
# Both theories of progress, a chain of refinements, and false claims.
SAMPLE = ("bakery.py", "three_levels.py", "ticket_lock.py", "broken/check_then_flag.py")
RUNS = (
    "check check_then_flag.py",
    "check check_then_flag.py --no-infer --tasks 2",
    "check ticket_lock.py --claim nope",
    "check weak.py --no-infer",
    "infer weak.py",
    "simulate ticket_lock.py",
    "explain bakery.py ticket_lock.py",
    "emit bakery.py three_levels.py ticket_lock.py --out all",
    "emit ticket_lock.py --out all --check",
    "init project --ci github",
)
WEAK = """
from acl2gen import Task, invariant, step

class Weak(Task, progress=False):
    x: int = 0
    y: int = 0

    @step
    def count(self):
        self.x, self.y = self.x + self.y, self.y + 1

    @invariant
    def natural(self):
        return self.x >= 0
"""


def library():
    for name in acl2gen.__all__:
        value = getattr(acl2gen, name)
        yield f"export {name}"
        if inspect.isclass(value) and issubclass(value, enum.Enum):
            yield from (f"export {name}.{each.name} = {each.value}" for each in value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"export {name} is {each.__name__}" for each in value.__mro__[1:])
        elif inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from _parameters(name, value)
    yield from (f"setting {x.name} = {x.default!r}" for x in dataclasses.fields(config.Settings))


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"export {name}({each.name})"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"export {name}({each.name}) is argument {place}"
        if isinstance(each.default, int | float | str | None):
            yield f"export {name}({each.name}) = {each.default!r}"


def flags():
    for name in cli.COMMANDS:
        for each in import_module(f"acl2gen.cli.{name}").command.params:
            for flag in (*each.opts, *each.secondary_opts):
                yield f"flag {name} {flag}"
                choices = getattr(each.type, "choices", ())
                yield from (f"flag {name} {flag} {choice}" for choice in choices)


def templates():
    for path in sorted(resources.TEMPLATES.glob("*.lisp.j2")):
        blocks = re.findall(r"{% block (\w+)", path.read_text())
        yield from (f"template {path.name} {each}" for each in blocks)


def outputs():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for each in SAMPLE:
            shutil.copy(MODELS / each, ".")
        Path("weak.py").write_text(WEAK)
        for run in RUNS:
            with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
                status = cli.run([*run.split(), "--json"])
            document = json.loads(out.getvalue())
            yield f"run {run}: exits {status}"
            yield from (f"json {run.split()[0]} {each}" for each in _keys(document))
            yield from (f"run {run}: {each}" for each in _answers(document))
        yield from _books(Path("all"))


def _keys(value, path=""):
    """Under some keys are the names of a model's fields, or of files."""
    if isinstance(value, list):
        yield from (key for each in value for key in _keys(each, f"{path}[]"))
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}" + f" {type(each).__name__}" * (each is not None)
            if key not in ("models", "changes", "before", "after", "shared", "values"):
                yield from _keys(each, f"{path}.{key}")


def _answers(document):
    yield from (f"error {each['code']}" for each in document.get("errors", ()))
    for system in document.get("systems", ()):
        for each in (*system.get("claims", ()), *system.get("corollaries", ())):
            parts = (each[key] for key in ("kind", "name", "line", "verdict", "book", "theorem"))
            yield " ".join(map(str, (system["name"], *filter(None, parts))))
        for each in system.get("obligations", ()):
            yield f"{system['name']} obligation {each['name']}"


def _books(out):
    for system in json.loads((out / "manifest.json").read_text())["systems"]:
        for each in (*system["claims"], *system["corollaries"]):
            statement = " ".join(each["statement"].split())
            yield f"theorem {each['book']} {each['theorem']} {statement}"
        yield from (f"definition {each.split()[1].rstrip(')')}" for each in system["definitions"])
        yield from (f"book {x.parent.name}/{x.name}" for x in out.glob(f"{system['key']}/*.lisp"))


PARTS = (library, flags, templates, outputs)

if __name__ == "__main__":
    for part in PARTS:
        print(f"# {part.__name__}", *sorted(set(part())), sep="\n")
