"""Plants faults in the translation, one at a time, and has ACL2 run the samples that result.

Z3 decides whether a fault changes a model's meaning, by comparing its definitions with the sound
ones on all states of the four lowest task counts. If it does, ACL2 must reject that model's
samples, on which every claim rests. By default the first such model is tried: the gallery's from
the shortest up, and then constructs.py and holdings.py.
"""

import argparse
import ast
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(ROOT))

from benchmarks.faults.scripting import BOOKS  # noqa: E402
from tests.support import acl2  # noqa: E402

CONTRIVED = (HERE / "constructs.py", HERE / "holdings.py")
CAUGHT, MISSED, UNDECIDED = "caught", "MISSED", "UNDECIDED"
REFUSED = "stops emit, or gives definitions that ACL2 refuses"
HARMLESS = "changes no model's meaning"


@dataclass(frozen=True)
class Fault:
    file: str
    name: str
    old: str
    new: str


FAULTS = [
    Fault(file, name, *texts)
    for file, faults in tomllib.loads((HERE / "faults.toml").read_text()).items()
    for name, texts in faults.items()
]


def planted(fault: Fault, package: Path = ROOT / "acl2gen") -> str:
    source = (package / fault.file).read_text()
    if source.count(fault.old) != 1:
        raise LookupError(
            f"{fault.file} has the text of '{fault.name}' {source.count(fault.old)} times"
        )
    return source.replace(fault.old, fault.new)


def translated(package: Path, fault: Fault | None, *request: object) -> dict[str, Any]:
    """What translate.py answers. `package` is a copy of acl2gen, which has the fault meanwhile."""
    with ExitStack() as stack:
        if fault:
            file = package / fault.file
            stack.callback(shutil.copy2, shutil.copy2(file, package.parent / "sound"), file)
            file.write_text(planted(fault, package))
        output = subprocess.check_output(
            [sys.executable, "-B", HERE / "translate.py"],
            input=json.dumps(request).encode(),
            env=os.environ | {"PYTHONPATH": str(package.parent)},
        )
    return dict(json.loads(output))


def exposed(fault: Fault, sound: Mapping[str, Any]) -> list[str]:
    """The models whose translation runs the faulty lines; all, if those are in no function."""
    source = (ROOT / "acl2gen" / fault.file).read_text()
    first = source.count("\n", 0, source.index(fault.old)) + 1
    lines = [[fault.file, first + each] for each in range(len(fault.old.splitlines()))]
    is_in_function = any(
        isinstance(each, ast.FunctionDef) and each.lineno < first <= (each.end_lineno or 0)
        for each in ast.walk(ast.parse(source))
    )
    return [
        file
        for file, each in sound.items()
        if not is_in_function or any(line in each["lines"] for line in lines)
    ]


def outcomes(
    faults: Sequence[Fault], models: Sequence[Path], every_model: bool = False
) -> dict[Fault, dict[str, str]]:
    """What became of each model that a fault affects."""
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(ROOT / "acl2gen", Path(folder, "acl2gen"))
        compileall.compile_dir(
            package, force=True, quiet=1, invalidation_mode=PycInvalidationMode.CHECKED_HASH
        )
        sound = translated(package, None, "meanings", list(map(str, models)))
        kept = {file: str(Path(folder, f"{place}.json")) for place, file in enumerate(sound)}
        for file, each in sound.items():
            Path(kept[file]).write_text(json.dumps(each["systems"]))
        found: dict[Fault | None, dict[str, Any]] = {}
        for done, fault in enumerate(faults, 1):
            wanted = {file: kept[file] for file in exposed(fault, sound)}
            found[fault] = translated(package, fault, "changes", wanted, every_model)
            print(f"{done} of {len(faults)}", end="\r", file=sys.stderr)
        # A rejection counts only if the sound samples pass.
        tried = [x for x in sound if faults == FAULTS or any(x in each for each in found.values())]
        found[None] = translated(package, None, "samples", tried)
    falsified = [x for each in found[None].values() for x in each["falsified"].items()]
    never = [name for name, is_ever_false in falsified if not is_ever_false]
    print(f"{len(never)} of {len(falsified)} invariants are false in no sample", *never)
    scripts = {
        (fault, file): each["script"]
        for fault, results in found.items()
        for file, each in results.items()
        if "script" in each
    }
    complaints = acl2.rejected(BOOKS, scripts)
    if wrong := [complaint for (fault, _), complaint in complaints.items() if fault is None]:
        raise RuntimeError(f"ACL2 rejects samples with no fault planted:\n{wrong[0]}")

    def outcome(fault: Fault, file: str, result: Mapping[str, Any]) -> str:
        if "script" not in result:
            return REFUSED if "error" in result else UNDECIDED
        complaint = complaints.get((fault, file))
        return MISSED if complaint is None else CAUGHT if "ssert" in complaint else REFUSED

    return {x: {file: outcome(x, file, y) for file, y in found[x].items()} for x in faults}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="in place of the gallery")
    parser.add_argument("--every-model", action="store_true", help="do not stop at the first")
    parser.add_argument("--only", action="append", help="the faults with this in file or name")
    parser.add_argument("--stride", type=int, default=1, help="take one fault in so many")
    options = parser.parse_args()
    gallery = sorted(ROOT.glob("models/**/*.py"), key=lambda each: (each.stat().st_size, each))
    models = options.models or [*(x for x in gallery if x.parent.name != "large"), *CONTRIVED]
    faults = [x for x in FAULTS if any(w in f"{x.file} {x.name}" for w in options.only or [""])]
    faults, outdated = faults[:: options.stride], []
    for fault in faults:
        try:
            compile(planted(fault), f"{fault.file}, with '{fault.name}'", "exec")
        except (LookupError, OSError, SyntaxError) as error:
            outdated.append(str(error))
    if outdated:
        sys.exit("\n".join(("Bring faults.toml up to date:", *outdated)))
    by_fault, in_gallery = Counter[str](), Counter[str]()
    for fault, results in outcomes(faults, models, options.every_model).items():
        ranked = (MISSED, UNDECIDED, CAUGHT, REFUSED)
        worst = next((each for each in ranked if each in results.values()), HARMLESS)
        names = [Path(file).stem for file, each in results.items() if each == worst]
        by_fault[worst] += 1
        in_gallery[worst] += bool({*names} - {each.stem for each in CONTRIVED})
        print(f"{fault.file}: {fault.name}: {worst} {' '.join(names)}")
    print(f"{len(faults)} faults, {len(models)} models\nfaults  in the gallery")
    for what, count in by_fault.most_common():
        print(f"{count:6}  {in_gallery[what]:14}  {what}")
    sys.exit(bool(by_fault[MISSED] or by_fault[UNDECIDED]))


if __name__ == "__main__":
    main()
