"""Recomputes the totals above edited cells exactly, and leaves other totals as they are."""

from dataclasses import replace

import numpy as np

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.limits import MAX_DIGITS
from ctagui.problem.decimals import from_units, to_units
from ctagui.problem.problem import Status
from ctagui.table.additivity import fitting_decimals, summed_upward
from ctagui.table.sensitivity.facts import input_marks, with_input_marks
from ctagui.table.table import Reason, Table

_LARGEST_SUM = 2.0**62


def totals_over(table: Table, cells: Flags) -> Flags:
    """The totals that any of these inner cells counts towards."""
    above: Flags = (summed_upward(table, cells) != 0) & table.is_total
    return above


def with_totals(table: Table, totals: Flags) -> Table:
    """The table with the flagged totals computed from the inner cells."""
    inner = np.where(table.is_total, 0.0, table.values)
    if (size := np.abs(inner).sum()) >= _LARGEST_SUM:
        raise InputError(f"the totals would have more than {MAX_DIGITS} digits")
    decimals = fitting_decimals(replace(table, values=inner), table.decimals)
    while size * 10.0**decimals >= _LARGEST_SUM:
        decimals -= 1
    units = to_units(inner, decimals)
    if table.listed_sums is None:
        units = summed_upward(table, units)
    else:
        units = table.listed_sums.summed(units, decimals)
    values = np.where(totals, from_units(units, decimals), table.values)
    filled = totals_over(table, table.status != Status.EMPTY) | (values != 0)
    followed = with_filled(replace(table, values=values), np.flatnonzero(totals), filled[totals])
    fitting_decimals(followed, decimals)
    return followed


def with_filled(table: Table, cells: Ints, filled: Flags) -> Table:
    """The table with these cells empty or not. A sensitive one gets its mark back when refilled."""
    status, reasons = table.status.copy(), table.reasons.copy()
    emptied, refilled = cells[~filled], cells[filled & (status[cells] == Status.EMPTY)]
    if input_marks(table)[emptied].any():
        table = with_input_marks(table)
    reasons[emptied[np.isin(status[emptied], (Status.SAFE, Status.FROZEN))]] = Reason.NONE
    was_marked = (reasons[refilled] != Reason.NONE) & (table.lpl + table.upl > 0)[refilled]
    status[emptied], status[refilled] = (
        Status.EMPTY,
        np.where(was_marked, Status.SENSITIVE, Status.SAFE),
    )
    reasons[refilled[~was_marked]] = Reason.NONE
    return replace(table, status=status, reasons=reasons)
