"""Cheapest hitting sets, by branch and bound. Sets are Python's integers."""

from collections.abc import Callable, Sequence

from acl2gen.infer import tuning


class HittingSets:
    """Looks for cheap sets of literals such that each view disagrees with one of them."""

    def __init__(
        self,
        agreeing: Callable[[int], int],
        against: Callable[[int], list[int]],
        costs: Sequence[float],
        layers: Sequence[int],
    ) -> None:
        """`agreeing` gives the views of a literal, and `against` the literals that a view hits.

        Those come cheapest first. `layers` are growing sets of views, of which the first have the
        fewest such literals. Branching on those keeps the tree narrow.
        """
        self._agreeing, self._against, self._costs, self._layers = agreeing, against, costs, layers
        self._cheapest = min(costs, default=0)
        self._found: dict[tuple[int, ...], float] = {}
        self._limit = 0.0
        self.nodes = 0

    def cheapest(self, limit: float) -> list[tuple[float, tuple[int, ...]]]:
        """Those that it finds at about the least cost, with that cost."""
        everything, self._limit, depth = self._layers[-1], limit, 1
        if not everything:
            return [(0, ())]
        if not self._greedy(everything):
            return []
        while depth * self._cheapest <= self._limit and self.nodes < tuning.MOST_NODES:
            self._extend(everything, (), 0, depth, 0)
            depth += 1
        found = ((cost, x) for x, cost in self._found.items() if cost <= self._limit)
        return sorted(found)[: tuning.MOST_CANDIDATES]

    def _record(self, literals: Sequence[int]) -> None:
        cost = self._found[tuple(sorted(literals))] = sum(self._costs[x] for x in literals)
        self._limit = min(self._limit, cost + tuning.TIE)

    def _choices(self, left: int) -> list[int]:
        nearest = next(filter(None, (left & each for each in self._layers)))
        return self._against(nearest.bit_length() - 1)

    def _greedy(self, everything: int) -> bool:
        """Whether there is any."""
        left, chosen, agreeing = everything, list[int](), self._agreeing
        while left:
            size, choices = left.bit_count(), self._choices(left)
            if not choices:
                return False
            gains = {x: (size - (left & agreeing(x)).bit_count()) / self._costs[x] for x in choices}
            chosen.append(max(gains, key=gains.__getitem__))
            left &= agreeing(chosen[-1])
        for literal in sorted(chosen, key=self._costs.__getitem__, reverse=True):
            left = everything
            for other in chosen:
                left &= agreeing(other) if other != literal else left
            if not left:
                chosen.remove(literal)
        self._record(chosen)
        return True

    def _extend(
        self, left: int, chosen: tuple[int, ...], cost: float, more: int, tried: int
    ) -> None:
        self.nodes += 1
        for literal in self._choices(left):
            total = cost + self._costs[literal]
            if total > self._limit or self.nodes > tuning.MOST_NODES:
                return
            if tried >> literal & 1:
                continue
            tried |= 1 << literal
            if not (rest := left & self._agreeing(literal)):
                self._record((*chosen, literal))
            elif more > 1 and total + self._cheapest <= self._limit:
                self._extend(rest, (*chosen, literal), total, more - 1, tried)
