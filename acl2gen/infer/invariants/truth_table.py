"""The values that a template's atoms take together, in the views that no lemma may exclude."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants import views
from acl2gen.infer.invariants.hitting_set import HittingSets
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.invariants.vocabulary.template import Template
from acl2gen.search import States
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir

_BITS = np.array([each.bit_count() for each in range(256)], np.uint8)
_LAYERS = (6, 40, 300, 2_000)


def _as_set(members: Array) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


class TruthTable:
    """The columns are the members of the selections, then the atoms.

    An item is a selection or an atom, numbered in the same order. Sets of views are integers.
    """

    def __init__(self, template: Template) -> None:
        self.template, self.arity = template, template.arity
        self.exprs = tuple(expr for item in template.items for expr in item)
        self.starts = np.cumsum([0, *map(len, template.items)])
        self._item_of = np.repeat(np.arange(len(template.items)), np.diff(self.starts))
        self._is_member = self._item_of < len(template.selections)
        self._evaluated = views.on_views(self.exprs, template.rows)
        self._numbers: dict[bytes, int] = {}
        self._packed = np.zeros((0, (len(self.exprs) + 7) // 8), np.uint8)
        self._true_in = [0] * len(self.exprs)
        self._trues = np.zeros(len(self.exprs))
        self._reachable = self._possible = 0
        self._latest = deque[tuple[States, tuple[Array, Array]]](maxlen=tuning.STATES_OF_CUBE + 1)

    def __len__(self) -> int:
        return len(self._packed)

    def evaluate(self, states: States, most: int, budget: Budget) -> tuple[Frame, Array]:
        frame = views.views(states, self.arity, most, self.template.rows)
        budget.spend(0.3 + len(self.exprs) * (len(frame) + 2_000) / 400_000)
        return frame, views.values(self._evaluated, frame)

    def views_of(self, state: States, budget: Budget) -> tuple[Array, Array]:
        """The tasks and the values of each. A cube's states are asked for again as it grows."""
        for known, found in self._latest:
            if known is state:
                return found
        frame, values = self.evaluate(state, tuning.FIRST_VIEWS, budget)
        self._latest.append((state, (np.array([*frame.bindings.values()]).T, values.T)))
        return self._latest[-1][1]

    def add(self, states: States, most: int, budget: Budget, is_reachable: bool = True) -> None:
        """Takes in so many of their views."""
        table = self.evaluate(states, most, budget)[1]
        packed, before = np.packbits(np.ascontiguousarray(table.T), axis=1), len(self)
        keys = packed.view(f"V{packed.shape[1]}").ravel().tolist() if len(packed) else []
        distinct = dict(zip(keys, range(len(keys)), strict=True))
        fresh = [place for key, place in distinct.items() if key not in self._numbers]
        numbers = [self._numbers.setdefault(key, len(self._numbers)) for key in distinct]
        if fresh:
            self._packed = np.concatenate([self._packed, packed[fresh]])
            table = table[:, fresh]
            self._trues += table.sum(axis=1)
            for column, row in enumerate(np.packbits(table, axis=1, bitorder="little")):
                self._true_in[column] |= int.from_bytes(row.tobytes(), "little") << before
        added = np.zeros(len(self), bool)
        added[numbers] = True
        self._possible |= _as_set(added)
        self._reachable |= _as_set(added) * is_reachable

    def keep_reachable(self) -> None:
        self._possible = self._reachable

    def has(self, view: Array) -> bool:
        number = self._numbers.get(np.packbits(view).tobytes())
        return number is not None and bool(self._possible >> number & 1)

    def cells(self) -> Iterator[Array]:
        """The views by the locations of their tasks, each as one column of a matrix."""
        table = np.unpackbits(self._packed[self._members(self._possible)], axis=1).view(bool).T
        places = np.unique(table[: self.starts[self.arity]], axis=1, return_inverse=True)[1].ravel()
        return (table[: len(self.exprs), places == each] for each in np.unique(places))

    def _members(self, some: int) -> Array:
        packed = np.frombuffer(some.to_bytes(len(self) // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little"))

    def separate(
        self, excluded: Array, costs: Array, limit: float, budget: Budget
    ) -> Iterator[tuple[float, Lemma]]:
        """The cheapest lemmas under `limit` that are false of those views, and true of these."""
        starts, view = self.starts.tolist(), np.asarray(excluded.any(axis=0))
        told = ~view | (excluded.all(axis=0) & ~self._is_member)

        @cache
        def agreeing(item: int) -> int:
            found = self._possible
            for column in range(starts[item], starts[item + 1]):
                if told[column]:
                    found &= self._true_in[column] if view[column] else ~self._true_in[column]
            return found

        cell = self._possible
        for item in range(self.arity):
            cell &= agreeing(item)
        # Of two literals, the one that fewer views satisfy says more.
        share = self._trues / max(len(self), 1)
        weakness = np.where(view, 1 - share, share)[self.starts[:-1]]
        costs = costs + tuning.COST_OF_WEAKNESS * np.where(
            self._is_member[starts[:-1]], 0.5, weakness
        )
        costs += self.template.denials * view[self.starts[:-1]]
        costs[: self.arity] = np.inf
        usable = told & (costs <= limit)[self._item_of]
        numbers, packed = self._members(cell), np.packbits(view)

        @cache
        def against(number: int) -> list[int]:
            differs = np.unpackbits(self._packed[number] ^ packed)[: len(view)].view(bool)
            items = self._item_of[differs & usable].tolist()
            return sorted(dict.fromkeys(items), key=priced.__getitem__)

        distances = _BITS[(self._packed[numbers] ^ packed) & np.packbits(usable)].sum(axis=1)
        priced, nearest, layers = costs.tolist(), numbers[np.argsort(distances, kind="stable")], []
        for size in (each for each in _LAYERS if each < len(numbers)):
            inside = np.zeros(len(self), bool)
            inside[nearest[:size]] = True
            layers.append(_as_set(inside))
        search = HittingSets(agreeing, against, priced, [*layers, cell])
        found = search.cheapest(limit)
        budget.spend(0.5 + len(numbers) * len(view) / 1_500_000 + search.nodes / 60)
        return ((cost, self._generalised(view, items, cost)) for cost, items in found)

    def _generalised(self, view: Array, items: Sequence[int], cost: float) -> Lemma:
        """The clause that the items differ from the view, with as few members as will do."""
        selections, atoms, starts = self.template.selections, self.template.atoms, self.starts
        against, options = self._possible, []
        members: dict[int, list[int]] = {}
        for item in (*items, *range(self.arity)):
            column = starts[item]
            if item < len(selections):
                members[item] = [x for x in range(column, starts[item + 1]) if not view[x]]
            else:
                against &= self._true_in[column] if view[column] else ~self._true_in[column]
                atom = atoms[item - len(selections)].expr
                options.append(build.opposite(atom) if view[column] else atom)
        for item in reversed(members):
            members[item] = self._needed(item, members, against)
        named = {
            item: [selections[item].values[column - starts[item]] for column in columns]
            for item, columns in members.items()
        }
        options += [selections[item].among(named[item]) for item in items if item in named]
        every = selections[0].values
        places = []
        for item, task in enumerate(ir.TASKS[: self.arity]):
            # To speak of a dead field as well would only be more to prove.
            idle = self.template.idle_places(options, task)
            is_plain = self.arity == len(options) == 1
            if is_plain or any(view[starts[item] + x] for x in idle):
                idle = frozenset()
            places.append(tuple(x for x in every if x not in named[item] and x not in idle))
        reach = sum(map(len, places)) / (len(every) * self.arity)
        kept = self.template.closed([each for each in options if each is not build.FALSE])
        return Lemma(tuple(places), kept, cost - tuning.WORTH_OF_REACH * reach)

    def _needed(self, item: int, members: Mapping[int, list[int]], against: int) -> list[int]:
        """The members of one selection without which some view would break the clause."""
        for other, columns in members.items():
            for column in columns if other != item else ():
                against &= ~self._true_in[column]
        kept = [column for column in members[item] if against & self._true_in[column]]
        for column in list(kept) if self.template.selections[item].witness else ():
            rest = against
            for other in kept:
                rest &= ~self._true_in[other] if other != column else rest
            if not rest:
                kept.remove(column)
        return kept
