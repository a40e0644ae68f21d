"""Runs `acl2gen check --tasks N` beside that of another acl2gen, end to end, on the same models.

The two take turns, with their bytecode kept, and each time is the least of its runs.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import measure, print_header, print_row, released_model

SAFETY = "--claim exclusive --claim deadlock"
CASES = (
    ("szymanski", f"--tasks 6 {SAFETY}"),
    ("szymanski", f"--tasks 7 {SAFETY}"),
    ("clh_queue", f"--tasks 6 {SAFETY}"),
    ("mesi_queued", "--tasks 6 --claim owner_is_alone --claim deadlock"),
    ("szymanski", "--tasks 5"),
    ("mesi_queued", "--tasks 5 --claim starvation"),
    ("bakery", "--tasks 2 --depth 110 --system Mutex"),
    ("bakery", "--tasks 3 --depth 45 --system Bakery"),
)


def compare(other: Path, runs: int, scratch: str) -> None:
    environment = {"PYTHONPYCACHEPREFIX": scratch, "PYTHONDONTWRITEBYTECODE": ""}
    beside = ("the other", "ratio")
    print_header("model", "options", "states", "ms", *beside, "CPU ms", *beside)
    for name, options in CASES:
        model = released_model(name)
        asked = ["-m", "acl2gen", "check", model, *options.split(), "--json"]
        rounds = [
            [measure([x, *asked], environment, cwd=scratch) for x in (sys.executable, other)]
            for _ in range(runs)
        ]
        states, others = (x.document["systems"][0]["explored"][0]["states"] for x in rounds[0])
        if states != others:
            sys.exit(f"{name}: the other has {others} states, and this one {states}")
        cells: list[object] = []
        for clock in ("seconds", "cpu_seconds"):
            ours, theirs = (min(getattr(x, clock) for x in y) for y in zip(*rounds, strict=True))
            cells += round(1000 * ours), round(1000 * theirs), f"{ours / theirs:.2f}"
        print_row(name, options, states, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other installation's python")
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare(given.other.absolute(), given.runs, scratch)


if __name__ == "__main__":
    main()
