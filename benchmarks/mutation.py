"""Applies small changes to models, and checks that the search, Z3 and ACL2 never disagree.

For each mutant it emits with --unchecked and certifies. No claim that the search refutes may be
certified, and each that Z3 proves must be. What inference adds to a model is written into it first,
so that mutants are checked against a fixed proof.
"""

import argparse
import ast
import re
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import cycle, islice
from pathlib import Path
from random import Random

from measuring import correct_models, print_header, print_row
from mutants import OPERATORS, Mutant, mutants

import acl2gen
from acl2gen import api, search
from acl2gen.results import ClaimResult, Verdict

KINDS = REFUTED, OPEN, PROVED = "refuted by the search", "left unproved", "proved by Z3"


def with_inferred(model: Path) -> str:
    """The source, with each inferred method at the end of its class."""
    source, additions = model.read_text(), dict[str, str]()
    for system in api.infer(model).systems:
        parts = [system.name, *re.split(r"    # In class (\w+):\n", system.inferred or "")]
        additions |= zip(parts[::2], parts[1::2], strict=True)
    lines = source.splitlines()
    for node in reversed(ast.parse(source).body):
        if isinstance(node, ast.ClassDef) and (text := additions.get(node.name)):
            lines.insert(node.end_lineno or 0, f"\n{text}")
    return "\n".join(lines) + "\n"


def loads(name: str, source: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_text(source)
        try:
            return bool(acl2gen.load(Path(folder, name)))
        except acl2gen.ModelError:
            return False


def drawn(
    models: Sequence[Path], operators: Sequence[str], random: Random
) -> Iterator[tuple[str, Mutant]]:
    """Each model in turn, by the operator that has been used least, so that rare ones are used."""
    used = Counter[str]()

    @cache
    def pool(model: Path) -> list[Mutant]:
        found = [each for each in mutants(with_inferred(model)) if each.operator in operators]
        return random.sample(found, len(found))

    for model in cycle(random.sample(models, len(models))):
        pool(model).sort(key=lambda each: -used[each.operator])
        while pool(model):
            if loads(model.name, (mutant := pool(model).pop()).source):
                used[mutant.operator] += 1
                yield model.name, mutant
                break
        else:
            if not any(map(pool, models)):
                return


def outcomes(path: Path) -> Iterator[tuple[str, str, ClaimResult | None]]:
    """Each claim's name, its kind among KINDS, and what ACL2 made of it."""
    models = acl2gen.load(path)
    emitted = acl2gen.emit(models, path.parent, unchecked=True, budget=0)
    certified = acl2gen.certify(path.parent, acl2gen.Options(jobs=1))
    refuted = {
        (system.name, claim.kind, claim.name)
        for system in (*emitted.systems, *map(search.hunt, models[0].systems))
        for claim in system.claims
        if claim.verdict is Verdict.REFUTED
    }
    for early, final in zip(emitted.systems, certified.systems, strict=True):
        finals = {(each.kind, each.name): each for each in final.claims}
        for claim in early.claims:
            is_refuted = (early.name, claim.kind, claim.name) in refuted
            kind = REFUTED if is_refuted else PROVED if claim.verdict is Verdict.PROVED else OPEN
            yield f"{early.name}.{claim.name}", kind, finals.get((claim.kind, claim.name))


def examine(job: tuple[str, Mutant]) -> tuple[Counter[tuple[str, bool]], list[str]]:
    """How many claims of each kind were certified and how many not, and each disagreement."""
    name, mutant = job
    tally, faults = Counter[tuple[str, bool]](), []
    with tempfile.TemporaryDirectory() as folder, api.deep_recursion():
        Path(folder, name).write_text(mutant.source)
        try:
            for claim, kind, final in outcomes(Path(folder, name)):
                is_certified = final is not None and final.verdict is Verdict.CERTIFIED
                tally[kind, is_certified] += 1
                if (kind, is_certified) in ((REFUTED, True), (PROVED, False)):
                    faults.append(f"{claim} is {kind}, but ACL2 gives {final}")
        except acl2gen.ModelError:
            pass  # Nothing meets its assumptions, which only the search finds out.
        except Exception:
            faults.append(traceback.format_exc())
    return tally, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="by default, the gallery's true ones")
    parser.add_argument("--mutants", type=int, default=200)
    parser.add_argument("--operators", nargs="+", choices=OPERATORS, default=OPERATORS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    models = options.models or correct_models()
    chosen = list(islice(drawn(models, options.operators, Random(options.seed)), options.mutants))
    total, disagreements = Counter[tuple[str, bool]](), 0
    with ProcessPoolExecutor(options.jobs) as workers:
        for (name, mutant), (tally, faults) in zip(
            chosen, workers.map(examine, chosen), strict=True
        ):
            total.update(tally)
            disagreements += len(faults)
            worst = min((kind for kind, _ in tally), key=KINDS.index, default="refused")
            place = f"{name}:{mutant.line}: {mutant.operator}, {mutant.change}: {worst}"
            print(place, *faults, sep="\n  DISAGREEMENT: ", file=sys.stderr, flush=True)
    print(f"{len(chosen)} mutants of {len(dict(chosen))} models; {disagreements} disagreements\n")
    print_header("the mutants' claims", "count", "certified by ACL2")
    for kind in KINDS:
        print_row(kind, total[kind, True] + total[kind, False], total[kind, True])
    sys.exit(bool(disagreements))


if __name__ == "__main__":
    main()
