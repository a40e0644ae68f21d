"""mypy accepts every example."""

import re
from pathlib import Path

from mypy import api

ROOT = Path(__file__).parents[2]
UNKNOWABLE = ("assignment", "union-attr", "arg-type")
FOLDERS = ("models", "tests/frontend/published", "tests/examples")


def test_mypy_accepts_the_examples(tmp_path, monkeypatch):
    files = [each for folder in FOLDERS for each in sorted((ROOT / folder).rglob("*.py"))]
    texts = {
        "_".join(x.relative_to(ROOT).with_suffix("").parts): x.read_text("utf-8") for x in files
    }
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))):
        blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        models = (x for x in blocks if re.search(r"^from acl2gen import.*^class ", x, re.S | re.M))
        texts |= {f"{page.stem}_{at}": text for at, text in enumerate(models)}
    assert len(texts) > len(files) > 30
    for name, text in texts.items():
        (tmp_path / f"{name}.py").write_text(text, "utf-8")
    # The language alone is a small part of the package, and so quick to check.
    (package := tmp_path / "acl2gen").mkdir()
    for name in ("__init__.py", "language.py"):
        (package / name).write_text((ROOT / "acl2gen" / name).read_text("utf-8"), "utf-8")
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-acl2gen]\nignore_errors = True\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(ROOT / "models"))
    # In a body, mypy does not take `self` for a `Self`, nor `wait_until` for a test.
    bodies = ["--check-untyped-defs", *(f"--disable-error-code={x}" for x in UNKNOWABLE)]
    for options in ([], bodies):
        said, _, status = api.run([*options, "--no-site-packages", "."])
        assert status == 0, said
