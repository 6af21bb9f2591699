"""The report of a run for other programs. Scripts rely on these names, so they only grow."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ctagui.formats.atomic import replacing
from ctagui.problem.quality import measure_quality, measure_usefulness
from ctagui.project.job import Job
from ctagui.project.run import Run
from ctagui.report import summary, wording
from ctagui.report.outsider import risk_of
from ctagui.report.summary import Protected
from ctagui.report.usefulness import accuracy_paragraph
from ctagui.solve.outcome import relative_gap
from ctagui.table.table import Table
from ctagui.text.notes import Note
from ctagui.version import __version__

_EXPOSED_CELLS = 10
_MEASURES = (
    "name",
    "cells",
    "changed",
    "mean_absolute",
    "largest_absolute",
    "mean_relative",
    "largest_relative",
)


def write_json_report(tables: Sequence[Protected], path: Path) -> None:
    report = _of_release(tables) if tables[1:] else _of_table(tables[0])
    with replacing(path) as file:
        file.write(json.dumps(report, indent=2).encode() + b"\n")


def _of_release(tables: Sequence[Protected]) -> dict[str, Any]:
    """The keys of one table's report, summed or joined, and under "tables" each one's own."""
    reports = [{"name": table.job.name, **_of_table(table)} for table in tables]
    runs = [table.run for table in tables]
    # Linked tables have one run between them, which counts once.
    solves = {run.finished: report for run, report in zip(runs, reports, strict=True)}.values()

    def total(key: str, among: Iterable[dict[str, Any]]) -> Any:
        figures = [report[key] for report in among]
        return None if None in figures else sum(figures)

    whole: dict[str, Any] = {
        **reports[runs.index(wording.deciding_run(runs))],
        **dict.fromkeys(("quality", "usefulness", "risk", "accuracy")),
        "tables": reports,
    }
    for key in ("distance", "lower_bound", "seconds", "first_safe_seconds", "backtracks"):
        whole[key] = total(key, solves)
    for key in ("cells", "sensitive_cells", "changed_cells"):
        whole[key] = total(key, reports)
    is_known = None not in (whole["distance"], whole["lower_bound"])
    del whole["name"]
    return whole | {
        "gap": relative_gap(whole["distance"], whole["lower_bound"]) if is_known else None,
        "verdict": summary.verdict(tables),
        "concerns": [{"table": r["name"], **one} for r in reports for one in r["concerns"]],
        "notes": [f"{report['name']}: {note}" for report in reports for note in report["notes"]],
    }


def _of_table(table: Protected) -> dict[str, Any]:
    job, run, concerns = table
    return {
        "status": run.status,
        "ending": run.ending,
        "distance": _finite(run.distance),
        "lower_bound": _finite(run.lower_bound),
        "gap": _finite(run.gap),
        "seconds": run.seconds,
        "first_safe_seconds": run.first_safe_seconds,
        "cells": len(run.table),
        "sensitive_cells": len(run.problem.sensitive),
        "changed_cells": run.changed_cells,
        "backtracks": run.backtracks,
        "decimals": run.problem.decimals,
        "verdict": summary.verdict([table]),
        "concerns": [_concern(job, run, concern) for concern in concerns],
        "notes": table.notes,
        "settings": asdict(run.settings),
        "preset": run.table.policy.preset,
        "rules": run.rules,
        "quality": _quality(run) if run.status == "safe" else None,
        "usefulness": _usefulness(run) if run.status == "safe" else None,
        "risk": _risk(run),
        "accuracy": accuracy_paragraph(run) if run.status == "safe" else None,
        "conflict": _conflict(run),
        "version": __version__,
    }


def _concern(job: Job, run: Run, concern: Note) -> dict[str, Any]:
    accepted = job.accepted_on(run, concern)
    return {
        "kind": concern.kind,
        "message": concern,
        "cells": [_codes(run.table, cell) for cell in list(concern.cells)],
        "accepted": accepted and accepted.isoformat(timespec="seconds"),
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _quality(run: Run) -> dict[str, Any]:
    quality = measure_quality(run.problem, run.audited_values(), run.table.total_levels)
    return {
        "groups": [{name: getattr(group, name) for name in _MEASURES} for group in quality.groups],
        "mean_change": quality.mean_change,
        "variance_change": quality.variance_change,
        "correlation": quality.correlation,
    }


def _usefulness(run: Run) -> dict[str, Any]:
    found = measure_usefulness(run.problem, run.relative_changes)
    cell = found.largest_cell
    return {
        "other_cells": found.cells,
        "within_5_percent": found.steady,
        "largest_relative": found.largest,
        "largest_cell": None if cell is None else _codes(run.table, cell),
    }


def _risk(run: Run) -> dict[str, Any] | None:
    if (risk := risk_of(run)) is None:
        return None
    return {
        attack.name: {
            "within_1_percent": attack.within_one_percent,
            "within_half_level": attack.within_half_level,
            "most_exposed": [
                _codes(run.table, cell)
                for cell in risk.cells[risk.most_exposed(attack, _EXPOSED_CELLS)].tolist()
            ],
        }
        for attack in risk.attacks
    }


def _conflict(run: Run) -> dict[str, Any] | None:
    if run.conflict is None:
        return None
    return {
        "unprotectable": [_codes(run.table, cell) for cell in run.conflict.unprotectable],
        "relaxations": [
            {"cell": _codes(run.table, relaxation.cell), "value": relaxation.value}
            for relaxation in run.conflict.relaxations
        ],
    }


def _codes(table: Table, cell: int) -> list[str]:
    categories = zip(table.dimensions, table.categories(cell), strict=True)
    return [dimension.codes[category] for dimension, category in categories]
