"""Measures of information loss: how far an adjusted table is from the true one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ctagui.arrays import Codes, Flags, Floats, Ints
from ctagui.problem.problem import Problem, Status

NOTICEABLE = 0.05
_STEPS = (1, 2, 5, 10, 20, 50)
BIN_EDGES = (*(-step for step in reversed(_STEPS)), 0, *_STEPS)
# The histogram's classes of relative change, in percent. The last holds the zeros that moved.
BIN_LABELS = (
    f"< {BIN_EDGES[0]}",
    *(f"{low} to {high}" for low, high in pairwise(BIN_EDGES)),
    f"> {BIN_EDGES[-1]}",
    "from 0",
)


@dataclass(frozen=True)
class GroupLoss:
    """The changes in one group of cells, whatever their sign.

    Empty cells are in no group. Means are over all the group's cells, changed or not. Relative
    changes are fractions and leave out true zeros. The two `_cell` fields say where the largest
    changes are, and are None where there is no change.
    """

    name: str
    cells: int
    changed: int
    mean_absolute: float
    largest_absolute: float
    largest_absolute_cell: int | None
    mean_relative: float
    largest_relative: float
    largest_relative_cell: int | None


@dataclass(frozen=True, eq=False)
class Quality:
    """Every measure of one adjusted table.

    Attributes:
        groups: All cells, sensitive cells, other cells, inner cells, then each level of totals.
            The first is always there; another is left out if it has no cells.
        mean_change, variance_change, correlation: Of the inner cells that are not empty. The
            changes are signed fractions of the true figure. None where they are undefined.
        cells: The changed cells. The next four arrays have one entry for each of them.
        sizes, changes, relative: True value, `cell_changes` and `relative_changes`.
        bins: The class in BIN_LABELS that the relative change falls in.
    """

    groups: tuple[GroupLoss, ...]
    mean_change: float | None
    variance_change: float | None
    correlation: float | None
    cells: Ints
    sizes: Floats
    changes: Floats
    relative: Floats
    bins: Ints

    @property
    def histogram(self) -> Ints:
        """How many changed cells fall in each class of BIN_LABELS."""
        return np.bincount(self.bins, minlength=len(BIN_LABELS))


def measure_quality(problem: Problem, adjusted: Floats, total_levels: Codes) -> Quality:
    """Measure `adjusted`. `total_levels` is -1 for an inner cell, else the level of the total."""
    changes = cell_changes(problem, adjusted)
    relative = relative_changes(problem, adjusted)
    filled, sensitive = problem.status != Status.EMPTY, problem.status == Status.SENSITIVE
    inner = filled & (total_levels < 0)
    members = {
        "All cells": filled,
        "Sensitive cells": sensitive,
        "Other cells": filled & ~sensitive,
        "Inner cells": inner,
    }
    for level in range(int(total_levels.max()) + 1):
        group = filled & (total_levels == level)
        name = "Grand total" if np.count_nonzero(group) == 1 else "Totals"
        members[f"Totals at level {level}" if level else name] = group
    groups = [_group_loss(name, group, changes, relative) for name, group in members.items()]
    cells = np.flatnonzero(changes)
    return Quality(
        (groups[0], *(group for group in groups[1:] if group.cells)),
        *_moments(problem.values[inner], adjusted[inner]),
        cells=cells,
        sizes=problem.values[cells],
        changes=changes[cells],
        relative=relative[cells],
        bins=_bins(relative[cells]),
    )


@dataclass(frozen=True)
class Usefulness:
    """The relative changes of the cells that are neither sensitive nor zero, totals included.

    Attributes:
        steady: How many of these `cells` changed by less than NOTICEABLE.
        largest_cell: Where the `largest` change is; None if none changed.
    """

    cells: int
    steady: int
    largest: float
    largest_cell: int | None


def measure_usefulness(problem: Problem, relative: Floats) -> Usefulness:
    """Sum up the `relative_changes` of a result."""
    others = np.flatnonzero((problem.status != Status.SENSITIVE) & ~np.isnan(relative))
    steady = int(np.count_nonzero(np.abs(relative[others]).round(12) < NOTICEABLE))
    return Usefulness(len(others), steady, *_mean_and_largest(relative, others)[1:])


def cell_changes(problem: Problem, adjusted: Floats) -> Floats:
    """Return adjusted less true values at the published decimals, free of the floats' own error."""
    return np.round(adjusted - problem.rounded, problem.decimals)


def relative_changes(problem: Problem, adjusted: Floats) -> Floats:
    """Each cell's adjusted less true value, as a fraction of the true value's magnitude.

    It is 0 for a cell that was only rounded to the published decimals, and NaN for a true zero.
    """
    true, changes = problem.values, cell_changes(problem, adjusted)
    from_true = np.where(changes == 0, 0.0, changes + (problem.rounded - true))
    relative: Floats = from_true / np.where(true == 0, np.nan, np.abs(true))
    return relative


def _group_loss(name: str, group: Flags, changes: Floats, relative: Floats) -> GroupLoss:
    return GroupLoss(
        name,
        int(np.count_nonzero(group)),
        int(np.count_nonzero(changes[group])),
        *_mean_and_largest(changes, np.flatnonzero(group)),
        *_mean_and_largest(relative, np.flatnonzero(group & ~np.isnan(relative))),
    )


def _mean_and_largest(changes: Floats, cells: Ints) -> tuple[float, float, int | None]:
    sizes = np.abs(changes[cells])
    if not sizes.any():
        return 0.0, 0.0, None
    return float(sizes.mean()), float(sizes.max()), int(cells[sizes.argmax()])


def _moments(true: Floats, adjusted: Floats) -> tuple[float | None, float | None, float | None]:
    if not true.size:
        return None, None, None
    # Twelve decimals keep the floats' own error from showing as a change.
    mean, variance = (
        round(float((after - before) / abs(before)), 12) + 0.0 if before else None
        for before, after in ((true.mean(), adjusted.mean()), (_spread(true), _spread(adjusted)))
    )
    varied = _spread(true) and _spread(adjusted)
    return mean, variance, float(np.corrcoef(true, adjusted)[0, 1]) if varied else None


def _spread(values: Floats) -> float:
    return float(values.var()) if np.ptp(values) else 0.0


def _bins(relative: Floats) -> Ints:
    """Return each change's class in BIN_LABELS. One on an edge is in the class nearer to zero."""
    steps = np.searchsorted(_STEPS, np.round(np.abs(relative) * 100, 9))
    signed = np.where(relative < 0, len(_STEPS) - steps, len(_STEPS) + 1 + steps)
    return np.where(np.isnan(relative), len(BIN_LABELS) - 1, signed)
