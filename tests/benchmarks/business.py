"""Random tables that are like business statistics: sparse, skewed, with sensitive totals."""

from dataclasses import replace

import numpy as np

from ctagui.problem.problem import Status
from ctagui.table.dimension import Dimension
from ctagui.table.table import Reason, Table

# Each dimension's most children per level, and the number of firms.
SHAPES = {
    "2-D": (((12, 7, 5), (3, 4)), 6_000),
    "3-D": (((8, 5), (3, 4), (4,)), 6_000),
    "4-D": (((6, 3), (5,), (4,), (3,)), 5_000),
    "large 2-D": (((15, 9, 7), (8, 8)), 100_000),
    "large 3-D": (((12, 7, 3), (5, 5), (5,)), 80_000),
}


def business(name, seed=1):
    """Turnover under the p% rule at 15 and a minimum of 3 firms, with tau-Argus's weights."""
    rng = np.random.default_rng(seed)
    branching, firms = SHAPES[name]
    dimensions = [_hierarchy(f"D{axis}", most, rng) for axis, most in enumerate(branching)]
    table = Table.blank(dimensions)
    turnover = np.ceil(rng.lognormal(5, 1.6, firms))
    cells, owners = np.zeros(firms, dtype=np.int64), np.arange(firms)
    for dimension in dimensions:
        leaves = np.flatnonzero(dimension.is_leaf)
        popularity = rng.lognormal(0, 1.3, len(leaves))
        categories = rng.choice(leaves, firms, p=popularity / popularity.sum())[owners]
        above = []
        while categories.size:
            above.append((cells * len(dimension) + categories, owners))
            categories = np.array(dimension.parents)[categories]
            cells, owners, categories = (a[categories >= 0] for a in (cells, owners, categories))
        cells, owners = map(np.concatenate, zip(*above, strict=True))

    order = np.lexsort((-turnover[owners], cells))
    cells, amounts = cells[order], turnover[owners][order]
    rank = np.arange(len(cells)) - np.searchsorted(cells, cells)
    values, count, first, second = (
        np.bincount(cells, terms, len(table))
        for terms in (amounts, rank >= 0, amounts * (rank == 0), amounts * (rank == 1))
    )
    levels = np.maximum(0.15 * first - (values - first - second), 0.2 * values * (count < 3))
    levels = np.ceil(levels)
    status = np.select([count == 0, levels > 0], [Status.EMPTY, Status.SENSITIVE], Status.SAFE)
    return replace(
        table,
        values=values,
        status=status.astype(np.int8),
        reasons=np.where(levels > 0, Reason.FILE, Reason.NONE).astype(np.int8),
        lpl=levels,
        upl=levels,
        weights=np.ceil(values * 20_000 / values.max()).clip(1),
    )


def _hierarchy(name, most_children, rng):
    parents, level = [-1], [0]
    for depth, most in enumerate(most_children):
        first = len(parents)
        for parent in level:
            parents += [parent] * (most if depth == 0 else int(rng.integers(1, most + 1)))
        level = range(first, len(parents))
    codes = ("Total", *(f"{name}-{category}" for category in range(1, len(parents))))
    return Dimension(name, codes, tuple(parents), ("",) * len(parents))
