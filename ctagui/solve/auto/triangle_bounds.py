"""Rising lower bounds on the cost, from linear programs with ever more triangle cuts."""

from collections.abc import Iterator

import numpy as np

from ctagui.solve.clock import Clock
from ctagui.solve.linear import LinearProgram
from ctagui.solve.model import Model
from ctagui.solve.program import Formulation
from ctagui.solve.triangles import broken_triangles, triangle_cuts

_ROUNDS = 12


def size_bounds(model: Model, clock: Clock) -> Iterator[float]:
    """The cheapest sizes of changes, whatever their signs."""
    unit, lp = model.change_unit, LinearProgram()
    sizes, largest = model.least_sizes, np.maximum(model.high, -model.low)
    lp.add_columns(model.weights / model.weight_unit, sizes / unit, largest / unit)
    # A sum that is off from the start has to be made up.
    wrong = np.flatnonzero(model.rhs)
    lp.add_rows(np.abs(model.rhs[wrong]) / unit, np.inf, model.term_sizes[wrong])
    for turn in range(_ROUNDS):
        cuts, low = triangle_cuts(model, broken_triangles(model, sizes))
        lp.add_rows(low / unit, np.inf, cuts)
        if (turn and not low.size) or not lp.solve(clock):
            return
        sizes = lp.values() * unit
        yield lp.objective * unit * model.weight_unit


def signed_bounds(model: Model, clock: Clock) -> Iterator[float]:
    """Stronger and slower: the changes must also keep the sums."""
    form = Formulation(model)
    program = form.sums_only()
    lp = program.relaxed()
    for _ in range(_ROUNDS):
        if not lp.solve(clock):
            return
        yield (lp.objective + program.offset) * form.cost_unit
        cuts, low = form.cuts(broken_triangles(model, form.sizes(lp.values())))
        if not low.size:
            return
        lp.add_rows(low, np.inf, cuts)
