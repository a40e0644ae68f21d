"""For each model: the lines written, the parts inferred, the time, the steps and the verdicts."""

import argparse
import ast
import re
import tempfile
from pathlib import Path
from typing import Any

from measuring import ROOT, acl2gen, correct_models, new_cache, print_header, print_row

GALLERY = ROOT / "models"
LARGE_LIMIT = ("--time-limit", 200)


def code_lines(model: Path) -> int:
    """Without blank lines, comments and docstrings."""
    source = model.read_text()
    prose = {
        line
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        for line in range(node.lineno, (node.end_lineno or node.lineno) + 1)
    }
    lines = enumerate(source.splitlines(), 1)
    return sum(at not in prose and line.strip()[:1] not in ("", "#") for at, line in lines)


def inferred_parts(systems: list[Any]) -> str:
    source = "\n".join(each["inferred"] or "" for each in systems)
    count = source.count("@invariant")
    measures = re.findall(
        r"def (nlock|noblk|nstrv|starver|pending|rank|helper)(?:_of_\w+)?\(", source
    )
    parts = [f"{count} invariant{'s' * (count > 1)}"] * bool(count) + list(dict.fromkeys(measures))
    return ", ".join(parts) or "nothing"


def verdicts(systems: list[Any]) -> str:
    found: dict[str, dict[str, None]] = {}
    for claim in (each for system in systems for each in system["claims"]):
        kind = "safety" if claim["kind"] == "invariant" else claim["kind"]
        found.setdefault(claim["verdict"], {})[kind] = None
    if len(found) == 1:
        return f"all {next(iter(found))}"
    return "; ".join(f"{', '.join(kinds)} {verdict}" for verdict, kinds in found.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="by default, all under models/")
    correct = correct_models()
    every = [*correct, *sorted(set(GALLERY.rglob("*.py")) - set(correct))]
    print_header("model", "lines", "inferred", "emit, s", "certify, s", "prover steps", "verdicts")
    with tempfile.TemporaryDirectory() as scratch:
        cache, out = new_cache(Path(scratch, "cache")), Path(scratch, "books")
        for model in parser.parse_args().models or every:
            patience = LARGE_LIMIT if model.parent.name == "large" else ()
            emit = acl2gen("emit", model, "--out", out, *patience, cache=cache, allow=1)
            certify = acl2gen("certify", "--out", out, "--jobs", 1, cache=cache, allow=1)
            systems = certify.document["systems"]
            print_row(
                model.resolve().as_posix().removeprefix(f"{GALLERY}/").removesuffix(".py"),
                code_lines(model),
                inferred_parts(emit.document["systems"]),
                emit.cpu_seconds,
                certify.cpu_seconds,
                sum(each["prover_steps"] or 0 for each in systems),
                verdicts(systems),
            )


if __name__ == "__main__":
    main()
