"""Checks whether a table's totals equal the sum of their parts, and recomputes them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctagui.arrays import Flags, Floats, Ints
from ctagui.errors import InputError
from ctagui.limits import MAX_DIGITS
from ctagui.problem.decimals import decimals_that_fit, from_units, to_units
from ctagui.problem.equations import Equations
from ctagui.problem.problem import Status
from ctagui.table.table import Table
from ctagui.text.notes import Note
from ctagui.text.number_format import format_number


@dataclass(frozen=True, eq=False)
class Discrepancies:
    """The sums that do not hold: each one's total, and by how much its parts exceed that."""

    equations: Ints
    totals: Ints
    differences: Floats
    within_rounding: Flags

    def __len__(self) -> int:
        return len(self.equations)

    def describe(self, table: Table, index: int) -> str:
        difference = self.differences[index]
        return (
            f"{table.cell_name(int(self.totals[index]))} is {format_number(abs(difference))} "
            f"{'less' if difference > 0 else 'more'} than the sum of its parts"
            f"{_along(table, int(self.equations[index]))}"
        )


def fitting_decimals(table: Table, wanted: int) -> int:
    """`wanted`, or fewer where the largest cell would have more digits than a float holds."""
    reach = np.abs(table.values) + np.maximum(table.lpl, table.upl) * (
        table.status == Status.SENSITIVE
    )
    largest = int(reach.argmax())
    if (fit := decimals_that_fit(reach[largest])) < 0:
        raise InputError(
            f"{table.cell_name(largest)} has more than {MAX_DIGITS} digits; "
            "give the table in larger units, such as thousands"
        )
    return min(wanted, fit)


def published_decimals(table: Table) -> int:
    return fitting_decimals(table, table.wanted_decimals)


def discrepancies(table: Table) -> Discrepancies:
    decimals, equations = fitting_decimals(table, table.decimals), table.equations
    residuals = equations.residuals(to_units(table.values, decimals), decimals)
    broken = np.flatnonzero(residuals)
    rows = equations.matrix[broken]
    # Each written figure may be off by half a unit, and a sum taken in floats by a little more.
    slack = abs(rows) @ (0.5 * (table.status != Status.EMPTY))
    slack += 1e-14 * 10.0**decimals * (abs(rows) @ np.abs(table.values))
    totals = equations.totals[broken]
    totals[totals < 0] = rows.indices[rows.indptr[:-1][totals < 0]]
    signs = -np.sign(rows[np.arange(len(broken)), totals]) if broken.size else 1
    differences = from_units(residuals[broken] * signs, decimals)
    return Discrepancies(broken, totals, differences, np.abs(residuals[broken]) < slack)


def summed_values(table: Table, decimals: int) -> Floats:
    """The inner cells rounded to `decimals`, under totals that are their exact sums."""
    return from_units(table.equations.summed(to_units(table.values, decimals), decimals), decimals)


def recompute_totals(table: Table) -> Table:
    """The table with each total computed from its parts. A total over any value is not empty."""
    inner = np.where(table.is_total, 0.0, table.values)
    rough = from_units(table.equations.summed(to_units(inner, 0), 0), 0)
    decimals = fitting_decimals(replace(table, values=rough), table.decimals)
    values = np.where(table.is_total, summed_values(table, decimals), table.values)
    filled = (table.status != Status.EMPTY) & ~table.is_total
    has_parts = (table.equations.summed(filled.astype(np.int64), 0) != 0) | (values != 0)
    status = table.status.copy()
    status[has_parts & (status == Status.EMPTY)] = Status.SAFE
    return replace(table, values=values, status=status)


def recomputation_note(before: Table, after: Table, cells: Ints, most: int | None = None) -> Note:
    """A note that lists the old and new value of these totals, or of the first `most`."""
    lines = [
        f"  {before.cell_name(cell)}: from {format_number(before.values[cell])} "
        f"to {format_number(after.values[cell])}"
        for cell in cells[:most].tolist()
    ]
    if len(lines) < len(cells):
        lines.append(f"  and {len(cells) - len(lines):,} more")
    heading = f"Recomputing changed {len(cells):,} of the totals:"
    return Note("recomputed-totals", "\n".join([heading, *lines]), cells=cells.tolist())


def _along(table: Table, equation: int) -> str:
    if table.listed_sums is not None or len(table.dimensions) == 1:
        return ""
    first, second = (table.categories(cell) for cell in table.equations.cells(equation)[:2])
    axis = int(np.flatnonzero(np.not_equal(first, second))[0])
    return f" by {table.dimensions[axis].name}"


def summed_upward(table: Table, numbers: NDArray[Any]) -> NDArray[Any]:
    """Each cell's sum of the inner cells' numbers beneath it; for flags, whether any is set."""
    if table.listed_sums is not None or table.stored is not None:
        sums = Equations(table.equations.matrix, np.zeros(len(table.equations)))
        return sums.summed(numbers.astype(np.int64), 0)
    # One dimension at a time, which in a large table is far quicker than through its equations.
    for dimension in table.dimensions:
        cover = dimension.cover.astype(numbers.dtype, copy=False)
        numbers = np.asarray(cover @ numbers.reshape(len(dimension), -1)).T
    return numbers.ravel()
