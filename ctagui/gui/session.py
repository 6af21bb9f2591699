"""The state that every widget of the window shares."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ctagui.arrays import Codes, Floats, Ints
from ctagui.formats.argus.batch import Batch
from ctagui.gui.cell_links import CellLinks
from ctagui.gui.verdicts import known_concerns, verdict_on
from ctagui.problem.problem import Problem
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.project.run import Run
from ctagui.project.undo import after_step
from ctagui.report import wording
from ctagui.solve.settings import Settings
from ctagui.table.dimension import Dimension
from ctagui.table.table import Table
from ctagui.text.notes import Note

_UNDO_STEPS = 200
# A step may hold its own copy of several arrays, so the largest tables get fewer steps.
_UNDO_CELLS = 50_000_000
NO_CELLS: Ints = np.zeros(0, dtype=np.int64)
_NO_JOB = Job(Table.blank([Dimension.flat("Table", [])]))
_NO_LINKS = CellLinks(Project((_NO_JOB,)), 0)


@dataclass(frozen=True, eq=False)
class Provisional:
    """The best table so far of a run in progress. It is only ever shown, never saved or written."""

    table: Table
    problem: Problem
    adjusted: Floats


class Session(QObject):
    """The open jobs, the one in view, its run and the selection.

    `job` and `table` are never None: with nothing open they stand for one empty cell. All state is
    up to date before any signal is sent.

    Attributes:
        run: The result of the job in view, which may be out of date.
        source: The file that was opened, if any.
        project_file: The project that the jobs are saved in, if any.
        batch: The batch job that was opened, if any, for its outputs.
        selection: The selected cells of the table in view.
        current: The selected cell that has the keyboard, if any.
        step_parts: Each cell's part in the step that the Run tab shows, if any.
        shown_decimals: The most decimals on screen; None for as many as are published.
        highlighted: The cells that the Problems tab names.

    Signals:
        job_replaced: Another job, or new dimensions. `table_changed` and `run_changed` follow.
        table_changed: The table was edited.
        run_changed: Another run is shown, or the list of runs changed.
        figures_changed: `provisional` or `shown_decimals` changed.
        decimals_changed: After `figures_changed`, if it was `shown_decimals`.
        step_changed: `step_parts` changed.
        selection_changed, highlight_changed: The attribute of that name changed.
        cell_requested(int): The grid should bring this cell into view and select it.
        message(str): A passing remark for the status bar.
        modified_changed: `is_modified` may have changed.
    """

    job_replaced = Signal()
    table_changed = Signal()
    run_changed = Signal()
    figures_changed = Signal()
    decimals_changed = Signal()
    step_changed = Signal()
    selection_changed = Signal()
    highlight_changed = Signal()
    cell_requested = Signal(int)
    message = Signal(str)
    modified_changed = Signal()

    def __init__(self, job: Job | None = None) -> None:
        super().__init__()
        self.undo_stack = QUndoStack(self)
        self.project = Project()
        self.job_index = 0
        self.source: Path | None = None
        self.project_file: Path | None = None
        self.batch: Batch | None = None
        self.run: Run | None = None
        self.selection = self.highlighted = NO_CELLS
        self.current: int | None = None
        self.step_parts: Codes | None = None
        self.shown_decimals: int | None = None
        self._provisional: Sequence[Provisional] = ()
        self._saved = Project()
        self._links = _NO_LINKS
        self._latest: dict[object, Job] = {}
        if job is not None:
            self.open(Project((job,)))

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.project.jobs

    @property
    def job(self) -> Job:
        return self.jobs[self.job_index] if self.jobs else _NO_JOB

    @property
    def table(self) -> Table:
        return self.job.table

    @property
    def run_is_current(self) -> bool:
        return self.job.is_current(self.run)

    @property
    def provisional(self) -> Provisional | None:
        """The best result so far for the table in view, unless that has been edited meanwhile."""
        return next((one for one in self._provisional if self.holds(one.table)), None)

    @property
    def concerns(self) -> tuple[Note, ...]:
        return known_concerns(self.project, self.job_index) if self.jobs else ()

    @property
    def links(self) -> CellLinks:
        """The shared and held cells of the table in view."""
        if (self._links.project, self._links.index) != (self.project, self.job_index):
            self._links = CellLinks(self.project, self.job_index) if self.jobs else _NO_LINKS
        return self._links

    @property
    def is_modified(self) -> bool:
        return list(map(_saved_state, self.jobs)) != list(map(_saved_state, self._saved.jobs))

    def holds(self, table: Table) -> bool:
        """Return whether the table in view is still this one, unedited."""
        return table is self.table

    def verdict(self, index: int | None = None) -> wording.Verdict:
        """Return the verdict on all tables, or on one with those that it is linked to."""
        indices = range(len(self.jobs)) if index is None else self.project.group_of(index)
        return verdict_on(self.project, indices)

    def open(
        self,
        project: Project,
        source: Path | None = None,
        *,
        saved: bool = True,
        batch: Batch | None = None,
    ) -> None:
        """Replace everything with a project that is `linked`. With no jobs, nothing is open."""
        self.source, self.batch = source, batch
        self.project_file = source if source and source.suffix.lower() == ".cta" else None
        self._saved = project if saved else Project()
        self.undo_stack.clear()
        self._latest.clear()
        cells = max((len(job.table) for job in project.jobs), default=1)
        self.undo_stack.setUndoLimit(min(_UNDO_STEPS, _UNDO_CELLS // cells))
        self._show(project, 0, replaced=True)

    def show_job(self, index: int) -> None:
        if index != self.job_index:
            self._show(self.project, index, replaced=True)

    def mark_saved(self, project: Project, project_file: Path) -> None:
        """Record that this project is on disk. Edits made during the write stay unsaved."""
        self._saved, self.project_file = project, project_file
        self.modified_changed.emit()

    def edit(self, text: str, table: Table) -> None:
        """Make `table` the job's table, as one undo step called `text`."""
        if not self.holds(table):
            self.edit_project(text, self.project.edited(self.job_index, table))

    def edit_job(self, text: str, job: Job) -> None:
        """Replace the job as one undo step, keeping its runs, settings and captions."""
        job = replace(job, runs=self.job.runs, settings=self.job.settings)
        self.edit_project(text, self.project.with_job(self.job_index, job).linked())

    def edit_project(self, text: str, project: Project, index: int | None = None) -> None:
        """Replace the project as one undo step, and show its table at `index` if that is given."""
        self.undo_stack.push(_Edit(text, self, project, self.job_index if index is None else index))

    def set_settings(self, settings: Settings) -> None:
        """Set the settings of every table, since one Protect runs them all."""
        self.project = self.project.with_each_job(lambda job: replace(job, settings=settings))
        self.modified_changed.emit()

    def keep_records(self, project: Project) -> None:
        """Take over the captions and acceptances of these jobs, which undo leaves alone."""
        given = {job.identity: job for job in project.jobs}

        def kept(job: Job) -> Job:
            new = given.get(job.identity, job)
            return replace(job, captions=new.captions, acceptances=new.acceptances)

        self.project = self.project.with_each_job(kept)
        self.modified_changed.emit()

    def add_runs(self, runs: Mapping[int, Run], started: Project | None = None) -> None:
        """Keep each run with the job that had its position in `started`, and show it if it fits.

        A table that has been removed since gets its run too, for undo to bring back.
        """
        for index, run in runs.items():
            identity = (started or self.project).jobs[index].identity
            if (at := self.project.position_of(identity)) is not None:
                self.project = self.project.with_runs({at: run})
            elif (removed := self._latest.get(identity)) is not None:
                self._latest[identity] = Project((removed,)).with_runs({0: run}).jobs[0]
        self.modified_changed.emit()
        self._show_runs()

    def show_provisional(self, tables: Sequence[Provisional]) -> None:
        if tables is not self._provisional and (tables or self._provisional):
            self._provisional = tables
            self.figures_changed.emit()

    def show_decimals(self, decimals: int | None) -> None:
        self.shown_decimals = decimals
        self.figures_changed.emit()
        self.decimals_changed.emit()

    def remove_runs(self, runs: Collection[Run]) -> None:
        kept = tuple(run for run in self.job.runs if run not in runs)
        self.project = self.project.with_job(self.job_index, replace(self.job, runs=kept))
        self.modified_changed.emit()
        self._show_runs()

    def go_back(self, run: Run) -> None:
        """Make an earlier run the result, with its table, rules and settings, as one undo step."""
        self.edit_project("Go back to an earlier run", self.project.gone_back(run))

    def select(self, cells: Ints, current: int | None) -> None:
        self.selection, self.current = np.asarray(cells, dtype=np.int64), current
        self.selection_changed.emit()

    def go_to(self, cell: int) -> None:
        # A list may still be showing the cells of the table before this one.
        if 0 <= cell < len(self.table):
            self.select(np.array([cell]), int(cell))
            self.cell_requested.emit(int(cell))

    def go_to_copy(self, index: int, cell: int) -> None:
        """Show another table, and select a cell in it."""
        self.show_job(index)
        self.go_to(cell)

    def go_to_cells(self, cells: Ints) -> None:
        """Select the cells and bring the first into view."""
        self.go_to(int(cells[0]))
        if len(cells) > 1:
            self.select(cells, int(cells[0]))

    def highlight(self, cells: Ints) -> None:
        if not np.array_equal(cells, self.highlighted):
            self.highlighted = np.asarray(cells, dtype=np.int64)
            self.highlight_changed.emit()

    def show_step(self, parts: Codes | None) -> None:
        if parts is not self.step_parts:
            self.step_parts = parts
            self.step_changed.emit()

    def _show_runs(self) -> None:
        self.run = self.job.shown_run
        self.run_changed.emit()

    def _apply(self, start: Project, end: Project, index: int) -> None:
        """Do or undo the step from `start` to `end`, and show the table at `index`."""
        self._latest |= {job.identity: job for job in self.jobs}
        project = after_step(start, end, self._latest)
        job = project.jobs[index]
        is_same = (
            job.identity is self.job.identity
            and job.table.dimensions == self.table.dimensions
            and job.table.stored is self.table.stored
        )
        self._show(project, index, replaced=not is_same)

    def _show(self, project: Project, index: int, *, replaced: bool) -> None:
        self.project, self.job_index, before = project, index, self.run
        if replaced:
            self.selection = self.highlighted = NO_CELLS
            self.current = self.step_parts = None
        self.run = self.job.shown_run
        if replaced:
            self.job_replaced.emit()
        self.table_changed.emit()
        if replaced or self.run is not before:
            self.run_changed.emit()
        if replaced:
            self.selection_changed.emit()
        self.modified_changed.emit()


class _Edit(QUndoCommand):
    """An undo step. It swaps whole projects, which is cheap as tables share unchanged arrays."""

    def __init__(self, text: str, session: Session, project: Project, index: int) -> None:
        super().__init__(text)
        self._session, self._before, self._after = session, session.project, project
        self._index_before, self._index_after = session.job_index, index

    def redo(self) -> None:
        self._session._apply(self._before, self._after, self._index_after)

    def undo(self) -> None:
        self._session._apply(self._after, self._before, self._index_before)


def _saved_state(job: Job) -> dict[str, object]:
    return vars(job) | {"notes": ()}
