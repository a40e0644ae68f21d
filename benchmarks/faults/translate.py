"""Translates models with the acl2gen that is first on the path, which may hold a fault.

Reads a request as JSON, and writes for each model its definitions and samples. Without the sound
translation it also writes their meaning; with it, only a system whose meaning has changed.
"""

import inspect
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from meaning import COUNTS, differs, meaning, outline
from scripting import definitions, script, with_specifications

from acl2gen import api
from acl2gen.checker.reading import for_proofs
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
        "meaning": [meaning(theory, each, "sound") for each in counts(theory)],
    }


def is_changed(theory: Theory, sound: dict[str, Any]) -> bool | None:
    if outline(theory) != sound["outline"]:
        return True
    if definitions(with_specifications(theory)) == sound["definitions"]:
        return False
    answers = []
    for count, text in zip(counts(theory), sound["meaning"], strict=True):
        answers.append(differs(theory, count, text))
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


def translate(file: str, sound: dict[str, Any] | None) -> dict[str, Any] | None:
    if sound is None:
        with noting_lines() as lines:
            theories = theories_of(file)
            definitions(theories)
        text = script(theories)
        words = " ".join(text.split())
        return {
            "script": text,
            "systems": {each.key: described(each) for each in theories},
            "lines": sorted(lines),
            "falsified": {
                x.prefix: f"(not ({x.prefix} " in words for y in theories for x in y.declared
            },
        }
    is_undecided = False
    try:
        for theory in theories_of(file):
            if changed := is_changed(theory, sound["systems"][theory.key]):
                return {"script": script([theory])}
            is_undecided |= changed is None
    except Exception as error:
        return {"error": repr(error)}
    return {"undecided": True} if is_undecided else None


def main() -> None:
    request, found = json.load(sys.stdin), {}
    for file, sound in request["models"].items():
        with api.deep_recursion():
            result = translate(file, sound)
        if result:
            found[file] = result
            if "script" in result and not request["every_model"]:
                break
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
