"""Answers the choices that the user's code makes: as given, or in every way in turn."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from acl2gen import language

_T = TypeVar("_T")
Pick = Callable[[int, int | None], int]
Unbounded = Callable[[int], Sequence[int]]
"""The values to try for a choice that has only a lower end."""


class BadChoices(Exception):
    """The given choices are too few, too many, or out of range."""


@contextmanager
def answered(pick: Pick, pick_item: Pick | None = None) -> Iterator[list[object]]:
    """Collects what the choices gave. `pick_item` gives the positions for `choose_from`."""
    noted: list[object] = []
    chooser = language.chooser.set(pick)
    picker = language.picker.set(lambda count: (pick_item or pick)(0, count - 1))
    chosen = language.chosen.set(noted)
    try:
        yield noted
    finally:
        language.chosen.reset(chosen)
        language.picker.reset(picker)
        language.chooser.reset(chooser)


class Given:
    """A `Pick` that gives these values in turn."""

    def __init__(self, choices: Sequence[int]) -> None:
        self._all, self._rest = list(choices), list(reversed(choices))

    def __call__(self, low: int, high: int | None) -> int:
        rest = self._rest
        if not rest or rest[-1] < low or (high is not None and rest[-1] > high):
            raise BadChoices(f"{self._all} has no value for a choice from {low} to {high}")
        return int(rest.pop())

    def require_used(self) -> None:
        if self._rest:
            raise BadChoices(f"only {len(self._all) - len(self._rest)} of {self._all} were needed")


def lowest(width: int) -> Unbounded:
    return lambda low: range(low, low + width)


def explore(run: Callable[[Pick], _T], unbounded: Unbounded) -> Iterator[_T]:
    """The result of each sequence of choices, depth first."""
    taken: list[int] = []
    untried: list[Iterator[int]] = []
    made = 0

    def pick(low: int, high: int | None) -> int:
        nonlocal made
        if made == len(taken):
            untried.append(iter(unbounded(low) if high is None else range(low, high + 1)))
            taken.append(next(untried[-1]))
        made += 1
        return taken[made - 1]

    while True:
        made = 0
        yield run(pick)
        while untried and (following := next(untried[-1], None)) is None:
            del untried[-1], taken[-1]
        if not untried:
            return
        assert following is not None
        taken[-1] = following
