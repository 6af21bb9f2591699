"""The compiled inner loop of the annealer. Importing this module loads Numba, which is slow."""

import numpy as np
from numpy.typing import NDArray

from ctagui.arrays import Floats, Ints
from ctagui.solve.compiling import compiled


@compiled
def flip(
    turns: Floats,
    imbalances: Floats,
    terms: tuple[NDArray[np.uint32], NDArray[np.uint32], Floats],
    costs: tuple[Floats, Floats],
    sweeps: tuple[Floats, Ints, Floats],
) -> None:
    """Offer each cell a flip in each sweep, by Metropolis's rule.

    Args:
        turns: 1 for a cell that can flip upward, and -1 for one that can flip downward.
        imbalances: Each sum's imbalance, times its price.
        terms: What each upward flip adds to `imbalances`, as the columns of a sparse matrix.
        costs: Each upward flip's own cost, and the scale of each cell's temperature.
        sweeps: Each sweep's temperature and its place in some exponential draws, and those draws.
    """
    (starts, sums, steps), (own, scales), (temperatures, places, draws) = terms, costs, sweeps
    for sweep in range(len(temperatures)):
        for cell in range(len(own)):
            turn = turns[cell]
            loss = own[cell] * turn
            for term in range(starts[cell], starts[cell + 1]):
                before = imbalances[sums[term]]
                loss += abs(before + turn * steps[term]) - abs(before)
            if loss < temperatures[sweep] * scales[cell] * draws[places[sweep] + cell]:
                for term in range(starts[cell], starts[cell + 1]):
                    imbalances[sums[term]] += turn * steps[term]
                turns[cell] = -turn
