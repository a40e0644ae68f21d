"""Translates models with the acl2gen that is first on the path, which may hold a fault.

Reads a request as JSON: the name of one of `JOBS`, and what it takes. Writes what that gives.
"""

import gc
import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from meaning import COUNTS, Meaning, differs, meaning, outline
from scripting import definitions, script, with_specifications

from acl2gen import api
from acl2gen.checker.reading import for_proofs
from acl2gen.cli.process import tune_process
from acl2gen.trusted.meaning.theory import Theories, Theory


def theories_of(file: str) -> list[Theory]:
    theory_of, systems = Theories(), api.load(file)[0].systems
    theories = (theory_of(for_proofs(each)) for each in systems)
    return list({x.key: x for each in theories for x in with_specifications(each)}.values())


def counts(theory: Theory) -> list[int]:
    system = theory.system
    return [system.tasks] if system.tasks else [each + system.fewest - 1 for each in COUNTS]


def described(theory: Theory) -> dict[str, Any]:
    return {
        "definitions": definitions(with_specifications(theory)),
        "outline": outline(theory),
        "meaning": [meaning(theory, each, is_sound=True) for each in counts(theory)],
    }


def is_changed(theory: Theory, sound: dict[str, Any]) -> bool | None:
    if outline(theory) != sound["outline"]:
        return True
    if definitions(with_specifications(theory)) == sound["definitions"]:
        return False
    answers = []
    for count, parts in zip(counts(theory), sound["meaning"], strict=True):
        answers.append(differs(theory, count, Meaning(*parts)))
        if answers[-1]:
            return True
    return None if None in answers else False


@contextmanager
def noting_lines() -> Iterator[set[tuple[str, int]]]:
    """Those that run in the package's functions. A fault elsewhere cannot touch the model."""
    lines, package = set[tuple[str, int]](), f"{Path(api.__file__).parent}/"

    def note(frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        if not (code.co_filename.startswith(package) and code.co_flags & inspect.CO_OPTIMIZED):
            return None
        lines.add((code.co_filename.removeprefix(package), frame.f_lineno or 0))
        return note

    sys.settrace(note)
    try:
        yield lines
    finally:
        sys.settrace(None)


def meanings(files: list[str]) -> dict[str, Any]:
    """For each model, what its sound translation means, and the lines that made it."""
    found = {}
    for file in files:
        with noting_lines() as lines:
            theories = theories_of(file)
            definitions(theories)
        found[file] = {"systems": {x.key: described(x) for x in theories}, "lines": sorted(lines)}
    return found


def samples(files: list[str]) -> dict[str, Any]:
    """For each model, its script, and whether each invariant is false in some sample."""
    found = {}
    for file in files:
        text = script(theories := theories_of(file))
        words, names = " ".join(text.split()), [x.prefix for y in theories for x in y.declared]
        found[file] = {"script": text, "falsified": {x: f"(not ({x} " in words for x in names}}
    return found


def _change(file: str, sound: dict[str, Any]) -> dict[str, Any] | None:
    is_undecided = False
    try:
        for theory in theories_of(file):
            if changed := is_changed(theory, sound[theory.key]):
                return {"script": script([theory], until_suspect=True)}
            is_undecided |= changed is None
    except Exception as error:
        return {"error": repr(error)}
    return {"undecided": True} if is_undecided else None


def changes(sound: dict[str, str], every_model: bool) -> dict[str, Any]:
    """The script of a system whose meaning has changed. `sound` says where each model's is."""
    found = {}
    for file, kept in sound.items():
        if result := _change(file, json.loads(Path(kept).read_text())):
            found[file] = result
            if "script" in result and not every_model:
                break
    return found


JOBS: dict[str, Callable[..., object]] = {x.__name__: x for x in (meanings, samples, changes)}

if __name__ == "__main__":
    tune_process()
    job, *given = json.load(sys.stdin)
    with api.deep_recursion():
        json.dump(JOBS[job](*given), sys.stdout)
    gc.freeze()
