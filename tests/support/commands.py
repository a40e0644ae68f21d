"""Runs acl2gen's commands in this process, and finds claims in what they report."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from acl2gen import cli
from tests.support import acl2
from tests.support.sources import model_text

ROOT = Path(__file__).resolve().parents[2]
BAKERY = ROOT / "models/bakery.py"
RING = ROOT / "tests/proofs/models/ring.py"


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def document(self):
        return json.loads(self.out)

    def system(self, name=None):
        """The system of that name, else the last."""
        return [each for each in self.document["systems"] if name in (None, each["name"])][-1]

    def claim(self, name, system=None):
        return next(each for each in self.system(system)["claims"] if each["name"] == name)

    def verdicts(self, system=None):
        return {each["name"]: each["verdict"] for each in self.system(system)["claims"]}


def text(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = cli.run([str(each) for each in arguments])
    return Ran(status, out.getvalue(), err.getvalue())


def command(*arguments):
    return text(*arguments, "--json")


def with_acl2(*arguments):
    """`certify` or `prove`, on the local ACL2."""
    acl2.engine()
    return command(*arguments, "--backend", "local", "--jobs", "1")


def write_model(folder, source, name="model.py"):
    path = Path(folder) / name
    path.write_text(model_text(source), encoding="utf-8")
    return path


def edited(base, folder, *edits):
    """A copy of a model in which each (old, new) is replaced, once."""
    source = base.read_text()
    for old, new in edits:
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    return write_model(folder, source, base.name)


def gallery_model(name):
    """The gallery's file of that name, whatever its subject."""
    (path,) = (ROOT / "models").rglob(f"{name}.py")
    return path


def released_model(name):
    """Likewise, but as the first release had it, if the gallery's has been rewritten since."""
    path = ROOT / f"tests/released/{Path(name).name}.py"
    return path if path.exists() else gallery_model(name)
