"""A system's definitions and samples, as one script for ACL2."""

from collections.abc import Iterable, Iterator

from acl2gen.emitter.samples import Sampler
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.definitions import define_claims, define_moves, define_system
from acl2gen.trusted.stating.events import Definer

BOOKS = (
    "records",
    "folds",
    "division",
    "system",
    "world-map",
    "fair-moves",
    "table-folds",
    "samples",
)
"""Those of the library that a script needs."""


def with_specifications(theory: Theory) -> Iterator[Theory]:
    for each in theory.mappings:
        yield from with_specifications(each.spec)
    yield theory


def definitions(theories: Iterable[Theory]) -> list[str]:
    found, known = list[str](), set[str]()
    for theory in {each.key: each for each in theories}.values():
        definer = Definer(theory, known)
        state, steps, joined = define_system(theory, definer)
        rest = (*define_moves(theory, definer), *define_claims(theory, definer))
        found += [each.lisp for each in (*state, *steps, joined, *rest)]
        known = definer.known
    return found


def script(theories: list[Theory], until_suspect: bool = False) -> str:
    """ACL2 stops at the first sample that fails, so those after a suspect one need not be made."""
    forms = definitions(x for each in theories for x in with_specifications(each))
    for event in (each for theory in theories for each in Sampler(theory).events()):
        forms.append(event.lisp)
        if until_suspect and event.summary.startswith("Python and the definitions"):
            break
    return "\n".join(forms)
