"""Runs the examples of the README and the manual.

A block that starts with a comment naming a file is saved as that file, and a `diff` block edits the
file that was saved last. Other Python is run. A `console` block has all of a command's output, but
for what `...` stands for.
"""

import re
import shlex

import pytest

from tests.support import acl2
from tests.support.commands import ROOT, text

PAGES = [
    page.relative_to(ROOT).as_posix()
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if re.search(r"(?m)^(```console|import acl2gen)$", page.read_text())
]


def plain(output):
    """Without the figures that any tuning of the search or of the proofs moves."""
    output = re.sub(r"[\d,]+ prover steps", "N prover steps", output)
    return re.sub(r"(?m)(^  searched .*\n)+", "  searched\n", re.sub(r"(?m) +$", "", output))


def assert_shows(command, expected):
    program, *arguments = shlex.split(command)
    assert program == "acl2gen"
    output = text(*arguments).out
    pattern = r"(?:.*\n)*?".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", plain(expected))))
    assert re.fullmatch(pattern, plain(output)), f"{command} prints\n{output}\nand not\n{expected}"


def patched(source, diff):
    for hunk in re.split(r"(?m)^@@.*\n", diff):
        lines = hunk.splitlines()
        old, new = ("".join(f"{x[1:]}\n" for x in lines if x[:1] != sign) for sign in "+-")
        assert not lines or source.count(old) == 1, hunk
        source = source.replace(old, new)
    return source


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for name, value in acl2.environment().items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models").symlink_to(ROOT / "models")
    ran, saved = 0, None
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text()):
        if named := re.match(r"[#;] (\w+\.(?:py|lisp))\n", block):
            (saved := tmp_path / named[1]).write_text(block)
        elif language == "diff":
            saved.write_text(patched(saved.read_text(), block))
        elif language == "python":
            exec(block, {})
            ran += 1
        elif language == "console":
            for session in re.split(r"(?m)^\$ ", block)[1:]:
                assert_shows(*session.split("\n", 1))
                ran += 1
    assert ran


def test_links_lead_somewhere():
    patterns = ("README.md", "docs/*.md", "models/*.md", "benchmarks/*/*.md")
    for page in (each for pattern in patterns for each in ROOT.glob(pattern)):
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text())
                slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"
