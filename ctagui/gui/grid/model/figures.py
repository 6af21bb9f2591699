"""What the cells show: true values or a run's result, as text and as marks."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

import numpy as np

from ctagui.arrays import Codes, Flags, Floats, Ints
from ctagui.gui.numbers import LOCAL, format_number
from ctagui.gui.session import Provisional, Session
from ctagui.problem.decimals import decimals_that_fit
from ctagui.problem.problem import Status
from ctagui.problem.quality import cell_changes, relative_changes
from ctagui.project import formulation
from ctagui.project.run import Run
from ctagui.table.sensitivity.stale import stale_cells
from ctagui.table.table import Table
from ctagui.text.number_format import NumberFormat

# A change of this share of the value, or more, gets the deepest fill.
FULL_FILL = 0.25
_FROM_ZERO = "from 0"
_TO = " \N{RIGHTWARDS ARROW} "


class Show(Enum):
    ORIGINAL = "Original"
    ADJUSTED = "Adjusted"
    CHANGE = "Change"
    PERCENT = "Percent change"
    BOTH = "True and adjusted"


@dataclass(frozen=True, eq=False)
class Figures:
    """A table with the run that is on show, if that run has a result.

    Attributes:
        most_decimals: Figures on screen are rounded to these. Copies are not.
    """

    table: Table
    run: Run | Provisional | None
    out_of_date: bool = False
    most_decimals: int | None = None

    @property
    def has_result(self) -> bool:
        return self.run is not None and not self.out_of_date

    @property
    def is_provisional(self) -> bool:
        return isinstance(self.run, Provisional)

    @property
    def adjusted(self) -> Floats:
        assert self.run is not None and self.run.adjusted is not None
        return self.run.adjusted

    def source(self, show: Show) -> "Figures":
        """Return the figures for a view. An out-of-date result comes with its own table."""
        return self._as_run if self.out_of_date and show is not Show.ORIGINAL else self

    @cached_property
    def _as_run(self) -> "Figures":
        assert self.run is not None
        return Figures(self.run.table, self.run, False, self.most_decimals)

    @cached_property
    def status(self) -> Codes:
        return formulation.statuses(self.table)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        return formulation.bounds(self.table)

    @cached_property
    def weights(self) -> Floats:
        return formulation.weights(self.table)

    @cached_property
    def sensitive(self) -> Flags:
        sensitive: Flags = self.table.status == Status.SENSITIVE
        return sensitive

    @cached_property
    def stale(self) -> Flags:
        return flagged(self.table, stale_cells(self.table))

    @cached_property
    def changes(self) -> Floats:
        """Each cell's change; all 0 unless the run is current."""
        if self.run is None or self.out_of_date:
            return np.zeros(len(self.table))
        return cell_changes(self.run.problem, self.adjusted)

    @cached_property
    def relative(self) -> Floats:
        """Relative changes; NaN where a true zero has moved."""
        if self.run is None or self.out_of_date:
            return self.changes
        return np.where(self.changed, relative_changes(self.run.problem, self.adjusted), 0.0)

    @cached_property
    def changed(self) -> Flags:
        changed: Flags = self.changes != 0
        return changed

    @cached_property
    def decimals(self) -> int:
        return max(0, min(self.table.decimals, decimals_that_fit(self._largest)))

    @cached_property
    def _largest(self) -> float:
        values = self.table.values
        return float(np.abs(values[np.isfinite(values)]).max(initial=0))

    @cached_property
    def widest_text(self) -> str:
        """A text as wide as any one figure, so that switching views keeps the column width."""
        largest, decimals = self._largest, self.decimals
        if self.run is not None:
            largest = max(largest, np.abs(self.adjusted).max())
            decimals = max(decimals, self.run.problem.decimals)
        return max(format_number(-largest, self.shown_decimals(decimals)), "+000.0%", key=len)

    def widest_in(self, show: Show) -> str:
        return self.widest_text + (_TO + self.widest_text[1:]) * (show is Show.BOTH)

    def shown_decimals(self, decimals: int) -> int:
        return decimals if self.most_decimals is None else min(decimals, self.most_decimals)

    def strengths(self, cells: Ints) -> Floats:
        """Return each change on a square-root scale, from -1 (large fall) to 1 (large rise)."""
        # From these cells alone, since each better table of a run would otherwise go through all.
        changes, sizes = self.changes[cells], np.abs(self.table.values[cells])
        shares = np.divide(np.abs(changes), sizes, out=np.ones(len(sizes)), where=sizes > 0)
        strengths: Floats = np.sign(changes) * np.sqrt(np.minimum(shares / FULL_FILL, 1))
        return strengths

    def text(self, cell: int, show: Show) -> str:
        return self.texts(np.array([cell]), show)[0]

    def texts(self, cells: Ints, show: Show, *, grouped: bool = True) -> list[str]:
        """Return each cell's text in a view. Text that is not `grouped` is for a spreadsheet."""
        if show is Show.BOTH:
            true, new = (
                self.texts(cells, one, grouped=grouped) for one in (Show.ORIGINAL, Show.ADJUSTED)
            )
            pairs = zip(true, new, self.changed[cells].tolist(), strict=True)
            return [old + _TO + text if changed else text for old, text, changed in pairs]
        numbers, decimals, local = self.table.values[cells], self.decimals, LOCAL.fixed()
        blank = self.table.status[cells] == Status.EMPTY
        if show is not Show.ORIGINAL:
            assert self.run is not None
            decimals = self.run.problem.decimals
            if show is Show.PERCENT:
                texts = [_percent(share, grouped, local) for share in self.relative[cells].tolist()]
                return ["" if empty else text for text, empty in zip(texts, blank, strict=True)]
            numbers = (self.adjusted if show is Show.ADJUSTED else self.changes)[cells]
        decimals = self.shown_decimals(decimals) if grouped else decimals
        signed = show is Show.CHANGE and grouped
        return [
            ""
            if empty
            else local.change(number, decimals)
            if signed
            else local.number(number, decimals, grouped=grouped)
            for number, empty in zip(numbers.tolist(), blank.tolist(), strict=True)
        ]


def figures_of(session: Session) -> Figures:
    """Return the session's figures, cached so that all widgets share their arrays."""
    table, decimals = session.table, session.shown_decimals
    if decimals is None:
        decimals = table.policy.decimals
    if session.provisional is not None:
        return _figures(table, session.provisional, False, decimals)
    if (run := session.run) is None or run.adjusted is None:
        return _figures(table, None, False, decimals)
    stored, its = session.table.stored, run.table.stored
    if stored is not its and not np.array_equal(stored, its):  # type: ignore[arg-type]
        return _figures(table, None, False, decimals)
    return _figures(table, run, not session.run_is_current, decimals)


_figures = lru_cache(maxsize=1)(Figures)


def flagged(table: Table, cells: Ints) -> Flags:
    flags = np.zeros(len(table), dtype=bool)
    flags[cells] = True
    return flags


def _percent(share: float, grouped: bool, local: NumberFormat) -> str:
    if np.isnan(share):
        return _FROM_ZERO
    if grouped:
        return local.percent(share, signed=True)
    return local.number(100 * share, 4, grouped=False) + "%"
