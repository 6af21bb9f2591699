"""Notes on the wishes that a run could not meet: directions, margins and the main totals."""

import numpy as np

from ctagui.arrays import Floats
from ctagui.problem.audit import audit
from ctagui.problem.problem import Status
from ctagui.project.formulation import top_totals
from ctagui.project.run import Run
from ctagui.project.wishes import with_margins
from ctagui.table.sensitivity.facts import PREVIOUS_DIRECTION
from ctagui.text.notes import Note
from ctagui.text.number_format import PLAIN

_NAMED_CELLS = 5
_VISIBLE_CHANGE = 1e-6


def unmet_wishes(run: Run, margins: Floats) -> list[Note]:
    if run.adjusted is None:
        return []
    return [
        *_turned_cells(run, run.adjusted),
        *_short_margins(run, run.adjusted, margins),
        *_moved_totals(run),
    ]


def _turned_cells(run: Run, adjusted: Floats) -> list[Note]:
    table = run.table
    if PREVIOUS_DIRECTION not in table.facts:
        return []
    before = table.facts[PREVIOUS_DIRECTION] * (table.status == Status.SENSITIVE)
    turned = np.flatnonzero(before * (adjusted - table.values) < 0)
    kept = np.count_nonzero(before) - len(turned)
    text = f"{kept:,} of the sensitive cells kept last period's direction."
    if turned.size:
        text += f" These had to turn: {table.cell_names(turned, 20)}."
    return [Note("turned-cells", text, cells=turned.tolist())]


def _short_margins(run: Run, adjusted: Floats, margins: Floats) -> list[Note]:
    if not margins.any():
        return []
    short = audit(with_margins(run.problem, margins), adjusted).unprotected
    text = (
        "The bounds and sums left no room for the whole secret margin of "
        f"{run.table.cell_names(short, _NAMED_CELLS)}. The protection levels are met."
    )
    return [Note("short-margins", text, cells=short.tolist())] if short.size else []


def _moved_totals(run: Run) -> list[Note]:
    table = run.table
    if table.policy.preset != "release":
        return []
    changes = np.nan_to_num(run.relative_changes)
    moved = np.flatnonzero(np.any(top_totals(table), axis=0) & (np.abs(changes) >= _VISIBLE_CHANGE))
    moved = moved[np.argsort(-np.abs(changes[moved]), kind="stable")].tolist()
    named = [
        f"{table.cell_name(cell)} ({PLAIN.percent(changes[cell], None, signed=True)})"
        for cell in moved[:_NAMED_CELLS]
    ]
    rest = f" and {len(moved) - len(named):,} more, by less" if moved[_NAMED_CELLS:] else ""
    text = f"These main totals moved: {', '.join(named)}{rest}."
    return [Note("moved-totals", text, cells=moved)] if moved else []
