"""Subset sums: finding rows of integers that are sums of others, with bounded effort.

`subtotals.py` uses them to find subtotals that were read as ordinary categories. A row holds one
category's figures, in units of the last decimal.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ctagui.arrays import Floats, Ints

# Limits on the subsets listed and tried, which keep a search within a fraction of a second.
_EXACT_HALVES, _EXACT_LOOKUPS = 12_000, 600_000
_NEAR_HALVES, _NEAR_LOOKUPS, _NEAR_PAIRS = 2_500, 60_000, 10_000
_MOST_RUNS, _MOST_DISTANT_ROWS = 200_000, 500
_MOST_CANDIDATES = 200
_SCREENING_COLUMNS = 8


class Candidate(NamedTuple):
    """A row, the rows that may add up to it, and how many subsets of that kind exist."""

    whole: int
    parts: tuple[int, ...]
    tries: int


def rounding_room(whole_base: Floats | float, base: int, parts: Ints | int) -> Floats:
    """Return how far rounding may put a sum off. The errors of many parts mostly cancel."""
    return np.asarray(whole_base / 2 + base * np.minimum(parts / 2, np.sqrt(parts) + 0.5))


def adjacent_sums(rows: Ints, wholes: Ints, bases: Floats, base: int) -> Iterator[Candidate]:
    """Yield rows near the sum of all others, or of those right before or right after them.

    Args:
        bases: The base that each row may be rounded to; `base` is the one that all share.
    """
    count, rows = len(rows), rows[:, :_SCREENING_COLUMNS]
    running = np.vstack([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])
    misses = np.abs(2 * rows[wholes] - running[-1]).max(axis=1)
    for row in wholes[misses <= rounding_room(bases[wholes], base, count - 1)][:3].tolist():
        yield Candidate(row, tuple(other for other in range(count) if other != row), 1)
    lengths = np.arange(2, min(count, 3 + _MOST_RUNS // (2 * len(wholes))))
    whole, length = np.tile(wholes.repeat(len(lengths)), 2), np.tile(lengths, 2 * len(wholes))
    start = np.where(np.arange(len(whole)) < len(whole) // 2, whole + 1, whole - length)
    runs = np.stack([whole, start, start + length, np.zeros_like(whole)])
    runs = runs[:, (start >= 0) & (start + length <= count)]
    for column, sums in zip(rows.T, running.T, strict=True):
        whole, start, end, worst = runs
        np.maximum(worst, np.abs(sums[end] - sums[start] - column[whole]), out=worst)
        runs = runs[:, worst <= rounding_room(bases[whole], base, end - start)]
    for row, first, last, _ in runs.T[np.argsort(runs[3], kind="stable")[:_MOST_CANDIDATES]]:
        yield Candidate(int(row), tuple(range(first, last)), count * int(last - first - 1))


def distant_sums(rows: Ints, wholes: Ints, bases: Floats, base: int) -> Iterator[Candidate]:
    """Yield rows near the sum of consecutive rows elsewhere, as where subtotals stand last."""
    count, rows = len(rows), rows[:, :_SCREENING_COLUMNS]
    if count > _MOST_DISTANT_ROWS:
        return
    running = np.vstack([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])
    starts, ends = np.triu_indices(count + 1, 2)
    for whole in wholes[: 10 * _MOST_RUNS // len(starts)].tolist():
        apart = (ends <= whole) | (starts > whole)
        start, end = starts[apart], ends[apart]
        for figure, sums in zip(rows[whole], running.T, strict=True):
            room = rounding_room(bases[whole], base, end - start)
            near = np.abs(sums[end] - sums[start] - figure) <= room
            start, end = start[near], end[near]
        for first, last in zip(start[:4].tolist(), end[:4].tolist(), strict=True):
            yield Candidate(whole, tuple(range(first, last)), count * len(starts))


def exact_sums(rows: Ints, wholes: Ints) -> Iterator[Candidate]:
    """Yield exact subset sums, by meet in the middle: up to 8 of 24 rows, 4 of 150, else 2."""
    # One number stands for each row. Sums of these wrap around just as the row of sums does.
    prints = rows @ np.random.default_rng(0).integers(1, 2**62, rows.shape[1])
    halves = _halves(len(rows), _EXACT_HALVES)
    sums = np.append(prints, 0)[halves].sum(axis=1)
    order = np.argsort(sums, kind="stable")
    halves, sums = halves[order], sums[order]
    for whole in wholes[: _EXACT_LOOKUPS // len(halves)].tolist():
        rest = prints[whole] - sums
        partners = np.searchsorted(sums, rest) % len(sums)
        matches = np.flatnonzero(sums[partners] == rest)
        yield from _joined(whole, halves[matches], halves[partners[matches]], len(rows))


def rounded_sums(rows: Ints, wholes: Ints, bases: Floats, base: int) -> Iterator[Candidate]:
    """Yield subset sums within rounding: up to 8 of 16 rows, 4 of 70, else 2."""
    halves, rows = _halves(len(rows), _NEAR_HALVES), rows[:, :_SCREENING_COLUMNS]
    sums = np.vstack([rows, np.zeros_like(rows[:1])])[halves].sum(axis=1)
    order = np.argsort(sums[:, 0], kind="stable")
    halves, columns = halves[order], sums[order].T.copy()
    for whole in wholes[: min(_NEAR_LOOKUPS // len(halves), 40)].tolist():
        room = int(rounding_room(bases[whole], base, 2 * halves.shape[1]))
        rest = rows[whole, 0] - columns[0]
        first = np.maximum(np.searchsorted(columns[0], rest - room), np.arange(len(halves)))
        counts = np.maximum(np.searchsorted(columns[0], rest + room, side="right") - first, 0)
        counts[counts.cumsum() > _NEAR_PAIRS] = 0
        one = np.arange(len(halves)).repeat(counts)
        other = np.arange(len(one)) + (first - counts.cumsum() + counts)[one]
        for figure, column in zip(rows[whole], columns, strict=True):
            near = np.abs(column[one] + column[other] - figure) <= room
            one, other = one[near], other[near]
        yield from _joined(whole, halves[one], halves[other], len(rows))


@lru_cache(maxsize=4)
def _halves(count: int, most: int) -> Ints:
    """Return the smallest subsets of `count` rows, padded with `count`. Two of them make a sum."""
    halves: list[tuple[int, ...]] = [(row,) for row in range(count)]
    for size in range(2, count // 2 + 1):
        if len(halves) + math.comb(count, size) > most + count:
            break
        halves += combinations(range(count), size)
    return np.array([half + (count,) * (len(halves[-1]) - len(half)) for half in halves])


def _joined(whole: int, ones: Ints, others: Ints, count: int) -> Iterator[Candidate]:
    """Yield the few smallest unions of two halves that share no row and do not hold the whole."""
    if not len(ones):
        return
    parts = np.sort(np.hstack([ones, others]), axis=1)
    repeats = (parts[:, 1:] == parts[:, :-1]) & (parts[:, 1:] < count)
    parts = parts[~repeats.any(axis=1) & (parts != whole).all(axis=1)]
    parts = parts[np.argsort((parts < count).sum(axis=1), kind="stable")[:50]]
    distinct = dict.fromkeys(tuple(row for row in some if row < count) for some in parts.tolist())
    for some in list(distinct)[:4]:
        yield Candidate(whole, some, count * math.comb(count - 1, len(some)))
