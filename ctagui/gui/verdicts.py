"""One verdict for several tables, quick enough to be asked for after every edit."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary, ref

from ctagui.gui.numbers import LOCAL
from ctagui.project.linking.concerns import overlapping
from ctagui.project.project import Project
from ctagui.project.run import Run
from ctagui.report import wording
from ctagui.text.lists import listed
from ctagui.text.notes import Note

_known: WeakKeyDictionary[Run, tuple[object, tuple[Note, ...]]] = WeakKeyDictionary()


def verdict_on(project: Project, indices: Sequence[int]) -> wording.Verdict:
    """Return the verdict on these tables together, which is that of the worst."""
    jobs = [project.jobs[index] for index in indices]
    if not any(job.shown_run for job in jobs):
        return wording.Verdict("Not protected yet", "muted")
    if any(job.shown_run and not job.current_run for job in jobs):
        which = "a table" if jobs[1:] else "the table"
        return wording.Verdict(f"Out of date: {which} has changed since this run", "warning")
    runs = [run for job in jobs if (run := job.current_run)]
    if len(runs) < len(jobs) and all(run.status == "safe" for run in runs):
        waiting = listed((job.name for job in jobs if not job.current_run), most=3)
        return wording.Verdict(f"Not protected yet: {waiting}", "warning")
    count = sum(len(known_concerns(project, index)) for index in indices)
    return wording.headline(runs, count, LOCAL)


def known_concerns(project: Project, index: int) -> tuple[Note, ...]:
    """Return a table's concerns. Those of a result are kept, as they are slow in a release."""
    job, linked = project.jobs[index], project.release_of(index).jobs
    if (run := job.current_run) is None:
        return project.concerns(index)
    basis = (
        [(one.name, ref(one.table), one.aliases, _result(one.current_run)) for one in linked],
        [ref(one.table) for one in project.published],
        overlapping(job, project.jobs),
        job.rules,
        job.reading,
    )
    if (known := _known.get(run)) is None or known[0] != basis:
        known = _known[run] = basis, project.concerns(index)
    return known[1]


def named_concerns(project: Project, indices: Sequence[int]) -> list[str]:
    """Return these tables' concerns, each after its table's name if there are several tables."""
    return [
        f"In {project.jobs[index].name}: {concern.text}" if indices[1:] else concern
        for index in indices
        for concern in known_concerns(project, index)
    ]


def with_concerns_accepted(project: Project, indices: Sequence[int]) -> Project:
    """Return the project with a record that these results are published in spite of concerns."""
    jobs = list(project.jobs)
    for index in indices:
        if (run := jobs[index].current_run) and (concerns := known_concerns(project, index)):
            jobs[index] = jobs[index].accepting(run, concerns)
    return Project(tuple(jobs))


def prepared(project: Project) -> Project:
    """Fill the caches that every view needs. Call it off the GUI thread."""
    for job in project.jobs:
        _ = job.table.total_levels, job.table.equations, job.shown_run and job.shown_run.problem
    # A table with no result is shown without waiting for its concerns.
    for group in project.groups:
        verdict_on(project, group)
    return project


def _result(run: Run | None) -> object:
    return run and ref(run)
