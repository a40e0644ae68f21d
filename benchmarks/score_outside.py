"""Scores acl2gen on the algorithms of outside/, which state their claims and no proof.

A model is settled when each true claim is proved, or with --certify certified, and each false one
is refuted. It is silent when there is no report within the limit. Exits 1 on a wrong verdict.
"""

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measuring import ROOT, empty_cache, measure, new_cache, print_header, print_row

FOLDER = ROOT / "benchmarks/outside"
OUTCOMES = ("settled", "open", "silent", "wrong")


@dataclass(frozen=True)
class Score:
    outcome: str
    seconds: float
    claims: Sequence[str]
    """Those that stand in the way."""


def false_claims(model: Path) -> set[tuple[str, str]]:
    rows = (row.split("\t") for row in (FOLDER / "false.tsv").read_text().splitlines())
    return {(system, claim) for name, system, claim in rows if name == model.stem}


def judge(systems: list[Any], false: set[tuple[str, str]], goal: str) -> tuple[str, list[str]]:
    if not systems:
        return "silent", []
    verdicts = dict.fromkeys(false, "missing") | {
        (system["name"], claim["name"]): claim["verdict"]
        for system in systems
        for claim in system["claims"]
    }
    wrong, short = [], []
    for key, verdict in verdicts.items():
        if verdict in (("proved", "certified", "missing") if key in false else ("refuted",)):
            wrong.append(f"{key[1]} {verdict}")
        elif verdict != ("refuted" if key in false else goal):
            short.append(key[1])
    return "wrong" if wrong else "open" if short else "settled", wrong + short


@dataclass(frozen=True)
class Installation:
    python: Path
    cache: Path
    """It holds no inferred proof, and no certificate but the library's."""

    def run(self, *arguments: object, cpu: int, folder: str) -> tuple[list[Any], float]:
        command = ["prlimit", f"--cpu={cpu}", self.python, "-m", "acl2gen", *arguments, "--json"]
        run = measure(command, {"ACL2GEN_CACHE": str(self.cache)}, cwd=folder)
        try:
            return run.document.get("systems", []), run.cpu_seconds
        except json.JSONDecodeError:
            return [], run.cpu_seconds

    def score(self, model: Path, cpu: int, certify: bool) -> Score:
        with tempfile.TemporaryDirectory() as folder:
            systems, seconds = self.run("emit", model, cpu=cpu, folder=folder)
            false = false_claims(model)
            outcome, claims = judge(systems, false, "proved")
            if certify and outcome in ("settled", "open"):
                systems, more = self.run("certify", "--jobs", 1, cpu=cpu, folder=folder)
                outcome, claims = judge(systems, false, "certified")
                seconds += more
        return Score(outcome, seconds, claims)


def installations(other: Path | None, certify: bool, scratch: Path) -> list[Installation]:
    cache = (new_cache if certify else empty_cache)(scratch / "ours")
    found = [Installation(Path(sys.executable), cache)]
    if other:
        found.append(Installation(other.absolute(), empty_cache(scratch / "theirs")))
        setup = [found[1].python, "-m", "acl2gen", "setup"]
        if certify and measure(setup, {"ACL2GEN_CACHE": str(found[1].cache)}, cwd=scratch).status:
            sys.exit(f"{other} could not certify its library")
    return found


def summary(scores: Sequence[Score]) -> str:
    outcomes = [each.outcome for each in scores]
    counts = ", ".join(f"{outcomes.count(each)} {each}" for each in OUTCOMES)
    seconds = [each.seconds for each in scores]
    return f"{counts}; CPU s: median {statistics.median(seconds):.1f}, total {sum(seconds):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help="names or patterns, such as 'ivy_*'; by default, all"
    )
    parser.add_argument("--certify", action="store_true", help="have ACL2 certify the books too")
    parser.add_argument("--other", type=Path, help="another installation's Python, to run beside")
    parser.add_argument("--cpu", type=int, default=60, help="CPU seconds for each process")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    matches = {name: list(FOLDER.glob(f"{name}.py")) for name in options.names or ["*"]}
    if unknown := [name for name, found in matches.items() if not found]:
        parser.error(f"no model matches {', '.join(unknown)}")
    models = sorted({model for found in matches.values() for model in found})

    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        rivals = installations(options.other, options.certify, Path(scratch))
        print_header(
            "model", "outcome", "CPU s", *("the other", "CPU s") * bool(options.other), "open"
        )
        rows = []
        scored = pool.map(
            lambda x: [it.score(x, options.cpu, options.certify) for it in rivals], models
        )
        for model, row in zip(models, scored, strict=True):
            cells = (cell for each in row for cell in (each.outcome, each.seconds))
            print_row(model.stem, *cells, ", ".join(row[0].claims))
            rows.append(row)
    print()
    for label, scores in zip(("this one", "the other"), zip(*rows, strict=True), strict=False):
        print(f"{label}, on {len(models)} models: {summary(scores)}")
    sys.exit(any(row[0].outcome == "wrong" for row in rows))


if __name__ == "__main__":
    main()
