"""Protects a release: builds its problem, solves it, and gives each table its run."""

import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.errors import InputError, SolverError
from ctagui.problem.audit import audit
from ctagui.problem.conflict import Conflict
from ctagui.project.job import Job
from ctagui.project.linking.cover import with_cover
from ctagui.project.linking.joint_problem import JointProblem, join
from ctagui.project.linking.release import Release
from ctagui.project.margins import draw_margins, key_of
from ctagui.project.run import Run
from ctagui.project.run_notes import result_notes
from ctagui.project.wishes import Wishes, solve_with_wishes
from ctagui.solve.outcome import Outcome
from ctagui.solve.process.events import ClusterStarted, Event
from ctagui.table.sensitivity.facts import PREVIOUS_DIRECTION
from ctagui.table.validation import validate_table
from ctagui.text.notes import Note

# In a smaller release the search itself finds a first table within seconds.
_LEAST_CELLS_FOR_COVER = 30_000
# A run keeps the cells of its steps up to this many in all.
_MOST_MEMBERS = 1_000_000


def validate_release(release: Release, listed: int = 20) -> list[list[Note]]:
    """Raise InputError if the release cannot be protected as it is; else each table's notes."""
    notes = []
    for job in release.jobs:
        try:
            notes.append(validate_table(job.table, listed))
        except InputError as error:
            raise (error.at(job.name) if release.jobs[1:] and job.name else error) from None
    notes[0] += release.check()
    return notes


def protect_release(
    release: Release,
    *,
    warm_start: bool = True,
    on_event: Callable[[Event], None] | None = None,
    on_tables: Callable[[list[Floats]], None] | None = None,
    stop: threading.Event | None = None,
) -> list[Run]:
    """One run for each table, with the first one's settings. Blocks until it ends or is stopped.

    `on_tables` is given the best adjusted values so far, for each table.

    Raises:
        InputError: A table contradicts itself or another, or does not add up.
        SolverError: The solver is unavailable, or failed before any table was safe.
    """
    notes, jobs = validate_release(release), release.jobs
    key = key_of(jobs) if any(job.table.policy.margin_share for job in jobs) else ""
    joint = join(release)
    wishes = Wishes(_previous_directions(joint, jobs), draw_margins(joint, jobs, key))
    earlier = _earlier_changes(joint, jobs) if warm_start else None
    covered = None
    if jobs[1:] and earlier is None and len(joint.problem) >= _LEAST_CELLS_FOR_COVER:
        wished = wishes.possible_in(joint.problem).imposed_on(joint.problem)
        covered = with_cover(wished, [job.table for job in jobs], joint.cells)
    outcome = solve_with_wishes(
        joint,
        wishes,
        jobs[0].settings,
        covered=covered,
        earlier_changes=earlier,
        on_table=on_tables and partial(_pass_on, on_tables, joint),
        on_event=on_event and partial(_relay, on_event, joint),
        stop=stop,
    )
    runs, finished = [], datetime.now().astimezone()
    for index, job in enumerate(jobs):
        ending: dict[str, Any] = vars(_for_table(outcome, joint.cells[index]))
        run = Run(
            **ending,
            table=job.table,
            settings=jobs[0].settings,
            finished=finished,
            rules=job.rules,
            held=release.held(index) if release.is_linked else None,
            partners=tuple(other.name for other in jobs if other is not job),
            key=key,
        )
        own = result_notes(run, wishes.margins[joint.cells[index]])
        runs.append(replace(run, notes=(*notes[index], *outcome.notes, *own)))
        if run.adjusted is not None and not audit(runs[-1].problem, run.adjusted).safe:
            raise SolverError(f"the result for {job.name or 'the table'} failed the audit")
    return runs


def _pass_on(on_tables: Callable[[list[Floats]], None], joint: JointProblem, best: Floats) -> None:
    on_tables([best[cells] for cells in joint.cells])


def _previous_directions(joint: JointProblem, jobs: tuple[Job, ...]) -> Floats:
    previous = [job.table.facts.get(PREVIOUS_DIRECTION, np.zeros(len(job.table))) for job in jobs]
    directions = joint.gather([np.where(signs == 0, np.nan, signs) for signs in previous])
    return np.nan_to_num(directions)


def _earlier_changes(joint: JointProblem, jobs: tuple[Job, ...]) -> Floats | None:
    """The changes in the tables' last safe runs, for a warm start."""
    changes = []
    for job in jobs:
        run, table = job.last_safe_run, job.table
        fits = run and len(run.table) == len(table) and run.table.shape == table.shape
        if run and fits and run.adjusted is not None:
            changes.append(run.adjusted - run.problem.rounded)
        else:
            changes.append(np.full(len(table), np.nan))
    known = joint.gather(changes)
    return None if np.isnan(known).all() else np.where(joint.problem.fixed, 0, np.nan_to_num(known))


def _for_table(outcome: Outcome, cells: Ints) -> Outcome:
    """The outcome in one table's cells, given the problem's cell for each."""
    adjusted, conflict = outcome.adjusted, outcome.conflict
    if adjusted is not None:
        adjusted = adjusted[cells]
        adjusted.flags.writeable = False
    if conflict is not None:
        conflict = Conflict(
            tuple(np.flatnonzero(np.isin(cells, conflict.unprotectable)).tolist()),
            tuple(
                replace(relaxation, cell=cell)
                for relaxation in conflict.relaxations
                for cell in np.flatnonzero(cells == relaxation.cell).tolist()
            ),
        )
    events, kept = [], 0
    for event in outcome.events:
        if isinstance(event, ClusterStarted):
            kept += sum(map(len, event.members))
        events.append(_in_tables(event, [cells] if kept <= _MOST_MEMBERS else []))
    return replace(outcome, adjusted=adjusted, conflict=conflict, events=tuple(events))


def _relay(on_event: Callable[[Event], None], joint: JointProblem, event: Event) -> None:
    on_event(_in_tables(event, joint.cells))


def _in_tables(event: Event, tables: list[Ints]) -> Event:
    """The event with its members in each table's cells, given the problem's cell for each."""
    if not isinstance(event, ClusterStarted):
        return event
    members = (np.flatnonzero(np.isin(cells, event.members[0], kind="table")) for cells in tables)
    return replace(event, members=tuple(members))
