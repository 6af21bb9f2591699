"""Small tables of our own for any test."""

from dataclasses import replace

import numpy as np

from ctagui.problem.decimals import decimals_needed
from ctagui.problem.problem import Status
from ctagui.table.additivity import recompute_totals
from ctagui.table.dimension import Dimension
from ctagui.table.table import Reason, Table


def filled(dimensions, inner):
    """A table from its inner cells in storage order; NaN is an empty cell."""
    table = Table.blank(dimensions)
    inner = np.asarray(inner, dtype=float).ravel()
    values, status = table.values.copy(), table.status.copy()
    values[~table.is_total] = np.nan_to_num(inner)
    status[~table.is_total] = np.where(np.isnan(inner), Status.EMPTY, Status.SAFE)
    table = replace(table, values=values, status=status, decimals=decimals_needed(inner))
    return recompute_totals(table)


def with_cell(table, codes, **properties):
    """The table with one cell's entries in the named arrays replaced."""
    arrays = {name: getattr(table, name).copy() for name in properties}
    for name, value in properties.items():
        arrays[name][table.cell(*codes)] = value
    return replace(table, **arrays)


def marked(table, codes, lpl, upl=None):
    upl = lpl if upl is None else upl
    return with_cell(table, codes, status=Status.SENSITIVE, reasons=Reason.MANUAL, lpl=lpl, upl=upl)


def region_by_size():
    """7 x 4 cells with an unbalanced hierarchy; Hill / Small and Port / Large are sensitive."""
    region = Dimension.nested(
        "Region",
        {
            "North": "Total",
            "Hill": "North",
            "Lake": "North",
            "South": "Total",
            "Port": "South",
            "Isles": "Total",
        },
    )
    size = Dimension.flat("Size", ["Small", "Medium", "Large"])
    table = filled([region, size], [[120, 340, 560], [75, 410, 230], [310, 95, 880], [45, 60, 150]])
    return marked(marked(table, ("Hill", "Small"), 18), ("Port", "Large"), 90, 130)


def in_multiples(base, cells, level):
    """One dimension whose values are all multiples of `base`; the first is sensitive."""
    firms = Dimension.flat("Firm", [f"F{n}" for n in range(cells)])
    return marked(filled([firms], base * np.arange(20, 20 + cells)), ("F0",), level)
