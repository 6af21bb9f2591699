"""How much a result changed the table, in words: for the verdict, and for the table's readers."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ctagui.problem.quality import NOTICEABLE, Usefulness, measure_usefulness
from ctagui.project.run import Run
from ctagui.text.number_format import PLAIN, NumberFormat

# Above this change in a cell that is not sensitive, the release preset is worth a try.
_LARGE_CHANGE = 0.1
_PUBLISHED_SHARES = (95, 90, 75, 50)
# The window asks after every edit.
_known: WeakKeyDictionary[Run, Usefulness] = WeakKeyDictionary()


def usefulness(runs: Sequence[Run], numbers: NumberFormat = PLAIN) -> str:
    """What happened to the cells that are not sensitive, in a sentence without its full stop."""
    measured = [(_measured(run), run) for run in runs]
    worst, run = max(measured, key=lambda pair: pair[0].largest)
    if worst.largest_cell is None:
        return (
            "No other cell changed, except from 0" if _moved_zero(runs) else "No other cell changed"
        )
    cells, steady = (sum(getattr(one, n) for one, _ in measured) for n in ("cells", "steady"))
    # Rounded down, so that "100%" is never said of most.
    share = "All" if steady == cells else f"{100 * steady // cells}% of"
    return (
        f"{share} other cells changed by less than {NOTICEABLE:.0%}; the largest change is "
        f"{_largest(worst.largest, numbers)}, in {run.table.cell_name(worst.largest_cell)}"
    )


def would_gain_from_release(run: Run) -> bool:
    """Whether the closest table moved a cell that is not sensitive by more than 10%."""
    if run.table.policy.preset != "closest" or run.adjusted is None:
        return False
    return _measured(run).largest > _LARGE_CHANGE


def accuracy_paragraph(run: Run) -> str:
    """A statement on accuracy that can be published. It names no cell, rule, level or margin.

    Its figures are coarse, and say nothing of the largest changes, which would show the levels.
    """
    changes = abs(run.relative_changes[run.table.values != 0])
    text = (
        "To protect respondents, some figures in this table have been adjusted up or down. "
        "Adjusted figures are not marked, and every total is the sum of its published parts."
    )
    steady = 100 * (changes < NOTICEABLE).mean() if changes.size else 0
    if stated := next((share for share in _PUBLISHED_SHARES if share <= steady), None):
        text += (
            f" At least {stated}% of the non-zero figures are within {NOTICEABLE:.0%} of their "
            "unadjusted value."
        )
    return text + " Figures that rest on few respondents may differ by more."


def _largest(change: float, numbers: NumberFormat) -> str:
    """The change in percent, with the decimals that keep "less than 5%" from reading 5.00%."""
    if change < NOTICEABLE <= round(change, 4):
        for decimals in range(3, 10):
            if round(change, decimals + 2) < NOTICEABLE:
                return numbers.percent(change, decimals)
    return numbers.percent(change, None)


def _measured(run: Run) -> Usefulness:
    if run not in _known:
        _known[run] = measure_usefulness(run.problem, run.relative_changes)
    return _known[run]


def _moved_zero(runs: Sequence[Run]) -> bool:
    return any(
        np.any(np.asarray(run.adjusted)[(run.table.values == 0) & (run.problem.upl == 0)])
        for run in runs
    )
