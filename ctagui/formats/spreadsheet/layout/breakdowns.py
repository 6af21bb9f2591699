"""Telling apart breakdowns of one total that stand below each other: by age, and then by sex."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from ctagui.arrays import Floats, Ints
from ctagui.formats.spreadsheet.layout.region import Region, range_address
from ctagui.formats.spreadsheet.source.sheet import Sheet
from ctagui.formats.spreadsheet.vocabulary import is_derived
from ctagui.table.total_words import is_like_a_total
from ctagui.text.number_parser import parse_number

_MOST_ROWS, _MOST_COLUMNS, _MOST_BLOCKS = 2_000, 8, 30
_TOLERANCE = 0.001
# The digits in which blocks must agree, over all columns. Small counts may do so by chance.
_CONVINCING = 4


def breakdowns(sheet: Sheet, region: Region, left: int) -> list[str]:
    """Return the range of each breakdown, with the headings and the total; none if there is one."""
    figures = region.columns[left:][region.numeric[left:]].tolist()
    amounts = (
        at for at in figures if not any(is_derived(sheet.text(row, at)) for row in region.header)
    )
    columns = np.array(
        list(islice(amounts, _MOST_COLUMNS)) or figures[:_MOST_COLUMNS], dtype=np.int64
    )
    if not columns.size or len(region.body) > _MOST_ROWS or sheet.layer_columns:
        return []
    stub = _Stub(sheet, region, left, columns)
    return stub.between_totals() or stub.with_equal_sums()


class _Stub:
    """The rows of a grid, by position in its body."""

    def __init__(self, sheet: Sheet, region: Region, left: int, columns: Ints) -> None:
        self._sheet, self._region, self._left = sheet, region, left
        self._cells = sheet.cells[np.ix_(region.body, columns)]
        self._valued = np.count_nonzero(self._cells, axis=1) > 0
        self._firsts = sheet.cells[region.body, region.columns[0]]

    def between_totals(self) -> list[str]:
        """Return the ranges of blocks that each end, or each begin, with the same largest row."""
        _, kinds, counts = np.unique(self._cells, axis=0, return_inverse=True, return_counts=True)
        if not (self._valued & (counts[kinds] > 1)).any():
            return []
        figures = self._figures()
        largest = int(np.abs(figures).sum(axis=1).argmax())
        totals, rows = np.flatnonzero(kinds == kinds[largest]), np.arange(len(kinds))
        closes = not self._valued[totals[-1] + 1 :].any()
        blocks = [b for b in np.split(rows, totals + closes) if self._valued[b].sum() > 2]
        if not all(np.isin(block, totals).any() for block in blocks):
            return []
        if _digits(figures[largest]) < _CONVINCING or not self._differ(blocks):
            return []
        # A first column that only names each breakdown is no dimension.
        only_names = self._left > 1 and not any(self._firsts[b[1:]].any() for b in blocks)
        skipped = int(only_names and all(map(self._label, totals.tolist())))
        return [self._address(block, self._region.columns[skipped:]) for block in blocks]

    def with_equal_sums(self) -> list[str]:
        """Return the ranges of blocks under headings, if most add up to the same figures."""
        rows = np.flatnonzero(self._valued)
        total = [row for row in rows[:1].tolist() + rows[-1:].tolist() if self._is_total(row)][:1]
        blocks = [np.setdiff1d(block[self._valued[block]], total) for block in self._headed()]
        blocks = [block for block in blocks if len(block) > 1]
        if not self._differ(blocks):
            return []
        figures = self._figures()
        sums = np.array([figures[block].sum(axis=0) for block in blocks])
        alike = (np.abs(sums[:, None] - sums) <= _TOLERANCE * np.abs(sums)).mean(axis=2) > 0.7
        usual = alike.sum(axis=1).argmax()
        if alike[usual].sum() < max(2, len(blocks) / 2) or _digits(sums[usual]) < _CONVINCING:
            return []
        parts = (np.union1d(block, np.array(total, dtype=np.int64)) for block in blocks)
        return [self._address(part, self._region.columns) for part in parts]

    def _headed(self) -> list[Ints]:
        starts = ~self._valued
        if self._left > 1:
            named = np.flatnonzero(self._firsts)
            starts[named[np.diff(self._firsts[named], prepend=0) != 0]] = True
        cuts = np.flatnonzero(starts)
        return np.split(np.arange(len(starts)), cuts) if len(cuts) <= 2 * _MOST_BLOCKS else []

    def _differ(self, blocks: list[Ints]) -> bool:
        """Whether there are several blocks, with labels of their own, unlike a cross table's."""
        if not 1 < len(blocks) <= _MOST_BLOCKS:
            return False
        labels = [{self._label(r) for r in b.tolist() if not self._is_total(r)} for b in blocks]
        differ = [2 * len(a & b) < min(len(a), len(b)) for a, b in combinations(labels, 2)]
        return sum(differ) > 0.75 * len(differ)

    def _label(self, row: int) -> str:
        return self._sheet.text(self._region.body[row], self._region.columns[self._left - 1])

    def _is_total(self, row: int) -> bool:
        first = self._sheet.text(self._region.body[row], self._region.columns[0])
        return is_like_a_total(self._label(row) or first)

    def _figures(self) -> Floats:
        distinct, which = np.unique(self._cells, return_inverse=True)
        texts = (self._sheet.texts[at] for at in distinct.tolist())
        numbers = [parse_number(text, ".") or parse_number(text, ",") or 0.0 for text in texts]
        return np.array(numbers)[which].reshape(self._cells.shape)

    def _address(self, rows: Ints, columns: Ints) -> str:
        return ",".join(range_address(*span, columns) for span in self._spans(rows))

    def _spans(self, rows: Ints) -> Iterator[tuple[int, int]]:
        """Yield the first and last row of each run of the headings and these rows."""
        header = self._region.header
        lines = np.concatenate([header, self._region.body])
        wanted = np.concatenate([np.arange(len(header)), rows + len(header)])
        for run in np.split(wanted, np.flatnonzero(np.diff(wanted) > 1) + 1):
            yield int(lines[run[0]]), int(lines[run[-1]])


def _digits(figures: Floats) -> float:
    return float(np.log10(np.clip(np.abs(figures), 1, 1 / _TOLERANCE)).sum())
