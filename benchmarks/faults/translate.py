"""Translates models with the acl2gen that is first on the path, which may hold a fault.

Reads a request as JSON, and writes for each model its definitions and samples. Without the sound
translation it also writes their meaning; with it, only the models whose meaning has changed.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

from meaning import COUNTS, differs, meaning

from acl2gen import api
from acl2gen.emitter.definitions import define_claims, define_system
from acl2gen.emitter.events import Definer
from acl2gen.emitter.samples import Sampler
from acl2gen.logic.theory import Theories, Theory


def with_specifications(theory: Theory) -> Iterator[Theory]:
    for each in theory.mappings:
        yield from with_specifications(each.spec)
    yield theory


def compiled(file: str) -> tuple[list[Theory], list[str]]:
    theory_of, definitions, known = Theories(), list[str](), set[str]()
    systems = api.load(file)[0].systems
    theories = dict.fromkeys(x for each in systems for x in with_specifications(theory_of(each)))
    for theory in theories:
        definer = Definer(theory, known)
        state, steps, joined = define_system(theory, definer)
        definitions += [each.lisp for each in (*state, *steps, joined)]
        definitions += [each.lisp for each in define_claims(theory, definer)]
        known = definer.known
    return list(theories), definitions


def translate(file: str, sound: dict[str, Any] | None) -> dict[str, Any] | None:
    try:
        theories, definitions = compiled(file)
    except Exception as error:
        if sound is None:
            raise
        return {"error": repr(error)}
    cases = [(x, count) for x in theories for count in [x.system.tasks] if count]
    cases += [(x, count) for count in COUNTS for x in theories if not x.system.tasks]
    found: dict[str, Any] = {"definitions": definitions}
    if sound is None:
        found["meaning"] = [meaning(*each, "sound") for each in cases]
    elif definitions == sound["definitions"]:
        return None
    else:
        answers = []
        for case, text in zip(cases, sound["meaning"], strict=True):
            answers.append(differs(*case, text))
            if answers[-1]:
                break
        else:
            return {"undecided": True} if None in answers else None
    try:
        return found | {"samples": [each.lisp for x in theories for each in Sampler(x).events()]}
    except Exception as error:
        return {"error": repr(error)}


def main() -> None:
    request, found = json.load(sys.stdin), {}
    for file, sound in request["models"].items():
        with api.deep_recursion():
            result = translate(file, sound)
        if result:
            found[file] = result
            if "samples" in result and not request["every_model"]:
                break
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
