"""Decides directions one after another in a linear program: fix-and-relax at its cheapest."""

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags, Floats, Ints
from ctagui.solve.clock import Clock
from ctagui.solve.linear import LinearProgram
from ctagui.solve.model import Model

_UP, _UNDECIDED, _DOWN = 1, 0, -1
_BATCH_GROWTH = 1.3
_BACKTRACKS = 30
_MANY_TERMS = 5_000
# A trial may leave a cell short of its level, at this many times the dearest cell's weight.
_SHORTFALL_COST = 100


class _NoTableError(Exception):
    """The dive cannot go on."""


class Dive:
    """An undecided cell pays for its level and may then lie anywhere inside its interval.

    Attributes:
        impossible: Set once the dive has proved that the model has no table.
    """

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock, self.impossible = model, clock, False
        self._unit, self._weight = model.change_unit, model.weight_unit
        cells, weights = model.open, model.weights / self._weight
        self._up, self._down = model.up[cells] / self._unit, model.down[cells] / self._unit
        self._room = model.rise_room / self._unit, model.fall_room / self._unit
        self._terms = model.matrix[:, cells]
        self._sides = np.zeros(len(cells), dtype=np.int64)
        # From three dimensions on, the simplex method is slow to find its first basis.
        interior = model.matrix.nnz > max(2.6 * len(model), _MANY_TERMS)
        self._lp = lp = LinearProgram(interior=interior)
        rhs = (model.rhs - model.matrix @ model.least) / self._unit
        lp.add_rows(rhs, rhs)
        self._rises = lp.add_columns(weights, 0 * weights, self._room[0], model.matrix)
        self._falls = lp.add_columns(weights, 0 * weights, self._room[1], -model.matrix)
        none, dear = np.zeros(len(cells)), _SHORTFALL_COST * weights.max(initial=1)
        self._inside = lp.add_columns(none, -self._down, self._up, self._terms)
        self._short_up = lp.add_columns(none + dear, none, none, -self._terms)
        self._short_down = lp.add_columns(none + dear, none, none, self._terms)

    def exactly(self, upward: Flags) -> Floats | None:
        """The best changes for these directions, not yet whole; None if there are none."""
        self._decide(np.arange(len(upward)), np.where(upward, _UP, _DOWN))
        return self._changes() if self._lp.solve(self.clock) else None

    def nearly(self, upward: Flags) -> Floats | None:
        """Changes that follow these directions wherever they can be followed."""
        everyone, sides = np.arange(len(upward)), np.where(upward, _UP, _DOWN)
        try:
            self._keep(everyone, sides, np.isfinite(self._trial(everyone, sides)))
        except _NoTableError:
            return None
        return self.finish(singly=0)

    def finish(
        self, *, singly: int, batch: float = 1, luck: Floats | float = 1, cutoff: float = np.inf
    ) -> Floats | None:
        """Decide the dearest unprotected cells first: `singly` of them alone, then in batches that
        grow from `batch`.

        Gives up once the cost is above `cutoff`. `luck` scales each open cell's priority.
        """
        model, backtracks = self.model, 0
        priority = (self._up + self._down) * model.weights[model.open] ** 0.5 * luck
        try:
            self._solve()
            while (waiting := self._unprotected(changes := self._changes())).size:
                if model.own_cost + self._lp.objective * self._unit * self._weight > cutoff:
                    return None
                singly -= 1
                batch = min(batch * _BATCH_GROWTH, len(priority)) if singly < 0 else batch
                waiting = waiting[np.argsort(-priority[waiting], kind="stable")]
                cells = self._apart(waiting[: int(batch)])
                if not (len(cells) > 1 and self._decide_many(cells)) and not self._decide_one(
                    cells[:1]
                ):
                    if (backtracks := backtracks + 1) > _BACKTRACKS:
                        return None
                    self._make_room(cells[:1])
        except _NoTableError:
            return None
        return changes

    def _decide_one(self, cell: Ints) -> bool:
        costs = {}
        for side in (_DOWN, _UP):
            self._decide(cell, np.array([side]))
            if not self._lp.solve(self.clock) and not self._lp.infeasible:
                raise _NoTableError
            levels = self._up if side == _UP else self._down
            weight = self.model.weights[self.model.open[cell[0]]] / self._weight
            costs[side] = self._lp.objective + weight * levels[cell[0]]
        if costs[_DOWN] < costs[_UP]:
            self._decide(cell, np.array([_DOWN]))
            self._solve()
        return bool(min(costs.values()) < np.inf)

    def _decide_many(self, cells: Ints) -> bool:
        """Try all down and all up, and give each cell the side that was cheaper at the margin."""
        down, up = np.full(len(cells), _DOWN), np.full(len(cells), _UP)
        down_costs, costs = self._trial(cells, down), self._trial(cells, up)
        sides = np.where(down_costs < costs, down, up)
        reached = np.isfinite(self._trial(cells, sides))
        self._keep(cells, sides, reached)
        self._solve()
        return bool(reached.any())

    def _make_room(self, cell: Ints) -> None:
        """Undecide ever more cells around one that can go neither way, until it can."""
        near, terms = np.isin(np.arange(len(self._sides)), cell), abs(self._terms)
        while not near.all():
            wider = near | (np.asarray(terms.T @ (terms @ near)) > 0)
            near = wider if wider.sum() > near.sum() else np.ones_like(near)
            self._decide(np.flatnonzero(near), np.full(near.sum(), _UNDECIDED))
            if self._decide_one(cell):
                return
        self.impossible = True
        raise _NoTableError

    def _trial(self, cells: Ints, sides: Ints) -> Floats:
        """What each cell's level costs at the margin; infinite where it is out of reach."""
        self._decide(cells, sides)
        self._allow_shortfall(cells, sides)
        self._solve()
        values, columns = self._lp.values(), self.model.open[cells]
        short = values[self._short_up[cells]] + values[self._short_down[cells]] > 1e-7
        prices = self.model.weights[columns] / self._weight - sides * (
            self._terms[:, cells].T @ self._lp.duals()
        )
        levels = np.where(sides == _UP, self._up[cells], self._down[cells])
        return np.where(short, np.inf, prices * levels)

    def _keep(self, cells: Ints, sides: Ints, kept: Flags) -> None:
        self._allow_shortfall(cells, 0 * sides)
        self._decide(cells, sides * kept)

    def _allow_shortfall(self, cells: Ints, sides: Ints) -> None:
        columns = np.concatenate([self._short_up[cells], self._short_down[cells]])
        # Short of its level, but never past its bound on the other side.
        width, own = self._up[cells] + self._down[cells], self.model.open[cells]
        reach = np.concatenate([width + self._room[1][own], width + self._room[0][own]])
        room = np.where(np.concatenate([sides == _UP, sides == _DOWN]), reach, 0.0)
        self._lp.bound_columns(columns, np.zeros(len(columns)), room)

    def _decide(self, cells: Ints, sides: Ints) -> None:
        self._sides[cells] = sides
        up, down, columns = self._up[cells], self._down[cells], self.model.open[cells]
        self._lp.bound_columns(
            np.concatenate([self._rises[columns], self._falls[columns], self._inside[cells]]),
            np.concatenate([np.zeros(2 * len(cells)), np.where(sides == _UP, up, -down)]),
            np.concatenate(
                [
                    np.where(sides == _DOWN, 0, self._room[0][columns]),
                    np.where(sides == _UP, 0, self._room[1][columns]),
                    np.where(sides == _DOWN, -down, up),
                ]
            ),
        )

    def _solve(self) -> None:
        if not self._lp.solve(self.clock):
            self.impossible = self._lp.infeasible and not self._sides.any()
            raise _NoTableError

    def _changes(self) -> Floats:
        values = self._lp.values()
        moves = values[self._rises] - values[self._falls]
        moves[self.model.open] += values[self._inside]
        return self.model.least + moves * self._unit

    def _unprotected(self, changes: Floats) -> Ints:
        moves = changes[self.model.open] / self._unit
        inside = (moves < self._up - 1e-7) & (moves > 1e-7 - self._down)
        return np.flatnonzero(inside & (self._sides == _UNDECIDED))

    def _apart(self, cells: Ints) -> Ints:
        """The cells that share no sum with one before them."""
        if len(cells) == 1:
            return cells
        terms = sp.coo_array(self._terms[:, cells])
        first = np.full(terms.shape[0], len(cells))
        np.minimum.at(first, terms.row, terms.col)
        return np.delete(cells, terms.col[first[terms.row] < terms.col])
