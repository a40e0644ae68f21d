"""Compares the CPU time of `check --tasks N` with that of another acl2gen, on the same models.

The two take turns, and each time is the least of its runs. Start-up is importing acl2gen, with its
bytecode kept, and compiling the model.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, measure, print_header, print_row

SAFETY = ["exclusive", "deadlock"]
CASES = (
    ("szymanski", {"tasks": 6, "claims": SAFETY}),
    ("clh_queue", {"tasks": 6, "claims": SAFETY}),
    ("szymanski", {"tasks": 5}),
    ("mesi_queued", {"tasks": 5, "claims": ["starvation"]}),
    ("bakery", {"tasks": 2, "depth": 110, "systems": ["Mutex"]}),
    ("bakery", {"tasks": 3, "depth": 45, "systems": ["Bakery"]}),
)
TIMED = """
import json, sys, time
from acl2gen import api, search
model = api.load(sys.argv[1])
ready = time.process_time()
states = api.check(model, **json.loads(sys.argv[2])).systems[0].explored[0].states
print(json.dumps([states, ready, time.process_time() - ready]))
"""


def compare(other: Path, runs: int, scratch: str) -> None:
    environment = {"PYTHONPYCACHEPREFIX": scratch, "PYTHONDONTWRITEBYTECODE": ""}
    print_header("model", "options", "states", "search: ms", "the other", "start-up", "the other")
    for name, options in CASES:
        (model,) = (ROOT / "models").rglob(f"{name}.py")
        asked = ["-c", TIMED, model, json.dumps(options)]
        rounds = [
            [
                measure([x, *asked], environment, cwd=scratch).document
                for x in (sys.executable, other)
            ]
            for _ in range(runs)
        ]
        ours, theirs = (list(map(min, zip(*x, strict=True))) for x in zip(*rounds, strict=True))
        if ours[0] != theirs[0]:
            sys.exit(f"{name}: the other has {theirs[0]} states, and this one {ours[0]}")
        times = (round(1000 * each[phase]) for phase in (2, 1) for each in (ours, theirs))
        print_row(name, " ".join(f"{k}={v}" for k, v in options.items()), ours[0], *times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other installation's python")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare(arguments.other.absolute(), arguments.runs, scratch)


if __name__ == "__main__":
    main()
