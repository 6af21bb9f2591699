"""A run in words, the same in the window, the terminal and the reports."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ctagui.problem.problem import Status
from ctagui.project.run import Run
from ctagui.report.usefulness import usefulness
from ctagui.solve.settings import (
    IMPROVEMENTS,
    LEAST_SQUARES,
    METHODS,
    PARTITIONS,
    PRESERVED,
    SOLVERS,
)
from ctagui.table.policy import ALL_TOTALS, PRESETS, WEIGHTINGS
from ctagui.table.table import Reason, Table
from ctagui.text.number_format import PLAIN, NumberFormat

REASONS = {
    Reason.FILE: "from the file",
    Reason.MANUAL: "by hand",
    Reason.FREQUENCY: "frequency rule",
    Reason.DOMINANCE: "dominance rule",
    Reason.P_PERCENT: "p% rule",
    Reason.ZERO: "zero rule",
    Reason.REQUEST: "request rule",
    Reason.GROUP: "group rule",
    Reason.LINKED: "in a linked table",
}
_LOOSE_GAP = 0.05
_ENDINGS = {
    "finished": "finished",
    "time-limit": "reached the time limit",
    "stopped": "was stopped",
    "failed": "ended in a solver failure",
}


class Verdict(NamedTuple):
    """Where a table stands, in a sentence without its full stop. Only "good" is a clean result."""

    text: str
    tone: Literal["good", "warning", "error", "muted"]


def verdict(run: Run, concerns: int = 0, numbers: NumberFormat = PLAIN) -> Verdict:
    """The verdict on a current run of a table that has this many concerns."""
    if run.status == "infeasible":
        return Verdict("No safe table exists", "error")
    if run.status == "timeout":
        return Verdict(
            f"No safe table had been found when the run {ending(run, numbers)}", "warning"
        )
    if lost := _disclosed(run):
        cells = numbers.counted(lost, "sensitive cell")
        return Verdict(
            f"Check before publishing: an earlier publication disclosed {cells}", "warning"
        )
    if not len(run.problem.sensitive):
        return Verdict("Nothing was protected: no cell is marked sensitive", "warning")
    if concerns:
        count = numbers.counted(concerns, "concern")
        return Verdict(
            f"Check {count} before publishing. The marked cells are protected", "warning"
        )
    return Verdict("Safe: every sensitive cell is protected and every total adds up", "good")


def headline(runs: Sequence[Run], concerns: int = 0, numbers: NumberFormat = PLAIN) -> Verdict:
    """The verdict on a release's current runs. A clean one says how much the tables changed."""
    found = verdict(deciding_run(runs), concerns, numbers)
    if found.tone != "good":
        return found
    whole = f" in all {len(runs)} tables" if runs[1:] else ""
    return Verdict(f"Safe{whole}. {usefulness(runs, numbers)}", "good")


def deciding_run(runs: Sequence[Run]) -> Run:
    """The run whose verdict stands for all: the worst, and one with sensitive cells if any."""

    def rank(run: Run) -> tuple[bool, bool, bool]:
        return run.status == "safe", not _disclosed(run), not len(run.problem.sensitive)

    return min(runs, key=rank)


def _disclosed(run: Run) -> int:
    """How many sensitive cells are held inside their protection interval."""
    marked = run.table.status == Status.SENSITIVE
    return int(np.count_nonzero(marked & (run.problem.status != Status.SENSITIVE)))


def ending(run: Run, numbers: NumberFormat = PLAIN) -> str:
    """What follows "The run", as in "was stopped after 2.5 s"."""
    return f"{_ENDINGS[run.ending]} after {numbers.seconds(run.seconds)}"


def closeness(gap: float | None, numbers: NumberFormat = PLAIN) -> str:
    """What an optimality gap proves, in words that cannot be taken for the size of the changes."""
    if gap is None or gap >= 1:
        return "it is not known whether more search would lower the distance"
    if gap < 1e-9:
        # Solvers have tolerances, which in a table of 14 digits are whole units.
        return "no search can lower the distance noticeably"
    doubt = ", perhaps by far less" if gap > _LOOSE_GAP else ""
    return f"more search could lower the distance by {numbers.gap(gap)} at most{doubt}"


