"""The audited theorems about an image say that no map on the way raises."""

from acl2gen.trusted import manifest
from tests.support.commands import with_acl2, write_model

CHAIN = """
class Top(Task, progress=False):
    y: int = 0
    @step
    def u(self): pass
    @step
    def v(self): pass
    @invariant
    def zero(self): return self.y == 0
class Middle(Task):
    d: int = 1
    @step
    def u(self): self.d = 1
    @step
    def v(self): pass
    @invariant
    def one(self): return self.d == 1
    @refines(Top)
    def up(self): return Top(loc=Top.u if self.at(Middle.u) else Top.v, y=0 // self.d)
class Bottom(Middle):
    @refines(Middle)
    def down(self):
        return Middle(loc=Middle.u if self.at(Bottom.u) else Middle.v, d=1 + 0 // self.d)
"""


def test_refinements_and_their_corollaries_state_it(tmp_path):
    options = ("--no-infer", "--out", tmp_path / "books")
    assert with_acl2("prove", write_model(tmp_path, CHAIN), *options).status == 0
    bottom = manifest.read(tmp_path / "books").systems[-1]
    stated = {x.name: x.statement for x in (*bottom.claims, *bottom.corollaries)}
    for name in ("down", "down.one", "down.up", "down.up.zero"):
        assert "(not (bottom.down/raises self w))" in stated[name]
        assert ("(not (middle.up/raises self w))" in stated[name]) == (".up" in name)
