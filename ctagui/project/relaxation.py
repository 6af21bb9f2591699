"""Explains why no safe table exists, and relaxes the cells that are in the way."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ctagui.arrays import Floats
from ctagui.problem.conflict import Conflict
from ctagui.problem.problem import Status
from ctagui.project.formulation import build_problem
from ctagui.table.sensitivity.notation import Rule
from ctagui.table.sensitivity.rules import thaw
from ctagui.table.table import Table
from ctagui.text.number_format import PLAIN, format_number

_LISTED_CELLS = 20


def explain_cells(
    table: Table, conflict: Conflict, held: Floats | None = None
) -> list[tuple[int, str]]:
    """One sentence for each cell of the conflict: the sensitive ones, then those in their way."""
    problem, lines = build_problem(table), []
    for cell in conflict.unprotectable:
        sides = [
            f"{verb} by {PLAIN.rough(levels[cell])}"
            for verb, levels in (("fall", problem.lpl), ("rise", problem.upl))
            if levels[cell] > 0
        ]
        lines.append((cell, f"cannot be protected: it must {' or '.join(sides)}"))
    for relaxation in conflict.relaxations:
        cell = relaxation.cell
        if held is not None and not np.isnan(held[cell]):
            lines.append((cell, f"is in the way, but was published as {format_number(held[cell])}"))
            continue
        if problem.status[cell] == Status.FROZEN:
            frozen = "is frozen" if table.status[cell] == Status.FROZEN else "is a total kept"
            obstacle = f"{frozen} at {format_number(problem.rounded[cell])}"
        elif relaxation.value > problem.upper[cell]:
            obstacle = f"may not rise above {format_number(problem.upper[cell])}"
        elif relaxation.value < problem.lower[cell]:
            obstacle = f"may not fall below {format_number(problem.lower[cell])}"
        else:
            obstacle = "is frozen or bounded in a linked table"
        lines.append((cell, f"{obstacle}; let it reach {format_number(relaxation.value)}"))
    return [(cell, f"{table.cell_name(cell)} {words}.") for cell, words in lines]


def explain(table: Table, conflict: Conflict | None, held: Floats | None = None) -> str:
    """The whole explanation as text."""
    if conflict is None:
        return "No safe table exists. There was no time left to find which cells are in the way."
    sentences = [f"  {sentence}" for _, sentence in explain_cells(table, conflict, held)]
    split, lines = len(conflict.unprotectable), ["No safe table exists."]
    lines += _shortened(sentences[:split])
    if conflict.relaxations:
        lines += ["These changes together would allow one:", *_shortened(sentences[split:])]
    else:
        lines.append("No way out was found among the frozen cells and bounds.")
    return "\n".join(lines)


def relax(
    table: Table, conflict: Conflict, rules: Sequence[Rule] = (), held: Floats | None = None
) -> Table:
    """The table with each blocking cell given just the room it needs.

    A frozen cell that a rule catches becomes sensitive instead, and needs room for its own level.
    A held cell is left as it is.
    """
    problem = build_problem(table)
    relaxations = [one for one in conflict.relaxations if held is None or np.isnan(held[one.cell])]
    cells = np.array([relaxation.cell for relaxation in relaxations], dtype=np.int64)
    frozen = cells[table.status[cells] == Status.FROZEN]
    table = thaw(table, frozen, rules)
    exempt, lower, upper = table.exempt.copy(), table.lower.copy(), table.upper.copy()
    for relaxation in relaxations:
        cell = relaxation.cell
        least, most = problem.lower[cell], problem.upper[cell]
        if problem.status[cell] == Status.FROZEN:
            if table.status[cell] == Status.SENSITIVE:
                continue
            least = most = table.values[cell]
        lower[cell], upper[cell] = min(least, relaxation.value), max(most, relaxation.value)
        exempt[cell] = True
    return replace(table, exempt=exempt, lower=lower, upper=upper)


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _LISTED_CELLS
    return lines if more <= 0 else [*lines[:_LISTED_CELLS], f"  and {more:,} more"]