def size(table: Table, numbers: NumberFormat = PLAIN) -> str:
    sensitive = int(np.count_nonzero(table.status == Status.SENSITIVE))
    return f"{numbers.counted(len(table), 'cell')}, {numbers.number(sensitive, 0)} sensitive"


def status(status: int, reason: int) -> str:
    """A cell's status, with the reason if it is sensitive."""
    why = REASONS.get(Reason(reason)) if status == Status.SENSITIVE else None
    name = "ordinary" if status == Status.SAFE else Status(status).name.lower()
    return name + (f" ({why})" if why else "")


def kept_totals(level: int | None) -> str:
    names = {None: "None", 0: "The grand total", ALL_TOTALS: "All totals"}
    return names.get(level, f"Totals down to level {level}")


def exemptions(table: Table, numbers: NumberFormat = PLAIN) -> str:
    """How many cells a relaxation has let off the policy's limits; "" if none."""
    limited = table.policy.keep_totals is not None or table.policy.max_change is not None
    count = int(table.exempt.sum()) if limited else 0
    return f"{numbers.counted(count, 'cell')} exempt" if count else ""


def policy(table: Table, numbers: NumberFormat = PLAIN) -> str:
    """The table's policy in one line, leaving out what is not set."""
    chosen = table.policy
    parts = [PRESETS["release"].label if chosen.preset == "release" else _weighting(table, numbers)]
    if chosen.keep_totals is not None:
        parts.append(f"{kept_totals(chosen.keep_totals).lower()} kept")
    if chosen.max_change is not None:
        parts.append(f"at most {numbers.number(chosen.max_change)}% change")
    if chosen.min_count is not None:
        parts.append(f"nothing between 0 and {chosen.min_count}")
    parts.append(exemptions(table, numbers))
    if chosen.decimals is not None:
        parts.append(numbers.counted(chosen.decimals, "decimal"))
    return ", ".join(filter(None, parts))


def choices(run: Run, numbers: NumberFormat = PLAIN) -> dict[str, str]:
    """Everything that the user chose for a run, by name."""
    chosen, settings = run.table.policy, run.settings
    named = {
        "Rules": ", ".join(run.rules) or "None",
        "Aim": PRESETS[chosen.preset].label,
        "Weighting": _weighting(run.table, numbers),
        "Secret margin": f"Up to {numbers.number(chosen.margin)}%"
        if chosen.margin_share
        else "None",
        "Smallest count": str(chosen.min_count or "Any"),
        "Totals kept": kept_totals(chosen.keep_totals),
        "Cap on change": "None"
        if chosen.max_change is None
        else f"{numbers.number(chosen.max_change)}%",
        "Exceptions": exemptions(run.table, numbers) or "None",
        "Wrong totals": "Absorbed" if chosen.absorb else "Refused",
        "Decimals": str(run.problem.decimals),
        "Method": METHODS[settings.method].label,
        "Solver": SOLVERS[settings.solver].label,
        "Time limit": f"{numbers.number(settings.time_limit)} s",
        "Close enough": f"{numbers.number(settings.gap)}%",
        "Seed": str(settings.seed),
    }
    if settings.method == "fix-and-relax":
        count = f"{settings.clusters}, " if settings.partition == "random" else ""
        named["Clusters"] = count + PARTITIONS[settings.partition].label.lower()
    if settings.improve != "none":
        named["Improvement"] = IMPROVEMENTS[settings.improve].label
    if settings.least_squares != "none":
        named["Least squares"] = LEAST_SQUARES[settings.least_squares].label
    if settings.preserve != "none":
        named["To preserve"] = PRESERVED[settings.preserve].label
    return named


def _weighting(table: Table, numbers: NumberFormat) -> str:
    if table.policy.preset == "release":
        return "By percentage, sparing the main totals"
    own = int(np.count_nonzero(~np.isnan(table.weights)))
    if own == len(table):
        return "Each cell's own weight"
    extra = f"; {numbers.counted(own, 'cell')} with a weight of their own" if own else ""
    return WEIGHTINGS[table.policy.weighting].label + extra
