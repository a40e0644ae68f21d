"""A model that names a community book that the library does not include."""

from tests.support import tiny

_MODEL = """
from acl2gen import Task, invariant, step


class Squares(Task, progress=False, books=("system:arithmetic-5/top",)):
    n: int = 0

    @step
    def grow(self):
        self.n += 1

    @invariant
    def counts(self):
        return self.n >= 0
"""


def certify_with_arithmetic_5(folder, *options):
    (folder / "squares.py").write_text(_MODEL)
    return tiny.finish(tiny.start(folder, "prove", "squares.py", "--json", *options), timeout=1800)
