"""A safe table with no solver: totals follow their parts, and what is unprotected is raised."""

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Floats, Ints
from ctagui.problem.equations import Equations
from ctagui.solve.model import Model

_ROUNDS = 50


def raised(model: Model, changes: Floats) -> Floats | None:
    """Whole changes from the inner cells of `changes`. None if frozen totals or upper bounds bind.

    Nothing is ever lowered, so each cell passes through its interval once at most.
    """
    sums = Equations(sp.csr_array(model.rows.astype(np.int64)), model.rhs)
    inner = _an_inner_cell(model, sums)
    units = np.clip(np.rint(changes), model.low, model.high).astype(np.int64)
    for _ in range(_ROUNDS):
        whole = sums.summed(units, 0).astype(np.float64)
        lacking = np.where(model.unprotected(whole), model.up, np.maximum(whole, model.low)) - whole
        if not lacking.any():
            return None if model.violated(whole).any() else whole
        raises = np.zeros(len(model))
        np.maximum.at(raises, inner, lacking)
        units += raises.astype(np.int64)
    return None


def _an_inner_cell(model: Model, sums: Equations) -> Ints:
    """For each cell, itself or an inner cell that it adds up, by way of its cheapest parts."""
    terms = model.rows.tocoo()
    totals = sums.totals[terms.row]
    parts = np.flatnonzero((totals >= 0) & (terms.col != totals))
    parts = parts[np.argsort(model.weights[terms.col[parts]], kind="stable")]
    summed, cheapest = np.unique(totals[parts], return_index=True)
    below = np.arange(len(model))
    below[summed] = terms.col[parts[cheapest]]
    for _ in range(9):
        below = below[below]
    return below
