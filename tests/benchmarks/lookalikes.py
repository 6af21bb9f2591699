"""Random tables with the shapes of Baena and Castro's 18 cases.

Cells, sensitive cells, equations and non-zeros equal the published counts. Values, levels, bounds
and weights were never published, so these are look-alikes.
"""

import math
import random
from dataclasses import replace

import numpy as np

from ctagui.problem.problem import Status
from ctagui.table.dimension import Dimension
from ctagui.table.table import Reason, Table

SUBTABLES = 63
FIRST_UNEQUAL_CASE = 10
# Rows and columns, totals included, and sensitive cells.
SHAPES = {
    1: (1921, 41, 3840), 2: (1888, 41, 3774), 3: (1931, 41, 3860),
    4: (1805, 51, 4510), 5: (1896, 51, 4737), 6: (2379, 41, 4756),
    7: (2338, 51, 5842), 8: (2561, 51, 12800), 9: (2509, 51, 12540),
    10: (1790, 41, 3578), 11: (1773, 41, 3544), 12: (1814, 41, 3626),
    13: (1926, 51, 4812), 14: (1866, 51, 4662), 15: (1861, 51, 4650),
    16: (2627, 51, 6565), 17: (2582, 51, 6452), 18: (2479, 51, 6195),
}  # fmt: skip


def lookalike(case, seed=1, scale=1.0, weights="unit"):
    """The order of the random draws is fixed: the reference figures belong to these very tables."""
    rng = random.Random(1000 * seed + case)
    height, width, count = SHAPES[case]
    height, count = round((height - 1) * scale) + 1, round(count * scale)
    rows = _hierarchy(height, max(1, round(SUBTABLES * scale)), rng)
    table = Table.blank([rows, Dimension.flat("Column", [f"C{c}" for c in range(1, width)])])

    values = np.zeros((height, width))
    for row in reversed(range(height)):
        if rows.is_leaf[row]:
            values[row, 1:] = [rng.randint(10, 1000) for _ in range(width - 1)]
            values[row, 0] = values[row].sum()
        if row:
            values[rows.parents[row]] += values[row]
    values = values.ravel()

    sensitive = sorted(rng.sample(np.flatnonzero(~table.is_total).tolist(), count))
    lpl, upl = np.zeros((2, len(table)))
    for cell in sensitive:
        lpl[cell] = upl[cell] = math.ceil(values[cell] * rng.uniform(0.1, 0.3))
        if case >= FIRST_UNEQUAL_CASE:
            upl[cell] = math.ceil(values[cell] * rng.uniform(0.1, 0.6))
    return replace(
        table,
        values=values,
        status=np.where(lpl > 0, Status.SENSITIVE, Status.SAFE).astype(np.int8),
        reasons=np.where(lpl > 0, Reason.FILE, Reason.NONE).astype(np.int8),
        lpl=lpl,
        upl=upl,
        lower=np.zeros(len(table)),
        upper=2 * values,
        weights=values if weights == "value" else np.ones(len(table)),
    )


def _hierarchy(height, subtables, rng):
    """Two rows of each subtable are broken down further, until the subtables run out."""
    parents, waiting = [-1], [0]
    for subtable in range(subtables):
        size = (height - 1) // subtables + (subtable < (height - 1) % subtables)
        members = list(range(len(parents), len(parents) + size))
        parents += [waiting.pop(0)] * size
        waiting += sorted(rng.sample(members, 2))
    codes = ("Total", *(f"R{row}" for row in range(1, height)))
    return Dimension("Row", codes, tuple(parents), ("",) * height)
