"""Mends an earlier result after edits, leaving the cells far from them alone."""

from dataclasses import replace

import numpy as np

from ctagui.arrays import Floats
from ctagui.solve.auto.regions import Regions
from ctagui.solve.diving import Dive
from ctagui.solve.search import Search

_FIRST_REGION = 500
# Among equally good tables, this discount picks the one that changes the same cells as before.
_LOYALTY = 1e-3


def restart(search: Search, earlier: Floats, rng: np.random.Generator) -> None:
    model = search.model
    violated = model.violated(earlier)
    if violated.any():
        _mend(search, earlier, violated, rng)
    else:
        search.offer(earlier)
    if search.best is not None:
        # An edit may also have made changes needless, or others cheaper.
        loyal = replace(model, weights=model.weights * (1 - _LOYALTY * (search.best != 0)))
        search.offer(Dive(loyal, search.clock).exactly(model.directions(search.best)))


def _mend(search: Search, earlier: Floats, violated: Floats, rng: np.random.Generator) -> None:
    model, regions, seeds = search.model, Regions(search.model), np.flatnonzero(violated)
    held = ~violated[model.open]
    released = model.decided(model.open[held], model.directions(earlier)[held])
    loyal = replace(released, weights=model.weights * (1 - _LOYALTY * (earlier != 0)))
    size = _FIRST_REGION * len(seeds)
    while search.best is None and not search.over:
        cells = regions.around(seeds, size, rng) if size < len(model) else np.arange(len(model))
        mended = Dive(loyal.part(cells, earlier), search.clock).finish(singly=10)
        if mended is not None:
            changes = earlier.copy()
            changes[cells] = mended
            search.offer(changes)
        if size >= len(model):
            return
        size *= 4
