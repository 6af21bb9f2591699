"""Finds out why a problem has no safe table, by solving two elastic versions of its model."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Floats, Ints
from ctagui.problem.conflict import Conflict, Relaxation
from ctagui.problem.decimals import from_units
from ctagui.problem.problem import Problem, Status
from ctagui.solve.branch_and_cut import branch_and_cut
from ctagui.solve.clock import Clock
from ctagui.solve.diving import Dive
from ctagui.solve.model import Model, model_of
from ctagui.solve.presolve import presolve
from ctagui.solve.search import Search
from ctagui.solve.settings import Settings

# Changes that break no limit cost just enough to keep the table from drifting.
_ORDINARY_WEIGHT = 1e-4
_SMALL_MODEL = 2000
_POLISH_SECONDS = 2.0


def diagnose(problem: Problem, settings: Settings, clock: Clock) -> Conflict:
    model, start = model_of(problem)
    model = replace(model, weights=np.full(len(model), _ORDINARY_WEIGHT))
    unprotectable = _unprotectable(model, settings, clock.share(0.5))
    # Empty cells stay empty, and a table with no negative value gets none.
    floor = -np.inf if (problem.values < 0).any() else -start.astype(np.float64)
    movable = problem.status != Status.EMPTY
    wide = replace(
        model,
        low=np.where(movable, np.minimum(model.low, floor), model.low),
        high=np.where(movable, np.inf, model.high),
    )
    limited = np.flatnonzero((wide.low < model.low) | (wide.high > model.high))
    plain = replace(model, down=0 * wide.weights, up=0 * wide.weights)
    # Bounds cross where no whole unit lies between them.
    plain = replace(plain, low=np.minimum(plain.low, plain.high))
    changes = _cheapest(_shadowed(wide, plain, limited, np.ones(len(limited))), settings, clock)
    if changes is None:
        return Conflict(unprotectable, ())
    changes = changes[: len(model)]
    values = from_units(start + changes.astype(np.int64), problem.decimals)
    beyond = np.flatnonzero((changes < model.low) | (changes > model.high))
    return Conflict(unprotectable, tuple(Relaxation(c, float(values[c])) for c in beyond.tolist()))


def _unprotectable(model: Model, settings: Settings, clock: Clock) -> tuple[int, ...]:
    """The cells that fall short when as much as possible of each cell's level is met."""
    cells, unbounded = model.open, np.full(len(model), np.inf)
    plain = replace(model, down=0 * model.weights, up=0 * model.weights)
    levels = np.minimum(model.down, model.up)[cells]
    protected = replace(model, low=-unbounded, high=unbounded)
    # Small and large cells count alike, as far as a solver's precision allows.
    weights = np.minimum(levels.max(initial=1) / levels.clip(1), 1000)
    changes = _cheapest(_shadowed(plain, protected, cells, weights), settings, clock)
    if changes is None:
        return ()
    return tuple(
        cells[((changes[cells] < model.up[cells]) & (changes[cells] > -model.down[cells]))].tolist()
    )


def _shadowed(model: Model, wishes: Model, cells: Ints, weights: Floats) -> Model:
    """The model in which `cells` pay `weights` for each unit that they are off their `wishes`."""
    own, picked = (
        sp.eye_array(len(cells), format="csc"),
        sp.eye_array(len(model), format="csc")[cells],
    )
    outside = sp.csc_array((len(model.rhs), 2 * len(cells)))
    none, unbounded = np.zeros(len(cells)), np.full(len(cells), np.inf)
    return Model(
        sp.csc_array(
            sp.vstack([sp.hstack([model.matrix, outside]), sp.hstack([picked, -own, -own])])
        ),
        rhs=np.concatenate([model.rhs, none]),
        weights=np.concatenate([model.weights, none + _ORDINARY_WEIGHT, weights]),
        low=np.concatenate([model.low, wishes.low[cells], -unbounded]),
        high=np.concatenate([model.high, wishes.high[cells], unbounded]),
        down=np.concatenate([model.down, wishes.down[cells], none]),
        up=np.concatenate([model.up, wishes.up[cells], none]),
    )


def _cheapest(model: Model, settings: Settings, clock: Clock) -> Floats | None:
    if (reduced := presolve(model)) is None:
        return None
    if not len(reduced.model):
        return reduced.settled
    small = len(reduced.model) <= _SMALL_MODEL
    search = Search(reduced.model, replace(settings, gap=1.0), clock)
    search.offer(Dive(reduced.model, clock).finish(singly=100 if small else 0))
    if search.best is not None:
        search.clock = clock.at_most(_POLISH_SECONDS)
    if small or search.best is None:
        branch_and_cut(search)
    return None if search.best is None else reduced.expand(search.best)
