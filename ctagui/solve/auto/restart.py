"""Mends an earlier result after edits, leaving the cells far from them alone."""

from dataclasses import replace

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.solve.auto.regions import Regions
from ctagui.solve.diving import Dive
from ctagui.solve.model import Model
from ctagui.solve.rounding import whole_changes
from ctagui.solve.search import Search

_FIRST_REGION = 1_000
# After edits in more places than this, starting afresh is quicker.
_MOST_REGIONS = 40
# Among equally good tables, this discount picks the one that changes the same cells as before.
_LOYALTY = 1e-3


def restart(search: Search, earlier: Floats, rng: np.random.Generator) -> None:
    model = search.model
    search.offer(_mended(search, earlier, rng))
    if search.best is not None:
        # An edit may also have made changes needless, or others cheaper.
        dive = Dive(_loyal(model, search.best), search.clock)
        if (cheapest := dive.exactly(model.directions(search.best))) is not None:
            search.offer(model.gains_only(search.best, cheapest))


def _mended(search: Search, earlier: Floats, rng: np.random.Generator) -> Floats | None:
    model, regions = search.model, Regions(search.model)
    changes, size = earlier.copy(), _FIRST_REGION
    for _ in range(_MOST_REGIONS):
        if not (violated := np.flatnonzero(model.violated(changes))).size:
            return changes
        cells = regions.around(violated[0], size, rng)
        if (mended := _mended_region(search, cells, changes, violated)) is not None:
            changes[cells], size = mended, _FIRST_REGION
        elif size >= len(model):
            break
        else:
            size *= 4
    return None


def _mended_region(search: Search, cells: Ints, changes: Floats, violated: Ints) -> Floats | None:
    part = _loyal(search.model.released(violated, changes).part(cells, changes), changes[cells])
    mended = Dive(part, search.clock).finish(singly=5)
    if mended is None:
        return None
    return whole_changes(part, mended, search.settings.solver, search.clock)


def _loyal(model: Model, changes: Floats) -> Model:
    return replace(model, weights=model.weights * (1 - _LOYALTY * (changes != 0)))
