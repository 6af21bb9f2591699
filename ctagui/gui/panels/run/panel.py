"""The Run tab: the progress of a run, and then its result."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from ctagui.gui.numbers import LOCAL, counted, format_number, format_rough
from ctagui.gui.panels.common.list_view import Column, ListView, Row
from ctagui.gui.panels.run.plot import ProgressPlot
from ctagui.gui.protection import Protection
from ctagui.gui.session import Session
from ctagui.gui.widgets import ElidedLabel, flush_column, panel_bar, plain_label, side_by_side
from ctagui.problem.problem import Status
from ctagui.project.run import Run
from ctagui.report import wording
from ctagui.report.run_progress import Progress
from ctagui.report.step_cells import parts_in_step

_COLUMNS = (
    Column(
        "Step",
        "The sensitive cells are settled one cluster at a time. Click a step to see its cells, "
        "and press Esc to see the changes again",
        numeric=False,
    ),
    Column("Cells", "The sensitive cells whose direction this step decides, if any"),
    Column("State", numeric=False),
    Column("Distance", "Of the safe table that this step found, if it found one"),
    Column("Time"),
)
_SAME_DISTANCE = 1e-3
_STATES = {
    "timeout": ("out of time", "warning"),
    "infeasible": ("no solution", "error"),
    "backtrack": ("backtrack", "error"),
    "unchanged": ("unchanged", "muted"),
}


class RunPanel(QWidget):
    def __init__(self, session: Session, protection: Protection) -> None:
        super().__init__()
        self._session, self._protection, self._progress = session, protection, Progress()
        self.headline, self.figures = ElidedLabel(), plain_label(role="muted")
        self.earlier, self.enlarge = QPushButton(), QPushButton("Larger plot")
        self.earlier.clicked.connect(self._go_back)
        self.enlarge.clicked.connect(self._enlarge)
        self.large_plot: ProgressPlot | None = None
        self._now = 0.0
        self._lit: object = None
        self.steps, self.plot = ListView("Steps of the run", _COLUMNS), ProgressPlot()
        self.steps.placeholder = "The steps of a run appear here."
        top = panel_bar(self.headline, self.earlier, self.figures, self.enlarge, wide=self.headline)
        flush_column(self, top, side_by_side({self.steps: 42, self.plot: 58}))
        protection.started.connect(self._begin)
        protection.progressed.connect(self._follow)
        protection.ended.connect(self._show_result)
        session.run_changed.connect(self._show_result)
        session.table_changed.connect(self._show_headline)
        session.table_changed.connect(self._light_step)
        session.job_replaced.connect(self.steps.clearSelection)
        self.steps.selectionModel().selectionChanged.connect(self._light_step)
        self.plot.moment_chosen.connect(self._choose_moment)
        self._show_result()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.steps.clearSelection()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.steps.clearSelection()
        else:
            super().keyPressEvent(event)

    def _begin(self) -> None:
        self.steps.show_rows([])
        self.earlier.hide()
        self._follow()

    def _follow(self) -> None:
        progress = self._progress = self._protection.progress
        last = progress.steps[-1] if progress.steps else None
        doing = "Starting" if last is None else last.stage or "Protecting"
        if last and last.of > 1:
            doing += f", step {last.number} of {last.of}"
        self.headline.setText(f"{doing}… {self._caveat()}".strip())
        found = f"Safe table found, {wording.closeness(progress.gap, LOCAL)}"
        self.figures.setText(found if progress.distances else "")
        self._show_progress(self._protection.seconds, running=True)

    def _caveat(self) -> str:
        jobs, tables = self._protection.jobs, [job.table for job in self._session.jobs]
        if any(job.table not in tables for job in jobs):
            which = "A table" if jobs[1:] else "The table"
            return f"{which} has changed since this run began, so its result will be out of date."
        if not self._protection.is_of_table_in_view:
            return "This run is of another table."
        if jobs[1:]:
            return f"This run is of {len(jobs)} linked tables."
        return ""

    def _show_result(self) -> None:
        if self._protection.is_running:
            return
        run = self._session.run
        self._progress = Progress().update(run.events if run else ())
        self.figures.setText(_figures(run) if run else "")
        self._show_headline()
        self._show_progress(run.seconds if run else 1.0, running=False)

    def _show_headline(self) -> None:
        session, run = self._session, self._session.run
        if self._protection.is_running:
            return
        closer = _closer_run(session)
        self.earlier.setVisible(closer is not None)
        if run is None and np.all(session.table.status == Status.EMPTY):
            text = "Type or paste the values into the table. The totals follow by themselves."
        elif run is None and not np.any(session.table.status == Status.SENSITIVE):
            text = "Select the cells at risk and mark them sensitive, or let Rules find them."
        elif run is None:
            text = "Press Protect to find a safe table."
        elif not session.run_is_current:
            text = "The table has changed since this run. Protect it again before you export."
        elif closer is not None:
            number = 1 + sum(other.finished < closer.finished for other in session.job.runs)
            self.earlier.setText(f"Go back to run {number}")
            distance = format_rough(closer.distance or 0)
            found = "closer tables than these" if run.partners else "a closer table than this one"
            text = f"Run {number} found {found}, at a distance of {distance}."
        elif run.adjusted is not None:
            changed = counted(run.changed_cells, "cell")
            caveat, role = session.verdict()
            ready = "The tables are" if session.jobs[1:] else "The table is"
            advice = f"{ready} ready to export" if role == "good" else caveat
            changed += " of this table" if run.partners else ""
            text = f"The run {wording.ending(run, LOCAL)} with {changed} changed. {advice}."
        elif run.status == "infeasible":
            text = f"{wording.verdict(run, 0, LOCAL).text}: see Problems for why."
        else:
            text = f"{wording.verdict(run, 0, LOCAL).text}. Allow more time."
        self.headline.setText(text)

    def _show_progress(self, now: float, *, running: bool) -> None:
        steps, scroller = self._progress.steps, self.steps.verticalScrollBar()

        def row(at: int) -> Row:
            step = steps[at]
            took = LOCAL.seconds(max((now if step.ended is None else step.ended) - step.began, 0))
            distance = "" if step.distance is None else format_rough(step.distance)
            if not step.of:
                return Row((step.stage, "", "", distance, took))
            unended = "solving…" if running and step.ended is None else "cut short"
            state, colour = _STATES.get(step.state, (step.state or unended, "text"))
            name = f"    Cluster {step.number} of {step.of}" if step.number else step.stage
            cells = format_number(step.cells, 0) if step.cells else ""
            return Row((name, cells, state, distance, took), colour=colour)

        at_end = scroller.value() == scroller.maximum()
        self.steps.show_lazily(len(steps), row, continued=running)
        if at_end or not running:
            self.steps.scrollToBottom()
        self.plot.setVisible(running or bool(steps))
        self.enlarge.setVisible(running or bool(steps))
        self._now = now
        self._light_step()
        for plot in filter(None, (self.plot, self.large_plot)):
            plot.show_progress(self._progress, now, running=running)

    def _choose_moment(self, seconds: float) -> None:
        """Select the last step with cells that had begun by then."""
        steps = self._progress.steps
        if begun := [at for at, step in enumerate(steps) if step.members and step.began <= seconds]:
            self.steps.selectRow(begun[-1])
            self.steps.setFocus()

    def _light_step(self) -> None:
        """Mark on the grid the cells of the selected step, or else of the one being solved."""
        session, protection, steps = self._session, self._protection, self._progress.steps
        chosen = [index.row() for index in self.steps.selectionModel().selectedRows()]
        tables = [session.run.table] if session.run else []
        if protection.is_running:
            tables = [job.table for job in protection.jobs]
            # A stage that takes all its cells at once would light the whole table.
            chosen = chosen or [len(steps) - 1] * bool(steps and steps[-1].number)
        is_known = chosen and chosen[0] < len(steps) and session.table in tables
        lit = (steps[chosen[0]], session.table) if is_known else None
        if lit is None:
            session.show_step(None)
        elif lit != self._lit:
            member = tables.index(session.table)
            session.show_step(parts_in_step(steps, chosen[0], session.table, member))
        self._lit = lit

    def _go_back(self) -> None:
        if closer := _closer_run(self._session):
            self._session.go_back(closer)

    def _enlarge(self) -> None:
        if self.large_plot is None:
            self.large_plot = ProgressPlot()
            self.large_plot.moment_chosen.connect(self._choose_moment)
            flush_column(window := QDialog(self), self.large_plot)
            window.setWindowTitle("Progress of the run")
            window.resize(self.window().size() * 0.7)
        self.large_plot.show_progress(self._progress, self._now)
        self.large_plot.window().show()
        self.large_plot.window().raise_()


def _closer_run(session: Session) -> Run | None:
    """Return the best run on the same problem as the result, if that one is closer."""
    if (run := session.job.current_run) is None or run.distance is None:
        return None
    others = [job for job in session.jobs if job is not session.job and job.name in run.partners]

    def problem_of(one: Run) -> object:
        # A linked table's distance is that of its release, so the other tables count too.
        linked = [r for job in others for r in job.runs if r.finished == one.finished]
        tables = [(r.table, None if r.held is None else r.held.tobytes()) for r in (one, *linked)]
        return tables, one.partners, one.settings.least_squares, one.settings.preserve

    if len(others) < len(run.partners):
        return None
    rivals = [other for other in session.job.runs if problem_of(other) == problem_of(run)]
    best = min(
        (r for r in rivals if r.status == "safe"), key=lambda r: r.distance or 0, default=run
    )
    return best if (best.distance or 0) < run.distance * (1 - _SAME_DISTANCE) else None


def _figures(run: Run) -> str:
    named = {"Distance": run.distance, "lower bound": run.lower_bound}
    parts = [f"{name} {format_rough(value)}" for name, value in named.items() if value is not None]
    if run.backtracks:
        parts.append(counted(run.backtracks, "backtrack"))
    return ", ".join(parts) if run.distance is not None else ""
