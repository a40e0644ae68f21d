"""The linear dependencies among rows of integers, worked out modulo a prime."""

from collections.abc import Iterator

import numpy as np

from acl2gen.search.states import Array

_PRIME = 2**20 - 3
_MOST_ROWS = 6_000
"""With the prime, keeps the sums of products exact in floating point, which is much the faster."""
_LARGEST_SCALE, _LARGEST_FACTOR = 6, 10_000


def _gram(data: Array) -> Array:
    exact = data.astype(np.float64)
    return (exact @ exact.T).astype(np.int64) % _PRIME


def dependencies(rows: Array) -> Iterator[tuple[int, dict[int, int]]]:
    """Each row that earlier ones add up to, with the factors that make all of them add up to 0."""
    some = rows[:, :: 1 + rows.shape[1] // _MOST_ROWS]
    data = (some if some.dtype == object else some.astype(np.int64)) % _PRIME
    matrix, pivots = _gram(data.astype(np.int64)), list[int]()
    for column in range(len(matrix)):
        rank = len(pivots)
        if len(found := np.flatnonzero(matrix[rank:, column])):
            matrix[[rank, rank + found[0]]] = matrix[[rank + found[0], rank]]
            pivot = matrix[rank] * pow(int(matrix[rank, column]), -1, _PRIME) % _PRIME
            matrix = (matrix - np.outer(matrix[:, column], pivot)) % _PRIME
            matrix[rank] = pivot
            pivots.append(column)
            continue
        for scale in range(1, _LARGEST_SCALE + 1):
            factors = (matrix[:rank, column] * scale + _PRIME // 2) % _PRIME - _PRIME // 2
            if np.all(abs(factors) <= _LARGEST_FACTOR):
                terms = {row: -int(each) for row, each in zip(pivots, factors, strict=True) if each}
                yield column, {column: scale, **terms}
                break
