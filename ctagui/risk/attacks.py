"""An outsider's estimates of the sensitive cells, from the published figures and stated knowledge.

No function here sees a true value. Each returns an estimate for every cell in `Known.sensitive`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from ctagui.arrays import Flags, Floats, Ints
from ctagui.problem.equations import Equations

MOST_CELLS_TO_INVERT = 20_000
_SECONDS_TO_INVERT = 5.0
# The outsider's levels are guesses. Falling short of one is allowed, at this many times the cost.
_SHORTFALL_COST = 100.0


@dataclass(frozen=True, eq=False)
class Known:
    """All that the best-informed outsider knows.

    Attributes:
        share, amount: The usual move of a sensitive cell is `share` of its value plus `amount`.
        directions: 1 or -1 for each sensitive cell.
        free: The cells that the adjustment was allowed to change.
    """

    published: Floats
    sensitive: Ints
    share: float
    amount: float
    directions: Floats
    weights: Floats
    free: Flags
    equations: Equations


def as_published(known: Known) -> Floats:
    return known.published[known.sensitive]


def by_rules(known: Known) -> Floats:
    """Undo the usual move, supposing that every cell went the way that most did."""
    commoner = 1.0 if known.directions.sum() >= 0 else -1.0
    return _undone(known, np.full(len(known.sensitive), commoner))


def by_directions(known: Known) -> Floats:
    return _undone(known, known.directions)


def by_inversion(known: Known) -> Floats | None:
    """Solve the adjustment backwards (Castro, 2012); None if that is too large or too slow.

    It finds the cheapest changes that keep the sums and give each sensitive cell its usual move.
    """
    free = np.flatnonzero(known.free)
    if len(free) > MOST_CELLS_TO_INVERT:
        return None
    # It is slow to load and brings a native solver, which the window should start without.
    from scipy.optimize import LinearConstraint, milp

    usual = np.zeros(len(known.published))
    usual[known.sensitive] = as_published(known) - by_directions(known)
    start, matrix = usual[free], known.equations.matrix[:, free]
    weights = known.weights[free] / (known.weights[free].max() or 1.0)
    up, down = (weights * np.where(side * start < 0, _SHORTFALL_COST, 1.0) for side in (1, -1))
    balance = -np.asarray(matrix @ start, dtype=np.float64)
    solved = milp(
        np.append(up, down),
        constraints=LinearConstraint(csr_array(hstack([matrix, -matrix])), balance, balance),
        options={"time_limit": _SECONDS_TO_INVERT},
    )
    if solved.x is None or not solved.success:
        return None
    usual[free] += solved.x[: len(free)] - solved.x[len(free) :]
    return (known.published - usual)[known.sensitive]


def _undone(known: Known, directions: Floats) -> Floats:
    moved = as_published(known) - directions * known.amount
    factors = 1 + directions * np.where(moved < 0, -known.share, known.share)
    # A cell that was moved to 0 or beyond tells nothing of its size.
    estimates: Floats = moved / np.where(factors > 0, factors, 1.0)
    return estimates
