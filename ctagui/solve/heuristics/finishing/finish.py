"""Finishes a safe table: a convex program with the directions fixed, then whole numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags, Floats
from ctagui.solve.clock import Clock, in_background
from ctagui.solve.compiling import loaded_in_background
from ctagui.solve.heuristics.finishing.moments import Moments
from ctagui.solve.heuristics.fixed_directions import FixedDirections
from ctagui.solve.heuristics.integer_rounding import round_to_integers
from ctagui.solve.heuristics.local_search.annealing import Annealer
from ctagui.solve.heuristics.local_search.inner_cells import InnerCells
from ctagui.solve.model.model import Model

_RESTARTS, _SWEEPS = 25, 60
# The program is solved once a restart moves no cell by more than this many units.
_SETTLED = 0.01
# In each sweep the penalties grow by these factors, so the mean comes before the variance.
_PENALTY_GROWTH = np.array([2.0, 1.5])
# Whole units cannot do better than these errors. A variance this close counts as preserved too.
_ROUNDING_ERRORS, _VARIANCE_SHARE = np.array([0.5, 0.25]), 1e-4
# With few cells one direction matters, so some are turned on trial while a moment is off.
_FEW_OPEN, _SINGLE_TURNS = 60, 8
# The variance is given up if more than this share of its error remains.
_HOPELESS = 0.5


@loaded_in_background
def compiled_descent() -> Callable[..., int]:
    from ctagui.solve.heuristics.finishing.descent import descend

    none, indices = np.zeros(0), np.zeros(0, np.int64)
    pair = none, none
    descend(none, (indices, indices, none), pair, pair, (none, np.zeros((0, 0)), none))
    return descend


@dataclass(frozen=True, eq=False)
class Finish:
    """Minimises `squares @ changes**2`, or else the model's cost, and preserves the moments."""

    model: Model
    squares: Floats | None
    moments: Moments
    solver: str

    def run(self, changes: Floats, clock: Clock) -> Floats:
        """Return safe whole changes that serve the aim at least as well as these safe ones."""
        model, moments = self.model, self.moments
        upward = model.directions(changes)
        directions = [upward, moments.balanced_directions(model, changes)]
        best = self._best(changes, list(np.unique(directions, axis=0)), clock)
        if best is changes:
            fixed = model.with_directions(model.open, upward)
            descended = self._descended(fixed, changes, np.zeros(moments.count), clock)
            best = min(changes, descended, key=self._rank)
        if len(model.open) <= _FEW_OPEN:
            upward = model.directions(best)
            for cell in moments.promising_turns(model, best)[:_SINGLE_TURNS]:
                if self._excess(best).any() and clock.left > 0:
                    best = self._best(best, [upward ^ (np.arange(len(upward)) == cell)], clock)
        excess = self._excess(best)[1:].sum()
        if excess > _HOPELESS * (self._excess(changes)[1:].sum() + moments.variance_error(0.02)):
            # A variance that is out of reach is not worth the damage done in reaching for it.
            only_mean = replace(self, moments=replace(moments, count=1))
            return min(best, only_mean.run(changes, clock), key=only_mean._rank)
        return best

    def _best(self, changes: Floats, directions: list[Flags], clock: Clock) -> Floats:
        """Return the best of `changes` and the tables for these directions, solved side by side."""
        solving = [in_background(partial(self._solved, up, changes, clock)) for up in directions]
        found = [table for future in solving if (table := future.result()) is not None]
        return min([changes, *found], key=self._rank)

    @cached_property
    def _inner(self) -> InnerCells:
        return InnerCells.of(self.model).without_links(self.model)

    def _excess(self, changes: Floats) -> Floats:
        """Return how far each moment is from counting as preserved."""
        allowed = _ROUNDING_ERRORS + np.array([0, self.moments.variance_error(_VARIANCE_SHARE)])
        excess: Floats = np.abs(self.moments.errors(changes)) - allowed[: self.moments.count]
        return excess.clip(0)

    def _rank(self, changes: Floats) -> tuple[float, ...]:
        cost = self.model.cost(changes) if self.squares is None else self.squares @ changes**2
        return *self._excess(changes).tolist(), float(cost)

    def _solved(self, upward: Flags, changes: Floats, clock: Clock) -> Floats | None:
        fixed = self.model.with_directions(self.model.open, upward)
        near, prices = self._fractional(fixed, changes, clock.share(0.6))
        whole = Annealer(fixed, self._inner).repaired(near, np.random.default_rng(0), clock)
        if whole is None:
            whole = round_to_integers(fixed, near, self.solver, clock.share(0.5))
        if whole is None or fixed.violated(whole).any():
            return None
        return self._descended(fixed, whole, prices, clock)

    def _fractional(self, fixed: Model, changes: Floats, clock: Clock) -> tuple[Floats, Floats]:
        """Return the program's solution, and the dual prices of the moments."""
        program, moments = FixedDirections(fixed, changes, self.squares), self.moments
        program.add_equations(sp.csr_array((moments.count, len(fixed))), np.zeros(moments.count))
        for restart in range(_RESTARTS):
            # The variance is not linear, so its tangent is taken afresh at each restart.
            before = program.changes
            tangents = moments.gradients(before)
            program.replace_last_equations(
                sp.csr_array(tangents), tangents @ before - moments.errors(before)
            )
            program.iterate(restart, clock)
            if restart > 2 and np.abs(program.changes - before).max() < _SETTLED:
                break
        return program.changes, program.program.prices[len(fixed.rhs) :]

    def _descended(self, fixed: Model, changes: Floats, prices: Floats, clock: Clock) -> Floats:
        """Return safe changes after descent, with a growing penalty on the moments' errors."""
        descend = compiled_descent().result()
        count, moments, matrix = len(fixed), self.moments, self._inner.matrix.tocsc()
        values = self._inner.entries(changes)

        def for_entries(*arrays: Floats) -> tuple[Floats, ...]:
            return tuple(np.pad(array, (0, len(values) - count)) for array in arrays)

        linear, squares = fixed.weights, fixed.weights * fixed.convex.curvature / 2
        if self.squares is not None:
            linear, squares = 0 * linear, self.squares
        terms = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
        limits, costs = for_entries(fixed.low, fixed.high), for_entries(linear, squares)
        unit_costs = linear + squares
        penalties = 1.5 * np.abs(prices) + unit_costs.min(where=unit_costs > 0, initial=1)
        for _ in range(_SWEEPS):
            errors = moments.errors(values[:count])
            is_off = np.abs(errors) > _ROUNDING_ERRORS[: moments.count]
            effects = np.ascontiguousarray(matrix[:count].T @ moments.gradients(values[:count]).T)
            moves = descend(values, terms, limits, costs, (errors, effects, penalties))
            if (not moves and not is_off.any()) or clock.left <= 0:
                break
            penalties *= _PENALTY_GROWTH[: moments.count] ** is_off.any()
        return values[:count]
