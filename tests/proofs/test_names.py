"""Names and text stay names and text."""

import xml.etree.ElementTree as ET

from tests.support.commands import command, text, with_acl2, write_model

HOSTILE = r'''
class List(Enum):
    nil = 0
    Nil = 1
    é = 2


class Spec(Task, progress=False):
    """|# ) " {{ 1 + }} <script> \x1b[2J
    (defaxiom oops nil) #|"""

    t: bool = False

    @step
    def init_(self):
        self.t = not self.t


class Impl(Task):
    t: bool = False
    nil: int = 0
    state: List = List.nil
    k: int = 0
    pos: int = 1
    Pos: int = 2
    größe: int = 0
    票: int = 0

    @step(recurs=True)
    def 走(self):
        pi = w = state = self.pos + self.Pos + self.k + self.größe + self.票 + self.nil
        self.k = 0 * (pi + w) * state + max(a.nil + w for a in self.tasks) - w
        self.t = not self.t
        self.state = List.Nil if self.state is List.nil else List.é

    @invariant
    def holds(self):
        return self.pos < self.Pos

    @invariant
    def Holds(self):
        return self.pos == 1

    @refines(Spec)
    def run(self):
        return Spec(loc=Spec.init_, t=self.t)
'''
NAMESAKE = """
class Impl(Task, progress=False):
    pos: int = 0

    @step
    def count(self):
        self.pos -= 1

    @invariant
    def holds(self):
        return self.pos {} 0
"""
ODD_FILE = 'a |# ) " {{ <script>\n\x1b[31m é.py'


def test_odd_names_are_certified(tmp_path):
    models = write_model(tmp_path, HOSTILE, ODD_FILE), write_model(tmp_path, NAMESAKE.format("<="))
    out, junit = tmp_path / "out", tmp_path / "junit.xml"
    ran = with_acl2("prove", *models, "--out", out, "--junit", junit)
    assert ran.status == 0, ran.out
    assert [each["name"] for each in ran.document["systems"]] == ["Spec", "Impl", "Impl"]
    assert len(ET.parse(junit).findall(".//testcase")) == 8
    for book in out.rglob("*.lisp"):
        assert not any(line.lstrip().startswith("(defaxiom") for line in book.open())
        assert "\x1b" not in book.read_text()


def test_odd_file_names_are_harmless_in_reports(tmp_path):
    model, page = write_model(tmp_path, NAMESAKE.format(">="), ODD_FILE), tmp_path / "page.html"
    ran = text("check", model, "--html", page, "--itf", tmp_path / "itf")
    assert ran.status == 1
    assert "\x1b" not in ran.out + ran.err
    assert "{{ <script>" not in page.read_text()
    assert [each.name for each in (tmp_path / "itf").iterdir()] == ["impl.holds.itf.json"]
    assert command("check", model).system()["file"].endswith(ODD_FILE)
