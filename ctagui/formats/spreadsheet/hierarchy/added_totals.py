"""Notes on the dimensions that got a total which the file does not have."""

import shlex

from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.vocabulary import (
    is_measure,
    is_measure_heading,
    is_period,
    is_period_heading,
)
from ctagui.table.dimension import Dimension
from ctagui.table.table import Table
from ctagui.text.lists import listed
from ctagui.text.notes import Note, Severity

_MOST_CODES = 5_000


def note_added_totals(table: Table, is_laid_out: bool, guesses: Guesses) -> None:
    """Say which dimensions were summed unasked, and doubt those that may not add up to anything.

    Args:
        is_laid_out: Whether the file is made for readers, and so would show a meaningful total.
    """
    plain = []
    for dimension in (one for one in table.dimensions if one.name in guesses.added_totals):
        name = dimension.name
        if cause := _cause_for_doubt(dimension):
            text = f"The codes of {name} were added up to a total that the file does not have, but"
            guesses.doubt("added-total", f"{text} {cause}.", _no_total(name))
        else:
            plain.append(dimension)
    if not plain:
        return
    if is_measure(table.value_name):
        text = f"Totals of '{table.value_name}' were computed, but such figures do not add up."
        guesses.doubt("added-total", text, "value", _no_total(plain[0].name))
    summed = "; ".join(f"{one.name}: {listed(_parts(one), 3)}" for one in plain)
    guesses.notes.append(
        Note(
            "added-total",
            f"A total was added for {summed}. If one makes no sense, leave it out.",
            _no_total(plain[0].name if len(plain) == 1 else "NAME"),
            severity=Severity.DOUBT if is_laid_out or guesses.has_totals else Severity.INFO,
        )
    )


def _cause_for_doubt(dimension: Dimension) -> str:
    parts = _parts(dimension)
    if is_period_heading(dimension.name) or 2 * sum(map(is_period, parts)) > len(parts):
        return f"they are periods: {listed(parts, 3)}"
    captions = map(dimension.caption, range(min(len(dimension), _MOST_CODES)))
    measures = list(filter(is_measure, captions))
    if measures or is_measure_heading(dimension.name):
        return f"they may be different measures: {listed(measures or parts, 3)}"
    return ""


def _parts(dimension: Dimension) -> list[str]:
    return [dimension.codes[part] for part in dimension.children[0]]


def _no_total(name: str) -> str:
    return f"hierarchy {shlex.quote(f'{name}=no-total')}"
