"""Applies small changes to models, and checks that the search, Z3 and ACL2 never disagree.

For each mutant it emits with --unchecked and certifies. No claim that the search refutes may be
certified, and each that Z3 proves must be. What inference adds to a model is written into it first,
so that mutants are checked against a fixed proof.
"""

import argparse
import ast
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from measuring import correct_models

import acl2gen
from acl2gen import api, search
from acl2gen.results import Verdict

SWAPS = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.Add: ast.Sub, ast.Sub: ast.Add, ast.And: ast.Or, ast.Or: ast.And,
}  # fmt: skip
NAMES = {"any": "all", "all": "any", "max": "min", "min": "max", "others": "tasks"}


def replacements(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Constant(value=bool(value)):
            yield str(not value)
        case ast.Constant(value=int(value)):
            yield str(value + 1)
        case ast.Compare(ops=[first, *rest]) if type(first) in SWAPS:
            swapped = ast.Compare(node.left, [SWAPS[type(first)](), *rest], node.comparators)
            yield f"({ast.unparse(swapped)})"
        case ast.BinOp(op=op) if type(op) in SWAPS:
            yield f"({ast.unparse(ast.BinOp(node.left, SWAPS[type(op)](), node.right))})"
        case ast.BoolOp(op=op):
            yield f"({ast.unparse(ast.BoolOp(SWAPS[type(op)](), node.values))})"
            yield f"({ast.unparse(node.values[-1])})"
        case ast.UnaryOp(op=ast.Not()):
            yield f"({ast.unparse(node.operand)})"
        case ast.Name(id=name) if name in NAMES:
            yield NAMES[name]
        case ast.Attribute(attr=name) if name in NAMES:
            yield f"{ast.unparse(node.value)}.{NAMES[name]}"
        case ast.Assign(targets=[ast.Attribute()]) | ast.AugAssign() | ast.Expr(value=ast.Call()):
            yield "pass"


def mutants(source: str) -> Iterator[tuple[int, str]]:
    """Each with the line that it changes."""
    lines = source.encode().splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.expr | ast.stmt) and node.lineno == node.end_lineno:
            before, (line, *after) = lines[: node.lineno - 1], lines[node.lineno - 1 :]
            for text in replacements(node):
                changed = line[: node.col_offset] + text.encode() + line[node.end_col_offset :]
                yield node.lineno, b"".join((*before, changed, *after)).decode()


def with_inferred(model: Path) -> str:
    lines = model.read_text().splitlines()
    inferred = {each.name: each.inferred for each in api.infer(model).systems}
    for node in reversed(ast.parse("\n".join(lines)).body):
        if isinstance(node, ast.ClassDef) and (text := inferred.get(node.name)):
            lines.insert(node.end_lineno or 0, f"\n{text}")
    return "\n".join(lines) + "\n"


def examine(mutant: tuple[str, int, str]) -> tuple[Counter[str], list[str]]:
    """What became of the mutant and its claims, and each disagreement."""
    name, line, source = mutant
    with tempfile.TemporaryDirectory() as folder, api.deep_recursion():
        path = Path(folder, name)
        path.write_text(source)
        models = acl2gen.load(path)
        emitted = acl2gen.emit(models, folder, unchecked=True, budget=0)
        certified = acl2gen.certify(folder, acl2gen.Options(jobs=1))
        refuted = {
            (system.name, claim.kind, claim.name)
            for result in (*emitted.systems, *map(search.hunt, models[0].systems))
            for system, claim in ((result, each) for each in result.claims)
            if claim.verdict is Verdict.REFUTED
        }
    tally, faults = Counter[str](), []
    for early, final in zip(emitted.systems, certified.systems, strict=True):
        finals = {(each.kind, each.name): each for each in final.claims}
        for claim in early.claims:
            outcome = finals.get((claim.kind, claim.name))
            is_certified = outcome is not None and outcome.verdict is Verdict.CERTIFIED
            is_refuted = (early.name, claim.kind, claim.name) in refuted
            kind = "refuted" if is_refuted else str(claim.verdict)
            tally[f"claims {kind}"] += 1
            tally[f"claims {kind}, and certified"] += is_certified
            if (is_refuted and is_certified) or (
                claim.verdict is Verdict.PROVED and not is_certified
            ):
                change = source.splitlines()[line - 1].strip()
                faults.append(
                    f"{name}:{line}: {change}: {early.name}.{claim.name} is {kind}: {outcome}"
                )
    tally[f"mutants {'refuted' if refuted else 'proved' if emitted.ok else 'unproved'}"] += 1
    return tally, faults


def loads(mutant: tuple[str, int, str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, mutant[0]).write_text(mutant[2])
        try:
            return bool(acl2gen.load(Path(folder, mutant[0])))
        except acl2gen.ModelError:
            return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="by default, the gallery")
    parser.add_argument("--mutants", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    models, random = options.models or correct_models(), Random(options.seed)
    pools = [[(each.name, *mutant) for mutant in mutants(with_inferred(each))] for each in models]
    for pool in pools:
        random.shuffle(pool)
    in_turn = (pool[turn] for turn in range(options.mutants) for pool in pools if turn < len(pool))
    chosen = [each for each, _ in zip(filter(loads, in_turn), range(options.mutants), strict=False)]
    total, disagreements = Counter[str](), 0
    with ProcessPoolExecutor(options.jobs) as workers:
        for done, (tally, faults) in enumerate(workers.map(examine, chosen), 1):
            total.update(tally)
            disagreements += len(faults)
            print(*faults, f"{done} of {len(chosen)}", sep="\n", file=sys.stderr)
    print(f"{len(chosen)} mutants of {len(models)} models; {disagreements} disagreements")
    for what, count in sorted(total.items()):
        print(f"{count:6}  {what}")
    sys.exit(bool(disagreements))


if __name__ == "__main__":
    main()
