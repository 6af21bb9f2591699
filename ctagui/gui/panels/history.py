"""The earlier runs: compare two, or go back to one."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMessageBox, QPushButton

from ctagui.gui.numbers import LOCAL, counted, format_number, format_percent, format_rough
from ctagui.gui.panels.common.computed import ComputedPanel
from ctagui.gui.panels.common.list_view import Column, ListView, Row
from ctagui.gui.panels.quality.panel import quality_of
from ctagui.gui.session import Session
from ctagui.gui.widgets import ElidedLabel, flush_column, message_box, panel_bar, side_by_side
from ctagui.problem.problem import Status
from ctagui.problem.quality import NOTICEABLE, measure_usefulness
from ctagui.project.run import Run
from ctagui.report import wording
from ctagui.report.outsider import attack_rows, is_assessed, risk_of

_COLUMNS = (
    Column("Run", numeric=False),
    Column("Finished", numeric=False),
    Column("Adjustment", numeric=False),
    Column("Distance", "The cost of all changes; comparable only under one aim and weighting"),
)
_RESULTS = {
    "safe": ("safe", "good"),
    "infeasible": ("warning", "error"),
    "timeout": ("warning", "warning"),
}
_PENDING = "working…"
_RISKS = ("Outsider is within 1% of", "Outsider is within half the level of")
_Comparison = tuple[list[Run], list[Row], str]


class HistoryPanel(ComputedPanel):
    """The newest run is at the top. One selected run is compared with the run that is shown."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._attacks = False
        self.summary = ElidedLabel()
        self.go_back = QPushButton("Go back to this run")
        self.go_back.setToolTip("Bring back its table, rules, settings and result")
        self.remove = QPushButton("Remove…")
        self.remove.setToolTip("Take the selected runs out of the project")
        self.runs = ListView("Runs", _COLUMNS, wide=[2])
        self.runs.placeholder = "Every run is kept here, with its settings."
        self.runs.setSelectionMode(ListView.SelectionMode.ExtendedSelection)
        columns = [Column("Measure", numeric=False), Column(""), Column("")]
        self.comparison = ListView("Comparison of runs", columns, wide=range(3))
        top = panel_bar(self.summary, self.go_back, self.remove, wide=self.summary)
        flush_column(self, top, side_by_side({self.runs: 47, self.comparison: 53}))
        self.go_back.clicked.connect(self._go_back)
        self.remove.clicked.connect(self._ask_to_remove)
        self.runs.selectionModel().selectionChanged.connect(self._compare)
        session.run_changed.connect(self._list_runs)
        session.table_changed.connect(self._enable_buttons)
        self._list_runs()

    def computation(self) -> Callable[[], _Comparison]:
        runs, chosen = self._by_age(), self._selected()[-2:]
        for other in (self.session.run, *runs[::-1]):
            if other and other not in chosen and len(chosen) < 2:
                chosen.append(other)
        attacks, self._attacks = self._attacks, False
        return partial(_compared, sorted(chosen, key=runs.index), attacks)

    def present(self, comparison: _Comparison) -> None:
        runs, rows, summary = comparison
        titles = [f"Run {self._by_age().index(run) + 1}" for run in runs]
        self.comparison.rows.columns[1:] = map(Column, [*titles, "", ""][:2])
        self.comparison.show_rows(rows, continued=True)
        self.comparison.horizontalHeader().viewport().update()
        self.comparison.setVisible(bool(rows))
        alone = "Change a setting and protect again to compare the two runs." if runs else ""
        self.summary.setText(f"{' and '.join(titles)}{summary}" if summary else alone)
        # The risk takes seconds, so it follows the figures that are known at once.
        if any(_PENDING in row.texts for row in rows):
            self._attacks = True
            self.refresh()

    def _by_age(self) -> list[Run]:
        return sorted(self.session.job.runs, key=lambda run: run.finished)

    def _selected(self) -> list[Run]:
        runs, ranges = self._by_age(), self.runs.selectionModel().selectedRows()
        return [runs[-1 - index.row()] for index in ranges if index.row() < len(runs)]

    def _list_runs(self) -> None:
        runs, shown = self._by_age(), self.session.run

        def row(at: int) -> Row:
            run, number = runs[-1 - at], len(runs) - at
            distance = "no table" if run.distance is None else format_rough(run.distance)
            name = f"{number} (shown)" if run is shown else str(number)
            finished = run.finished.astimezone().strftime("%d %b %H:%M")
            texts = (name, finished, wording.policy(run.table, LOCAL), distance)
            return Row(texts, None, *_RESULTS[run.status])

        self.runs.show_lazily(len(runs), row)
        self._compare()

    def _compare(self) -> None:
        self._enable_buttons()
        self.refresh()

    def _enable_buttons(self) -> None:
        chosen = self._selected()
        already = chosen == [self.session.run] and self.session.run_is_current
        self.go_back.setEnabled(len(chosen) == 1 and not already)
        self.remove.setEnabled(bool(chosen))

    def _go_back(self) -> None:
        (run,) = self._selected()
        self.session.go_back(run)

    def _ask_to_remove(self) -> None:
        runs = self._selected()
        question = f"Remove {counted(len(runs), 'run')} from the project?"
        box = message_box(self, question, "Undo cannot bring a run back.")
        remove = box.addButton("&Remove", QMessageBox.ButtonRole.DestructiveRole)
        remove.clicked.connect(lambda: self.session.remove_runs(runs))
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()


