"""The compiled inner loop of the local search: ejection chains on inner cells.

A chain moves one entry to a new value through an inner cell below it. That harms other entries, so
it mends the one harmed most through another inner cell, and so on. It is kept once its loss is
below its heat, and otherwise undone. Importing this module loads Numba, which is slow.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ctagui.arrays import Floats
from ctagui.solve.compiling import compiled, inlined

# Records of `annealing.ENTRY`, and a sparse matrix's starts, indices and coefficients.
Entries: TypeAlias = NDArray[Any]
Lists: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float32]]

_LONGEST_CHAIN = 6
# How many inner cells are tried for each step.
_TRIES = 12
# A chain is given up once it has lost this many times what its first step lost.
_HOPELESS = 2.5
# How often a chain starts by shrinking a change, and how often mending goes on to an edge.
_SHRINK_SHARE, _EDGE_SHARE = 0.4, 0.8
# What a step costs besides its terms, counted in terms.
_OVERHEAD = 10


@inlined
def _cost(entry: Any, value: float) -> Any:
    size, inside = abs(value), min(entry.up - value, value + entry.down)
    fault = max(max(inside, 0.0), max(entry.low - value, value - entry.high))
    curved = min(size, entry.steepest)
    return entry.weight * size + entry.growth * curved * (size - curved / 2) + entry.penalty * fault


@inlined
def _random(seed: NDArray[np.uint64]) -> Any:
    """Return a number in [0, 1) from Knuth's linear congruential generator."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(seed[0] >> np.uint64(11)) * 2.0**-53


@inlined
def _edge(entry: Any, upward: bool) -> Any:
    """Return an edge of the entry's interval, or the nearest value to 0 if it has none."""
    return min(max(entry.up if upward else -entry.down, entry.low), entry.high)


@inlined
def _first_target(entry: Any, chance: float) -> Any:
    if chance < _SHRINK_SHARE:
        target = np.rint(entry.value * chance / _SHRINK_SHARE)
        if max(entry.up, entry.low) <= target or target <= min(-entry.down, entry.high):
            return target
        return _edge(entry, entry.value > 0)
    if entry.value == entry.up or entry.value == -entry.down:
        return _edge(entry, entry.value <= 0)
    return _edge(entry, (entry.value > 0) == (chance < 0.5))


@inlined
def _loss(entries: Entries, above: Lists, inner: int, step: float) -> float:
    starts, indices, factors = above
    loss = 0.0
    for term in range(starts[inner], starts[inner + 1]):
        entry = entries[indices[term]]
        loss += _cost(entry, entry.value + step * factors[term]) - entry.cost
    return loss


@inlined
def _move(entries: Entries, above: Lists, inner: int, step: float) -> None:
    starts, indices, factors = above
    for term in range(starts[inner], starts[inner + 1]):
        entry = entries[indices[term]]
        entry.value += step * factors[term]
        entry.cost = _cost(entry, entry.value)


@compiled
def run_chains(
    entries: Entries,
    above: Lists,
    below: Lists,
    appeal: Floats,
    firsts: NDArray[np.int64],
    heats: Floats,
    seed: NDArray[np.uint64],
) -> int:
    """Try a chain from each entry in `firsts`, and return the work done, in terms evaluated.

    Args:
        above: For each inner cell, the entries that it is a term of.
        below: For each entry, its inner cells.
        appeal: How much each entry's harm counts in choosing what to mend next.
    """
    for entry in entries:
        entry.cost = _cost(entry, entry.value)
    inners, steps = np.empty(_LONGEST_CHAIN, np.int64), np.empty(_LONGEST_CHAIN)
    touched, touched_in = np.empty(len(entries), np.int64), np.zeros(len(entries), np.int64)
    old_values, old_costs = np.empty(len(entries)), np.empty(len(entries))
    work = 0
    for turn in range(len(firsts)):
        mended = firsts[turn]
        target = _first_target(entries[mended], _random(seed))
        length, count, total, limit = 0, 0, 0.0, np.inf
        while True:
            wanted = target - entries[mended].value
            first, end = np.int64(below[0][mended]), np.int64(below[0][mended + 1])
            place = first + int(_random(seed) * (end - first))
            least, chosen, step = np.inf, 0, 0.0
            work += _OVERHEAD
            for _ in range(min(int(end - first), _TRIES)):
                if end - first > 2 * _TRIES:
                    place = first + int(_random(seed) * (end - first))
                else:
                    place = place + 1 if place + 1 < end else first
                inner: Any = np.int64(below[1][place])
                tried = np.rint(wanted / below[2][place])
                for earlier in range(length):
                    if inners[earlier] == inner and steps[earlier] * tried < 0:
                        tried = 0.0
                if tried != 0:
                    work += _OVERHEAD + above[0][inner + 1] - above[0][inner]
                    loss = _loss(entries, above, inner, tried)
                    if loss < least:
                        least, chosen, step = loss, inner, tried
            if step == 0:
                break
            total += least
            if total < heats[turn]:
                _move(entries, above, chosen, step)
                length = 0
                break
            if length + 1 == _LONGEST_CHAIN or total > limit:
                break
            if length == 0:
                limit = heats[turn] + _HOPELESS * least
            for term in range(above[0][chosen], above[0][chosen + 1]):
                index = above[1][term]
                if touched_in[index] <= turn:
                    touched_in[index], touched[count] = turn + 1, index
                    old_values[count], old_costs[count] = entries[index].value, entries[index].cost
                    count += 1
            _move(entries, above, chosen, step)
            inners[length], steps[length] = chosen, step
            length += 1
            most = 0.0
            for known in range(count):
                harm = (entries[touched[known]].cost - old_costs[known]) * appeal[touched[known]]
                if harm > most:
                    harm *= _random(seed)
                if harm > most:
                    most, mended, target = harm, touched[known], old_values[known]
            if most == 0:
                break
            entry = entries[mended]
            edge = _edge(entry, entry.value > 0)
            if edge != entry.value and _random(seed) < _EDGE_SHARE:
                target = edge
        for known in range(count if length else 0):
            entry = entries[touched[known]]
            entry.value, entry.cost = old_values[known], old_costs[known]
    return work
