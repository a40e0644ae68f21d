"""Community books: small ones that stand in for Sumners', and a model that names another."""

from acl2gen.trusted.certifier.scripts import THEORY
from tests.support import tiny

STAND_INS = {
    "shapes/package.lsp": '(defpkg "SHAPES" *acl2-exports*)',
    "shapes/portcullis.acl2": '(ld "package.lsp")\n(certify-book "portcullis"\n ? t)',
    "shapes/portcullis.lisp": '(in-package "SHAPES")',
    "shapes/cert.acl2": '(include-book "portcullis")\n; cert-flags: ? t',
    "shapes/square.lisp": '(in-package "SHAPES") (defun square (x) (* x x))',
    f"{THEORY}.lisp": """(in-package "ACL2")
        (include-book "shapes/square"
                      :dir :system)
        ; (include-book "other/false" :dir :system)
        (defun fourth-power (x) (shapes::square (shapes::square x)))""",
    "other/extra.lisp": '(in-package "ACL2") (defun extra (x) x)',
    "other/false.lisp": '(in-package "ACL2") (defthm false nil :rule-classes nil)',
}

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


def write_stand_ins(folder):
    for name, text in STAND_INS.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def certify_with_arithmetic_5(folder, *options):
    (folder / "squares.py").write_text(_MODEL)
    return tiny.finish(tiny.start(folder, "prove", "squares.py", "--json", *options), timeout=1800)
