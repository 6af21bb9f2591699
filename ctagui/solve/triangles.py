"""No cell can change by more than the other cells of any of its sums change together.

The textbook relaxation lets a cell go half up and half down and so disturb nothing. These cuts on
the *sizes* of the changes make it pay for the cells that must move with it.
"""

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Floats, Ints
from ctagui.solve.model import Model, Rows


def triangle_cuts(model: Model, chosen: Ints) -> tuple[Rows, Floats]:
    """The cuts `matrix @ sizes >= low` for these terms of the sums, numbered row by row."""
    terms = model.term_sizes.tocoo()
    sums, shape = terms.row[chosen], (len(chosen), len(model))
    own = sp.csr_array((terms.data[chosen], (np.arange(len(chosen)), terms.col[chosen])), shape)
    return sp.csr_array(model.term_sizes[sums] - 2 * own), -np.abs(model.rhs[sums])


def broken_triangles(model: Model, sizes: Floats) -> Ints:
    terms = model.term_sizes.tocoo()
    allowed = (model.term_sizes @ sizes + np.abs(model.rhs))[terms.row] * (
        1 + 1e-7
    ) + 1e-6 * model.change_unit
    return np.flatnonzero(2 * terms.data * sizes[terms.col] > allowed)