def _compared(runs: list[Run], attacks: bool) -> _Comparison:
    columns = [*(_measures(run, attacks) for run in runs), {}, {}][:2]
    if runs[1:] and not have_same_costs(*runs):
        for column in columns:
            if "Distance" in column:
                column["Distance"] = "not comparable"
    rows = []
    for name in columns[0] | columns[1]:
        one, other = (column.get(name, "") for column in columns)
        rows.append(Row((name, one, other), colour="muted" if one == other else "text"))
    return runs, rows, _difference(*runs) if len(runs) == 2 else ""


def _difference(one: Run, other: Run) -> str:
    same_cells = one.table.dimensions == other.table.dimensions
    if one.adjusted is None or other.adjusted is None or not same_cells:
        return " are compared. Select any two to compare those."
    differing = int(np.count_nonzero(one.adjusted != other.adjusted))
    words = f"differ in {counted(differing, 'cell')}" if differing else "give the same table"
    return f" {words}. Select any two to compare those."


def have_same_costs(one: Run, other: Run) -> bool:
    """Return whether two runs count changes alike, so that their distances can be compared."""
    return one.table.policy.preset == other.table.policy.preset and np.array_equal(
        one.problem.weights, other.problem.weights
    )


def _risks(run: Run, attacks: bool) -> dict[str, str]:
    """Return the counts of the attack that comes closest, if they are known or `attacks` is set."""
    if not attacks and not is_assessed(run):
        return dict.fromkeys(_RISKS, _PENDING)
    if (risk := risk_of(run)) is None:
        return {}
    rows, halves = attack_rows(risk, LOCAL), [one.within_half_level for one in risk.attacks]
    worst = rows[risk.attacks.index(risk.strongest)][1], rows[int(np.argmax(halves))][2]
    return dict(zip(_RISKS, worst, strict=True))


def _measures(run: Run, attacks: bool) -> dict[str, str]:
    result = wording.verdict(run, numbers=LOCAL).text.partition(":")[0]
    sensitive = int(np.count_nonzero(run.table.status == Status.SENSITIVE))
    measures = {"Result": result}
    if run.adjusted is not None:
        others = measure_usefulness(run.problem, run.relative_changes)
        noticeable = format_number(others.cells - others.steady, 0)
        measures |= {
            f"Other cells changed by {NOTICEABLE:.0%} or more": noticeable,
            "Largest % in other cells": format_percent(others.largest),
            **_risks(run, attacks),
        }
    measures["Sensitive cells"] = format_number(sensitive, 0)
    if (quality := quality_of(run)) and run.distance is not None:
        everything = quality.groups[0]
        measures |= {
            "Cells changed": format_number(everything.changed, 0),
            "Largest change": format_number(everything.largest_absolute),
            "Mean change": format_rough(everything.mean_absolute, digits=3),
            "Mean change %": format_percent(everything.mean_relative, 2),
            "Distance": format_rough(run.distance),
            "Optimality gap": "" if run.gap is None else format_percent(run.gap, 2),
        }
    return measures | {"Time": LOCAL.seconds(run.seconds)} | wording.choices(run, LOCAL)
