"""Aggregates contributions from the inner cells to every total above them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.table.dimension import Dimension
from ctagui.table.table import Table

# Rows of equal length: each entry's position in the table, then whatever else is known about it.
Entries: TypeAlias = tuple[Ints, ...]


def rolled_up(
    dimensions: Sequence[Dimension], entries: Entries, merge: Callable[[Entries], Entries]
) -> Iterator[Entries]:
    """Batches of entries in which each cell occurs once, with all that lies under it.

    `merge` shortens entries that have come to share a cell, which keeps the work near linear.
    """
    return _rolled_up(dimensions, merge(entries), merge)


def _rolled_up(
    dimensions: Sequence[Dimension], entries: Entries, merge: Callable[[Entries], Entries]
) -> Iterator[Entries]:
    """As `rolled_up`, for entries that are merged already."""
    if not dimensions:
        yield entries
        return
    dimension, *faster = dimensions
    stride = math.prod(map(len, faster))
    steps = (np.array(dimension.parents) - np.arange(len(dimension))) * stride
    categories = entries[0] // stride % len(dimension)
    for group, _ in dimension.groups:
        inside = np.isin(categories, dimension.cover[[group]].indices)
        if inside.any():
            cells = (entries[0] + (group - categories) * stride)[inside]
            yield from _rolled_up(
                faster, merge((cells, *(row[inside] for row in entries[1:]))), merge
            )
    for depth in range(int(dimension.depths.max()), -1, -1):
        if (moves := (dimension.depths == depth + 1) * steps).any():
            entries = merge((entries[0] + moves[categories], *entries[1:]))
            categories = entries[0] // stride % len(dimension)
        here = (dimension.depths == depth)[categories]
        level = entries if here.all() else tuple(row[here] for row in entries)
        yield from _rolled_up(faster, level, merge)


def largest_by_cell(table: Table, cells: Ints, sizes: Floats, top: int) -> Ints:
    """For each rank and cell, the position in `sizes` of that contribution; -1 if there is none.

    Among equal sizes the earlier comes first.
    """
    order = _largest_first(sizes)
    largest = np.full((top, len(table)), -1, dtype=np.int64)
    entries = (table.positions_of(cells[order]), np.arange(len(order)))
    for batch, standings, ranks in rolled_up(
        table.dimensions, entries, lambda e: best(e[0], e[1], top)
    ):
        largest[ranks, table.cells_at(batch)] = order[standings]
    return largest


def _largest_first(sizes: Floats) -> Ints:
    """Return a stable descending order. Two unstable sorts are faster than one that is stable."""
    order = np.argsort(-sizes)
    ranks = np.cumsum(np.diff(sizes[order], prepend=np.inf) != 0)
    stable: Ints = np.sort(ranks * len(sizes) + order) % max(len(sizes), 1)
    return stable


def best(cells: Ints, standings: Ints, top: int) -> Entries:
    """The `top` lowest standings of each cell: cells, standings and ranks within the cell."""
    base = int(standings.max(initial=0)) + 1
    # In place where possible, since fresh memory costs as much as the sorting.
    keys = cells * base
    keys += standings
    keys.sort()
    cells = keys // base
    kept = np.ones(len(keys), dtype=bool)
    kept[top:] = cells[top:] != cells[:-top]
    if not kept.all():
        cells, keys = cells[kept], keys[kept]
    ranks = np.zeros(len(cells), dtype=np.int64)
    for rank in range(1, top):
        ranks[rank:] += cells[rank:] == cells[:-rank]
    keys %= base
    return cells, keys, ranks
