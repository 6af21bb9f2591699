"""Solves linear programs with HiGHS on arrays, whichever solver takes the integer ones."""

import highspy
import numpy as np

from ctagui.arrays import Flags, Floats, Ints
from ctagui.solve.model import Model
from ctagui.solve.program import Program, change_scale, weight_scale

_STATUS = highspy.HighsModelStatus
_TOLERANCE = 1e-7


def new_highs(seconds: float, **options: object) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("time_limit", max(seconds, 0.0))
    return highs


def solve_linear(program: Program, seconds: float, **options: object) -> highspy.Highs | None:
    """The solver holding the optimum of the program's relaxation, or None if it found none."""
    highs, matrix = new_highs(seconds, **options), program.matrix
    highs.addCols(len(program.cost), program.cost, program.low, program.high, 0, [], [], [])
    terms = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    highs.addRows(matrix.shape[0], program.row_low, program.row_high, *terms)
    highs.changeObjectiveOffset(program.offset)
    highs.run()
    return highs if highs.getModelStatus() == _STATUS.kOptimal else None


def cheapest_changes(model: Model, upward: Flags, seconds: float) -> Floats | None:
    """The best changes for these directions, not yet whole; None if there are none or no time."""
    model = model.decided(model.open, upward)
    rhs = model.rhs - model.matrix @ model.least
    if not rhs.any():
        return model.least
    unit = change_scale(model)
    highs = new_highs(seconds, presolve="off")
    highs.addRows(len(rhs), rhs / unit, rhs / unit, 0, [], [], [])
    rise = np.flatnonzero(model.high > model.least)
    fall = np.flatnonzero(model.low < model.least)
    cells = np.concatenate([rise, fall])
    signs = np.repeat([1.0, -1.0], [len(rise), len(fall)])
    room = np.concatenate([(model.high - model.least)[rise], (model.least - model.low)[fall]])
    columns = model.matrix[:, cells]
    columns.data *= np.repeat(signs, np.diff(columns.indptr))
    cost = model.weights[cells] / weight_scale(model.weights)
    terms = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
    highs.addCols(len(cells), cost, np.zeros(len(cells)), room / unit, *terms)
    highs.run()
    if highs.getModelStatus() != _STATUS.kOptimal:
        return None
    moves = np.array(highs.getSolution().col_value) * signs * unit
    return model.least + np.bincount(cells, moves, len(model))
