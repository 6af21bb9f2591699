"""Finding rows of whole numbers that are the sum of other rows, within a fixed effort."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ctagui.arrays import Flags, Ints

_MOST_SUBSETS = 12_000
_MOST_WHOLES = 200


def subset_sums(rows: Ints, eligible: Flags) -> Iterator[tuple[int, list[int], int]]:
    """Eligible rows, each with its parts and the number of such sums that chance had to try.

    It finds the sum of all other rows, any sum of up to 8 among 24 rows, 4 among 150, or else 2.
    """
    count = len(rows)
    # One number stands for each row. Sums of these wrap around just as the row of sums does.
    prints = rows @ np.random.default_rng(0).integers(1, 2**62, rows.shape[1])
    for whole in np.flatnonzero(eligible & (2 * prints == prints.sum())).tolist():
        yield whole, [row for row in range(count) if row != whole], 1
    halves: list[tuple[int, ...]] = [(row,) for row in range(count)]
    for size in range(2, count // 2 + 1):
        if len(halves) + math.comb(count, size) > _MOST_SUBSETS + count:
            break
        halves += combinations(range(count), size)
    padded = np.array([half + (count,) * (len(halves[-1]) - len(half)) for half in halves])
    sums = np.append(prints, 0)[padded].sum(axis=1)
    order = np.argsort(sums)
    sums = sums[order]
    largest_first = np.argsort(-np.abs(rows).sum(axis=1))
    for whole in largest_first[eligible[largest_first]][:_MOST_WHOLES].tolist():
        rest = prints[whole] - sums
        partners = np.searchsorted(sums, rest) % len(sums)
        matches = np.flatnonzero(sums[partners] == rest)[:100]
        for one, other in zip(order[matches], order[partners[matches]], strict=True):
            parts = sorted(halves[one] + halves[other])
            if len({whole, *parts}) > len(parts):
                yield whole, parts, count * math.comb(count - 1, len(parts))
