"""No cell can change by more than the other cells of any of its sums change together.

The textbook relaxation lets a cell go half up and half down and so disturb nothing. These cuts on
the *sizes* of the changes make it pay for the cells that must move with it.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Floats, Ints
from ctagui.solve.clock import Clock
from ctagui.solve.linear import LinearProgram
from ctagui.solve.model import Model, Rows

_ROUNDS = 12


def triangle_cuts(model: Model, chosen: Ints) -> tuple[Rows, Floats]:
    """The cuts `matrix @ sizes >= low` for these terms of the sums, numbered row by row."""
    sums = abs(model.rows)
    terms = sums.tocoo()
    rows, shape = terms.row[chosen], (len(chosen), len(model))
    own = sp.csr_array((terms.data[chosen], (np.arange(len(chosen)), terms.col[chosen])), shape)
    return sp.csr_array(sums[rows] - 2 * own), -np.abs(model.rhs[rows])


def triangle_bounds(model: Model, clock: Clock) -> Iterator[float]:
    """Rising lower bounds on the cost: the cheapest sizes under ever more of the cuts."""
    unit, sums = model.change_unit, abs(model.rows)
    terms, slack = sums.tocoo(), np.abs(model.rhs) / unit
    sizes = (np.abs(model.least) + np.minimum(model.down, model.up)) / unit
    lp = LinearProgram()
    lp.add_columns(
        model.weights / model.weight_unit, sizes, np.maximum(model.high, -model.low) / unit
    )
    # A sum that is off from the start has to be made up.
    off = np.flatnonzero(slack)
    lp.add_rows(slack[off], np.full(len(off), np.inf), sums[off])
    for turn in range(_ROUNDS):
        allowed = (sums @ sizes + slack)[terms.row] * (1 + 1e-7) + 1e-6
        broken = np.flatnonzero(2 * terms.data * sizes[terms.col] > allowed)
        cuts, low = triangle_cuts(model, broken)
        lp.add_rows(low / unit, np.full(len(low), np.inf), cuts)
        if (turn and not broken.size) or not lp.solve(clock):
            return
        sizes = lp.values()
        yield lp.objective * unit * model.weight_unit
