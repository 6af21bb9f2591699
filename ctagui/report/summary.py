"""A run as lines and small tables, for the terminal, the HTML report and the audit workbook."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ctagui.problem.conflict import Conflict
from ctagui.problem.problem import Status
from ctagui.problem.quality import Quality, cell_changes
from ctagui.project.formulation import statuses
from ctagui.project.job import Job
from ctagui.project.project import Project
from ctagui.project.relaxation import explain
from ctagui.project.run import Run
from ctagui.report import wording
from ctagui.report.usefulness import usefulness
from ctagui.text.notes import Note
from ctagui.text.number_format import PLAIN, format_number
from ctagui.version import __version__

Facts = list[tuple[str, str]]

CONFIDENTIAL = "Confidential: this file reveals true values and how they were protected."
QUALITY_COLUMNS = (
    "Cells",
    "Number",
    "Changed",
    "Mean change",
    "Largest change",
    "Mean relative change",
    "Largest relative change",
)
CHANGE_COLUMNS = ("Cell", "Status", "True", "Adjusted", "Change", "Relative")


class Protected(NamedTuple):
    """A table with the run that is reported, and the concerns about it in its project."""

    job: Job
    run: Run
    concerns: tuple[Note, ...]

    @property
    def notes(self) -> list[str]:
        """The notes of the job and the run, without those that repeat a concern."""
        notes = dict.fromkeys((*self.job.notes, *self.run.notes))
        kinds = {concern.kind for concern in self.concerns}
        return [note for note in notes if getattr(note, "kind", None) not in kinds]

    @property
    def concern_lines(self) -> list[str]:
        """Each concern, with the date on which the user accepted it, if any."""
        dates = [self.job.accepted_on(self.run, concern) for concern in self.concerns]
        return [
            concern + (f" Accepted for publication on {date:%Y-%m-%d %H:%M}." if date else "")
            for concern, date in zip(self.concerns, dates, strict=True)
        ]


def protected_tables(project: Project, runs: Mapping[int, Run]) -> list[Protected]:
    return [Protected(project.jobs[at], run, project.concerns(at)) for at, run in runs.items()]


def verdict(tables: Sequence[Protected]) -> str:
    """One verdict on these tables. If they cannot be protected, further lines name the cells."""
    run = wording.deciding_run([table.run for table in tables])
    if run.status == "infeasible":
        stuck = [one for one in tables if one.run.conflict and one.run.conflict != Conflict((), ())]
        texts = [
            explain(one.run.table, one.run.conflict, one.run.held).replace(
                "exists.", f"exists. In {one.job.name}:" if tables[1:] else "exists.", 1
            )
            for one in stuck
        ]
        return "\n".join(texts) or explain(run.table, run.conflict, run.held)
    hope = " One may still exist." if run.status == "timeout" else ""
    return f"{wording.verdict(run, sum(len(table.concerns) for table in tables)).text}.{hope}"


def outcome(runs: Sequence[Run]) -> str:
    """Two lines on the safe runs of one release, with their usefulness first."""
    changed, cells = sum(run.changed_cells for run in runs), sum(len(run.table) for run in runs)
    return (
        f"{usefulness(runs)}.\n{changed:,} of {cells:,} cells changed. "
        f"Distance {_distance(runs[0])}. The run {wording.ending(runs[0])}."
    )


def sections(run: Run) -> dict[str, Facts]:
    """Everything that is needed to sign the run off and to repeat it."""
    return {
        "Result": _result(run),
        "Table": _table(run),
        "Settings": [*wording.choices(run).items()],
    }


def quality_rows(quality: Quality) -> list[Sequence[str]]:
    """One row under QUALITY_COLUMNS for each group of cells."""
    return [
        (
            group.name,
            f"{group.cells:,}",
            f"{group.changed:,}",
            PLAIN.rough(group.mean_absolute, 4),
            format_number(group.largest_absolute),
            PLAIN.percent(group.mean_relative, None),
            PLAIN.percent(group.largest_relative, None),
        )
        for group in quality.groups
    ]


def largest_changes(run: Run, count: int) -> list[Sequence[str]]:
    """One row under CHANGE_COLUMNS for each of the cells that moved most."""
    table, adjusted, decimals = run.table, run.audited_values(), run.problem.decimals
    changes, relative = cell_changes(run.problem, adjusted), run.relative_changes
    return [
        (
            table.cell_name(cell),
            wording.status(run.problem.status[cell], table.reasons[cell]),
            format_number(true := table.values[cell], table.decimals),
            format_number(adjusted[cell], decimals),
            PLAIN.change(changes[cell], decimals),
            PLAIN.percent(relative[cell], None, signed=True) if true else "from 0",
        )
        for cell in np.argsort(-np.abs(changes), kind="stable")[:count].tolist()
        if changes[cell]
    ]


def moments(quality: Quality) -> Facts:
    mean, variance, correlation = quality.mean_change, quality.variance_change, quality.correlation
    return [
        ("Change in mean", "undefined" if mean is None else PLAIN.percent(mean, None, signed=True)),
        (
            "Change in variance",
            "undefined" if variance is None else PLAIN.percent(variance, None, signed=True),
        ),
        ("Correlation", "undefined" if correlation is None else f"{correlation:.6f}"),
    ]


def _result(run: Run) -> Facts:
    facts = []
    if run.distance is not None:
        facts.append(("Cells changed", f"{run.changed_cells:,}"))
        facts.append(("Distance", _distance(run)))
    if run.lower_bound is not None:
        facts.append(("Lower bound", PLAIN.rough(run.lower_bound)))
    if run.first_safe_seconds is not None:
        facts.append(("First safe table", PLAIN.seconds(run.first_safe_seconds)))
    return [
        *facts,
        ("Run", wording.ending(run)),
        ("Backtracks", f"{run.backtracks:,}"),
        ("Date", f"{run.finished:%Y-%m-%d %H:%M %z}".strip()),
        ("Written by", f"ctagui {__version__}"),
    ]


def _table(run: Run) -> Facts:
    table = run.table
    counts = np.bincount(statuses(table), minlength=len(Status))
    return [
        ("Dimensions", " \u00d7 ".join(f"{d.name} ({len(d):,})" for d in table.dimensions)),
        ("Values", table.value_name),
        *([("Protected with", ", ".join(run.partners))] if run.partners else []),
        *([("Held", f"{np.count_nonzero(~np.isnan(run.held)):,}")] if run.held is not None else []),
        ("Cells", f"{len(table):,}"),
        *((status.name.capitalize(), f"{counts[status]:,}") for status in list(Status)[1:]),
    ]


def _distance(run: Run) -> str:
    return f"{PLAIN.rough(run.distance or 0.0)}; {wording.closeness(run.gap)}"
