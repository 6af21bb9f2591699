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


def triangle_cuts(model: Model, chosen: Ints) -> tuple[Rows, Ints]:
    """For these terms, numbered row by row: the cuts and the sums that they belong to.

    A cut times the sizes of the changes, plus the size of what its sum is off by, is not negative.
    """
    terms = model.term_sizes.tocoo()
    sums, shape = terms.row[chosen].astype(np.int64), (len(chosen), len(model))
    own = sp.csr_array((terms.data[chosen], (np.arange(len(chosen)), terms.col[chosen])), shape)
    return sp.csr_array(model.term_sizes[sums] - 2 * own), sums


def _broken(model: Model, sizes: Floats, off: Floats) -> Ints:
    terms = model.term_sizes.tocoo()
    allowed = (model.term_sizes @ sizes + off)[terms.row] * (1 + 1e-7) + 1e-6
    return np.flatnonzero(2 * terms.data * sizes[terms.col] > allowed)


def triangle_bounds(model: Model, clock: Clock) -> Iterator[float]:
    """Rising lower bounds on the cost: the cheapest sizes under ever more of the cuts."""
    unit, lp = model.change_unit, LinearProgram()
    sizes, off = (
        (np.abs(model.least) + np.minimum(model.down, model.up)) / unit,
        abs(model.rhs) / unit,
    )
    largest = np.maximum(model.high, -model.low) / unit
    lp.add_columns(model.weights / model.weight_unit, sizes, largest)
    # A sum that is off from the start has to be made up.
    wrong = np.flatnonzero(off)
    lp.add_rows(off[wrong], np.full(len(wrong), np.inf), model.term_sizes[wrong])
    for turn in range(_ROUNDS):
        cuts, sums = triangle_cuts(model, _broken(model, sizes, off))
        lp.add_rows(-off[sums], np.full(len(sums), np.inf), cuts)
        if (turn and not sums.size) or not lp.solve(clock):
            return
        sizes = lp.values()
        yield lp.objective * unit * model.weight_unit
