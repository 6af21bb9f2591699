"""The confidential report for people: one HTML file with no scripts and nothing to fetch."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

import numpy as np

from ctagui.formats.atomic import replacing
from ctagui.problem.problem import Status
from ctagui.problem.quality import measure_quality
from ctagui.project.run import Run
from ctagui.report import outsider, plots, summary
from ctagui.report.summary import Protected
from ctagui.report.usefulness import accuracy_paragraph, usefulness

_LISTED_CHANGES, _EXPOSED_CELLS = 25, 10
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff;
  max-width: 920px; margin: 2em auto; padding: 0 1.2em; overflow-wrap: anywhere }
h1 { font-size: 1.6em; margin: .6em 0 } h2 { font-size: 1.1em; margin: 1.7em 0 .5em }
.banner, .verdict { padding: .55em .9em; border-left: 4px solid; white-space: pre-wrap }
.banner, .unsafe { color: #8f1d1d; background: #fdeeee } .banner { font-weight: 600 }
.safe { color: #14602e; background: #e9f6ed } .doubtful { color: #7a4a00; background: #fff4dd }
.columns { display: flex; flex-wrap: wrap; gap: 0 2em } .columns section { flex: 1 1 15em }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .3em .5em; border-bottom: 1px solid #dde2e8; text-align: right;
  vertical-align: top; overflow-wrap: normal }
th:first-child, td:first-child, .facts td, .changes tr > :nth-child(2) {
  text-align: left; overflow-wrap: anywhere }
th { background: #eef1f5; vertical-align: bottom } li { white-space: pre-wrap }
.facts td:first-child { color: #566170; white-space: nowrap; padding-left: 0; width: 1% }
.small { color: #566170; font-size: .9em } section { break-inside: avoid }
svg { width: 100% } svg text { font-size: 11px; fill: #454f5c }
.rule { stroke: #dde2e8 } .line { fill: none; stroke-width: 2 }
.dots { stroke-width: 6; stroke-linecap: round }
.distance, .other { stroke: #2f6fb3 } .bound, .sensitive { stroke: #d9730d }
.other, .sensitive { opacity: .65 } .backtrack { stroke: #777 }
.line.bound, .line.backtrack { stroke-dasharray: 5 4 } .up { fill: #d9730d } .down { fill: #2f6fb3 }
.published { stroke: #777 } .rules { stroke: #2f6fb3 } .directions { stroke: #d9730d }
.weights { stroke: #8f1d1d }
"""


def write_html_report(tables: Sequence[Protected], path: Path) -> None:
    job = tables[0].job
    name = f"{len(tables):,} tables" if tables[1:] else job.captions.title or job.name
    title = escape(f"Protection report: {name}".removesuffix(": "))
    is_safe = all(table.run.status == "safe" for table in tables)
    kind = "unsafe" if not is_safe else "doubtful" if any(t.concerns for t in tables) else "safe"
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body>",
        f'<p class="banner">{summary.CONFIDENTIAL} Do not publish it.</p><h1>{title}</h1>',
        f'<p class="verdict {kind}">{escape(summary.verdict(tables))}</p>',
        *(part for table in tables for part in _on_table(table, is_named=bool(tables[1:]))),
        "</body></html>\n",
    ]
    with replacing(path) as file:
        file.write("\n".join(parts).encode("utf-8", "replace"))


def _on_table(table: Protected, is_named: bool) -> Iterable[str]:
    if is_named:
        yield f"<h1>{escape(table.job.name)}</h1>"
    if table.run.status == "safe":
        yield f"<p>{escape(usefulness([table.run]))}.</p>"
    yield _section("Concerns", _items(table.concern_lines))
    yield '<div class="columns">'
    yield from (
        _section(name, _facts(facts)) for name, facts in summary.sections(table.run).items()
    )
    yield "</div>"
    yield _section("Notes", _items(table.notes))
    if table.run.status == "safe":
        yield from _on_safe_table(table.run)
        yield _section("The outsider's view", _outsiders_view(table.run))
        paragraph = f"<p>{escape(accuracy_paragraph(table.run))}</p>"
        yield _section("On accuracy: a paragraph that may be published", paragraph)
    yield _section("Progress of the run", plots.progress_plot(table.run))


def _on_safe_table(run: Run) -> Iterable[str]:
    problem = run.problem
    quality = measure_quality(problem, run.audited_values(), run.table.total_levels)
    fixed = np.count_nonzero(problem.fixed)
    passed = [
        ("Sensitive cells outside their protection intervals", len(problem.sensitive)),
        ("Sums that hold exactly, as printed", len(problem.equations)),
        ("Frozen and empty cells that keep their value", fixed),
        ("Cells that may change and are within their bounds", len(problem) - fixed),
    ]
    yield _section("Audit", _facts((words, f"{n:,} of {n:,}") for words, n in passed))
    yield _section(
        "Quality",
        _table(summary.QUALITY_COLUMNS, summary.quality_rows(quality))
        + '<p class="small">Means are over all cells of a group, changed or not. Empty cells are '
        "left out, and so are true zeros from the relative changes.</p>",
    )
    yield _section("Inner cells as a whole", _facts(summary.moments(quality)))
    if len(quality.cells):
        sensitive = problem.status[quality.cells] == Status.SENSITIVE
        yield _section("Relative changes", plots.histogram_plot(quality))
        yield _section("Change against size", plots.scatter_plot(quality, sensitive))
        largest = summary.largest_changes(run, _LISTED_CHANGES)
        yield _section("Largest changes", _table(summary.CHANGE_COLUMNS, largest, "changes"))


def _outsiders_view(run: Run) -> str:
    if (risk := outsider.risk_of(run)) is None:
        return ""
    exposed = outsider.exposed_rows(run, risk, risk.strongest, _EXPOSED_CELLS)
    return (
        f"<p>{outsider.caveat(risk)}</p>"
        + _table(outsider.ATTACK_COLUMNS, outsider.attack_rows(risk))
        + plots.risk_plot(risk)
        + "<p>The closest estimates of the strongest attack:</p>"
        + _table(outsider.EXPOSED_COLUMNS, exposed)
    )


def _section(heading: str, markup: str) -> str:
    return markup and f"<section><h2>{heading}</h2>{markup}</section>"


def _items(texts: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>" if texts else ""


def _facts(facts: Iterable[Sequence[str]]) -> str:
    return f'<table class="facts">{_rows("td", facts)}</table>'


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> str:
    return f"<table class='{kind}'>{_rows('th', [header])}{_rows('td', rows)}</table>"


def _rows(tag: str, rows: Iterable[Sequence[str]]) -> str:
    cells = ("".join(f"<{tag}>{escape(text)}</{tag}>" for text in row) for row in rows)
    return "".join(f"<tr>{row}</tr>\n" for row in cells)
