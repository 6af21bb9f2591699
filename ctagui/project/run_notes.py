"""Notes on a run's result: what its figures give away, and the wishes that it could not meet."""

import math

import numpy as np

from ctagui.arrays import Floats
from ctagui.problem.audit import audit
from ctagui.problem.decimals import to_units
from ctagui.problem.problem import Status
from ctagui.project.formulation import top_totals
from ctagui.project.run import Run
from ctagui.project.wishes import with_margins
from ctagui.solve.process.events import RELAXING_STAGE, ClusterFinished, Stage
from ctagui.table.sensitivity.facts import PREVIOUS_DIRECTION
from ctagui.text.notes import Note, Severity
from ctagui.text.number_format import PLAIN

_NAMED_CELLS = 5
_VISIBLE_CHANGE = 1e-6
# Against a common base by accident. That takes 13 inner cells for a base of 5, and 5 for 100.
_LEAST_ODDS = 1e8


def result_notes(run: Run, margins: Floats) -> list[Note]:
    if run.adjusted is None:
        return []
    return [
        *broken_rounding(run),
        *_turned_cells(run, run.adjusted),
        *_short_margins(run, run.adjusted, margins),
        *_moved_totals(run),
        *_hurried_steps(run),
    ]


def broken_rounding(run: Run) -> list[Note]:
    """A note if all true values are multiples of one base, and some adjusted ones are not."""
    if run.adjusted is None:
        return []
    table, decimals = run.table, run.problem.decimals
    units = to_units(run.problem.rounded, decimals)
    base = int(np.gcd.reduce(units))
    # Totals are multiples because their parts are, and one cell alone is its own base.
    witnesses = np.count_nonzero(units[~table.is_total]) - 1
    if base < 2 or witnesses * math.log(base) < math.log(_LEAST_ODDS):
        return []
    telling = np.flatnonzero(to_units(run.adjusted, decimals) % base)
    if not telling.size:
        return []
    step = PLAIN.number(base / 10**decimals)
    count = PLAIN.counted(len(telling), "changed cell")
    remedy = (
        "Publish no more decimals than the input has"
        if decimals > table.decimals
        else f"Protect the unrounded table, or this one in units of {step}"
    )
    text = (
        f"Every true value is a multiple of {step}, so readers can tell that a figure was changed "
        f"if it is not one. That gives away {count}. {remedy}."
    )
    return [Note("broken-rounding", text, severity=Severity.DOUBT, cells=telling.tolist())]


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


def _hurried_steps(run: Run) -> list[Note]:
    """Whoever compares methods must not take `auto`'s first table for fix-and-relax's."""
    stage, states = "", {}
    for event in run.events:
        if isinstance(event, Stage):
            stage = event.name
        elif isinstance(event, ClusterFinished) and stage == RELAXING_STAGE:
            states[event.step] = event.state
    hurried = list(states.values()).count("timeout")
    text = (
        f"Fix-and-relax ran out of time in {PLAIN.counted(hurried, 'step')}, so the result may owe "
        "more to the first safe table than to that method. To judge the method, allow more time."
    )
    return [Note("hurried-steps", text, "time-limit")] if hurried else []
