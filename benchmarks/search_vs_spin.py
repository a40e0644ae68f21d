"""Times `acl2gen check --tasks N` beside SPIN, end to end, on the same state graphs.

SPIN's time covers generating, compiling and running its verifier, whose hash table and stack are
sized to fit. For liveness SPIN checks one task, and acl2gen checks them all.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from measuring import released_model

HERE = Path(__file__).resolve().parent
SAFETY = {"szymanski": "exclusive", "clh_queue": "exclusive", "mesi_queued": "owner_is_alone"}


@dataclass(frozen=True)
class Case:
    model: str
    tasks: int
    liveness: bool
    hash_bits: int


CASES = (
    Case("szymanski", 5, False, 18),
    Case("szymanski", 7, False, 24),
    Case("clh_queue", 6, False, 21),
    Case("mesi_queued", 6, False, 23),
    Case("szymanski", 5, True, 19),
    Case("clh_queue", 6, True, 22),
    Case("mesi_queued", 5, True, 21),
)
LONG_CASES = (Case("szymanski", 7, True, 26), Case("mesi_queued", 6, True, 25))
ROOMY_STACK = 40_000_000


@dataclass(frozen=True)
class Cost:
    states: int
    seconds: float
    megabytes: float
    depth: int = 0


def run(command: list[str], folder: Path) -> tuple[str, float, float]:
    """The output, the wall seconds and the peak resident megabytes."""
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return output, time.perf_counter() - start, usage.ru_maxrss / 1024


def spin(case: Case, stack: int) -> Cost:
    watch, mode, search = (
        ("-DWATCH=0", "-DNFAIR=3", "-a -f") if case.liveness else ("", "-DSAFETY", "")
    )
    commands = (
        f"spin -o1 -o2 -o3 -DN={case.tasks} {watch} -a {case.model}.pml",
        f"gcc -w -O2 -DNOREDUCE {mode} -o pan pan.c",
        f"./pan -n -w{case.hash_bits} -m{stack} {search}",
    )
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "spin", folder, dirs_exist_ok=True)
        stages = [run(command.split(), Path(folder)) for command in commands]
    output, _, megabytes = stages[-1]
    if "errors: 0" not in output or "too small" in output:
        sys.exit(f"SPIN did not finish {case}:\n{output}")
    states = int(float(re.search(r"(\S+) states, stored", output)[1]))
    depth = int(re.search(r"depth reached (\d+)", output)[1])
    return Cost(states, sum(seconds for _, seconds, _ in stages), megabytes, depth)


def acl2gen(case: Case) -> Cost:
    claims = ["starvation"] if case.liveness else [SAFETY[case.model], "deadlock"]
    model = released_model(case.model)
    command = [sys.executable, "-m", "acl2gen", "check", str(model), "--json"]
    command += ["--tasks", str(case.tasks), *(f"--claim={claim}" for claim in claims)]
    output, seconds, megabytes = run(command, HERE.parent)
    (system,) = json.loads(output)["systems"]
    if system["verdict"] != "holds":
        sys.exit(f"acl2gen did not finish {case}:\n{output}")
    return Cost(system["explored"][0]["states"], seconds, megabytes)


def median(costs: tuple[Cost, ...]) -> Cost:
    seconds = statistics.median(cost.seconds for cost in costs)
    return Cost(costs[0].states, seconds, max(cost.megabytes for cost in costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="runs of each tool, for the median")
    parser.add_argument("--only", choices=("safety", "liveness"))
    parser.add_argument("--long", action="store_true", help="add the largest liveness checks")
    options = parser.parse_args()
    if missing := [tool for tool in ("spin", "gcc") if not shutil.which(tool)]:
        sys.exit(f"install {' and '.join(missing)} first")
    print("| Model | N | Claims | States | Seconds | SPIN | Ratio | MB | SPIN | Ratio |")
    print("|---|---|---|---|---|---|---|---|---|---|")
    for case in CASES + LONG_CASES if options.long else CASES:
        kind = "liveness" if case.liveness else "safety"
        if options.only not in (None, kind):
            continue
        stack = spin(case, ROOMY_STACK).depth + 1000  # an untimed run finds the size to fit
        pairs = [(acl2gen(case), spin(case, stack)) for _ in range(options.runs)]
        ours, theirs = map(median, zip(*pairs, strict=True))
        # For liveness, SPIN counts the states of a product with its claim.
        if not case.liveness and ours.states != theirs.states:
            sys.exit(f"{case}: {ours.states} states, but SPIN has {theirs.states}")
        print(
            f"| {case.model} | {case.tasks} | {kind} | {ours.states:,} "
            f"| {ours.seconds:.2f} | {theirs.seconds:.2f} | {ours.seconds / theirs.seconds:.2f} "
            f"| {ours.megabytes:.0f} | {theirs.megabytes:.0f} "
            f"| {ours.megabytes / theirs.megabytes:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
