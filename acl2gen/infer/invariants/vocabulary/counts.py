"""Atoms that count tasks: against the model's thresholds, and beside its tallies."""

from collections.abc import Iterator, Sequence

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import of, tasks_in
from acl2gen.infer.invariants.vocabulary.comparisons import compared
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom
from acl2gen.trusted import ir

_COST_OF_THRESHOLD = 0.95


def atoms(phrases: Phrases, tasks: Sequence[str]) -> Iterator[Atom]:
    for atom in (*_thresholds(phrases), *_tallies(phrases)):
        for task in tasks if tasks_in(atom.expr) else tasks[:1]:
            yield Atom(of(atom.expr, task), atom.cost)


def _thresholds(phrases: Phrases) -> Iterator[Atom]:
    """What the model asks of one count, such as a majority, of each count that is akin to it."""
    for test, (operand, count) in phrases.thresholds.items():
        for each in phrases.quantities:
            if not isinstance(each, ir.Op | ir.Var) and phrases.are_akin(each, count):
                for replaced in dict.fromkeys((operand, count)):
                    yield Atom(build.replaced(test, replaced, each), _COST_OF_THRESHOLD)


def _tallies(phrases: Phrases) -> Iterator[Atom]:
    for tally in phrases.tallies:
        for part in tally.parts():
            yield from compared(tally.total, part, [1])
            if not isinstance(tally.amount, ir.Const):
                yield from compared(build.add(tally.total, part), build.number(0))
