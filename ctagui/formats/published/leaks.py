"""Finding confidential information that a publication holds beside its adjusted values."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ctagui.arrays import Flags, Floats, Ints
from ctagui.formats.published.matcher import Entries, Matcher
from ctagui.formats.spreadsheet.placement import Placement
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.source.xlsx import read_appearances
from ctagui.formats.spreadsheet.vocabulary import role_of
from ctagui.problem.problem import Status
from ctagui.table.table import Table
from ctagui.text.number_parser import parse_number

TRUE_VALUES = "holds the true values"
LEVELS, BOUNDS = "holds protection levels", "holds bounds"
STATUSES, CONTRIBUTORS = "holds statuses", "holds facts about contributors"
_BY_HEADING = {
    "status": STATUSES,
    "lpl": LEVELS,
    "upl": LEVELS,
    "lower": BOUNDS,
    "upper": BOUNDS,
    "cost": "holds weights",
    "frequency": CONTRIBUTORS,
    "top": CONTRIBUTORS,
}
_MOST_USUAL_MARKS = 4
# Years are left out.
_FIGURE = re.compile(r"(?<![\w.,])(?!(?:19|20)\d\d\b)\d(?:[\d.,]*\d)?")
# Formats and comments need the whole workbook in memory.
_MOST_STYLED_FIELDS = 60_000


class LeakDetector:
    """Compares a publication's other contents with the true values, changes and statuses."""

    def __init__(self, table: Table, adjusted: Floats) -> None:
        self._table, self._adjusted = table, adjusted
        self._tolerance = 10.0**-table.decimals / 2
        self._sensitive = table.status == Status.SENSITIVE
        self._changed = np.abs(adjusted - table.values) > self._tolerance

    def in_columns(self, matcher: Matcher, entries: Entries) -> Iterator[str]:
        """Yield the leaks in the other columns of a long table."""
        sheet = matcher.sheet
        for column, heading in entries.others.items():
            texts = sheet.cells[entries.rows, column].astype(np.int64)
            if len(np.unique(texts)) < 2:
                continue
            what = _BY_HEADING.get(role_of(heading) or "")
            if not what and not self._are_labels(sheet, entries.cells, texts):
                what = self.leak_in(sheet, entries.cells, texts)
            if what:
                name = f"the column '{heading}'" if heading else f"column {column + 1}"
                yield f"{name}{f' of {name_of(sheet)}' * bool(sheet.name)} {what}"

    def leak_in(self, sheet: Sheet, cells: Ints, texts: Ints) -> str | None:
        """Return what the sheet's `texts`, one for each of `cells`, give away, if anything."""
        numbers = _numbers(sheet, texts)
        for what, secret, telling in self._figures():
            asked = telling[cells] & ~np.isnan(numbers).all(axis=0)
            gaps = np.abs(np.abs(numbers[:, asked]) - np.abs(secret[cells][asked]))
            if asked.any() and (gaps < self._tolerance).any(axis=0).mean() > 0.8:
                return what
        if _singles_out(texts, self._sensitive[cells]):
            return "shows which cells are sensitive"
        return "shows which cells changed" if _singles_out(texts, self._changed[cells]) else None

    def has_true_values_in(self, sheet: Sheet) -> bool:
        """Whether the sheet has, anywhere, more of the replaced values than chance explains."""
        table = self._table
        numbers = _numbers(sheet, np.arange(len(sheet.texts)))
        # A footnote may quote a figure.
        words = [word for text in sheet.texts if " " in text for word in _FIGURE.findall(text)]
        quoted = np.array([parse_number(word, mark) for word in words for mark in ".,"], float)
        numbers = np.append(numbers, quoted)
        codes = np.array([parse_number(code) for d in table.dimensions for code in d.codes], float)
        innocent = np.concatenate([self._adjusted, codes, [0]])
        strays = np.setdiff1d(numbers[~np.isnan(numbers)], innocent)
        for cells in (self._changed, self._changed & self._sensitive):
            secrets = np.setdiff1d(table.values[cells], innocent)
            found = np.intersect1d(secrets, strays)
            odds = np.log10(np.maximum(np.abs(found) / (2 * self._tolerance) / len(strays), 1))
            if len(found) > 0.8 * len(secrets) and odds.sum() >= 2:
                return True
        # One sensitive cell's true value is enough, if chance would seldom give any of them.
        return bool((odds - np.log10(max(len(secrets), 1)) >= 2).any())

    def in_appearance(
        self, path: Path, read: Sequence[tuple[Sheet, Entries | Placement]]
    ) -> Iterator[str]:
        """The comments, fills and font colours of a workbook that single out sensitive cells."""
        if sum(sheet.cells.size for sheet, _ in read) > _MOST_STYLED_FIELDS:
            return
        places = {sheet.name: (entries.rows, entries.columns) for sheet, entries in read}
        appearances = read_appearances(path, places)
        for sheet, entries in read:
            # Totals have a look of their own.
            inner = ~self._table.is_total[entries.cells]
            for kind, looks in appearances[sheet.name].items():
                if _singles_out(looks[inner], self._sensitive[entries.cells][inner]):
                    yield f"the {kind} of {name_of(sheet)} show which cells are sensitive"

    def _figures(self) -> Iterator[tuple[str, Floats, Flags]]:
        """Each kind of secret figure, and the cells in which it differs from what is public."""
        table = self._table
        yield TRUE_VALUES, table.values, self._changed
        yield "holds the changes", self._adjusted - table.values, self._changed
        for level, sign in ((table.lpl, -1), (table.upl, 1)):
            yield LEVELS, level, self._sensitive & (level > 0)
            end = table.values + sign * level
            yield LEVELS, end, self._sensitive & (end != self._adjusted)
        for bound in (table.lower, table.upper):
            yield BOUNDS, bound, np.isfinite(bound) & (bound != 0)
        for fact in table.facts.values():
            yield CONTRIBUTORS, fact, np.isfinite(fact) & (fact != 0) & (fact != self._adjusted)

    def _are_labels(self, sheet: Sheet, cells: Ints, texts: Ints) -> bool:
        """Whether the texts are words, one of its own for each category of a dimension."""
        count = len(np.unique(texts))
        return bool(np.isnan(_numbers(sheet, texts)).all()) and any(
            2 < count == len(np.unique(along)) == len(np.unique(along * len(sheet.texts) + texts))
            for along in self._table.categories_of(cells)
        )


def name_of(sheet: Sheet) -> str:
    """Return the sheet as a leak names it."""
    if not sheet.name:
        return "the file"
    return f"the {'hidden ' * sheet.is_hidden}sheet '{sheet.name}'"


def _singles_out(marks: Ints, chosen: Flags) -> bool:
    """Whether the other cells share a few marks, and most of the chosen cells have none of them."""
    usual = np.unique(marks[~chosen])
    if not chosen.any() or not 0 < len(usual) <= min(_MOST_USUAL_MARKS, (~chosen).sum() // 2):
        return False
    return bool(np.isin(marks[chosen], usual).mean() <= 0.5)


def _numbers(sheet: Sheet, texts: Ints) -> Floats:
    """The texts as numbers or NaN: a row for a decimal point, and one for a decimal comma."""
    distinct, index = np.unique(texts, return_inverse=True)
    words = ["".join(sheet.texts[at].split()) for at in distinct.tolist()]
    readings = np.array([[parse_number(word, mark) for word in words] for mark in ".,"], float)
    typed = sheet.typed[distinct]
    return np.where(np.isnan(typed), readings, typed)[:, index]
