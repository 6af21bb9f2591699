"""Finds the cells that several tables have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import connected_components

from ctagui.arrays import Flags, Floats, Ints
from ctagui.problem.problem import Status
from ctagui.project.job import Job
from ctagui.project.linking.variables import Variable, match_variables
from ctagui.table.sensitivity.stale import stale_cells
from ctagui.table.table import Contributions, Table

_Found: TypeAlias = "tuple[Ints, csr_array[np.int64], list[tuple[int, int]]]"
_REMEMBERED = 4
# The slow parts of matching, which an edited value leaves as they were.
_by_structure: dict[object, _Found] = {}
_prints: WeakKeyDictionary[Contributions, tuple[object, Ints]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class SharedCells:
    """Which cells of some tables are one and the same.

    The *copies* are the cells of all the tables, end to end. Equal copies are one *distinct* cell.

    Attributes:
        starts: Each table's first copy, and last the number of copies.
        distinct: For each copy, its distinct cell, numbered from 0.
        cross_sums: Equations on the copies: a cell that is a sum of another table's cells.
        unmatched: Pairs of a copy and a sparse table that has its categories but no such cell.
    """

    starts: Ints
    distinct: Ints
    cross_sums: "csr_array[np.int64]"
    unmatched: list[tuple[int, int]]

    @property
    def count(self) -> int:
        return int(self.distinct.max()) + 1

    def of_table(self, index: int) -> Ints:
        """The distinct cell of each of one table's cells."""
        return self.distinct[self.starts[index] : self.starts[index + 1]]

    def place(self, copy: int) -> tuple[int, int]:
        """The table that a copy is in, and its cell there."""
        index = int(np.searchsorted(self.starts, copy, side="right")) - 1
        return index, int(copy - self.starts[index])

    def is_shared(self, index: int) -> Flags:
        """Which of one table's cells another table has too."""
        elsewhere = np.zeros(self.count, dtype=bool)
        elsewhere[self.distinct[: self.starts[index]]] = True
        elsewhere[self.distinct[self.starts[index + 1] :]] = True
        return elsewhere[self.of_table(index)]

    def largest(self, figures: Floats) -> Floats:
        """For each distinct cell, the largest of its copies' figures, leaving out NaN."""
        largest = np.full(self.count, np.nan)
        np.fmax.at(largest, self.distinct, figures)
        return largest

    def any(self, flags: Flags) -> Flags:
        """For each distinct cell, whether any of its copies is flagged."""
        return np.bincount(self.distinct[flags], minlength=self.count) > 0


def find_shared_cells(jobs: Sequence[Job]) -> SharedCells:
    """Match cells that cover the same categories, or have the very same contributors.

    Raises:
        InputError: The tables' hierarchies do not fit together.
    """
    tables = [job.table for job in jobs]
    starts = np.cumsum([0, *map(len, tables)])
    key = tuple(map(_structure, jobs))
    if (known := _by_structure.get(key)) is None:
        known = _by_structure[key] = _by_categories(jobs, starts)
        for old in list(_by_structure)[:-_REMEMBERED]:
            _by_structure.pop(old, None)
    pairs, cross_sums, unmatched = known
    edges = np.hstack([pairs, *(_with_same_contributors(tables, starts) if jobs[1:] else [])])
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(starts[-1],) * 2)
    distinct = connected_components(graph, directed=False)[1].astype(np.int64)
    return SharedCells(starts, distinct, cross_sums, unmatched)


def _structure(job: Job) -> tuple[object, ...]:
    """All that matching by categories depends on."""
    table = job.table
    stored = None if table.stored is None else table.stored.tobytes()
    empty = np.packbits(table.status == Status.EMPTY).tobytes()
    return table.dimensions, stored, empty, *job.aliases.items()


def _by_categories(jobs: Sequence[Job], starts: Ints) -> _Found:
    """The pairs of copies that cover the same categories, the cross sums, and what is unmatched."""
    tables = [job.table for job in jobs]
    pairs, sums, unmatched = [np.zeros((2, 0), dtype=np.int64)], [], []
    variables = match_variables(jobs) if jobs[1:] else []
    categories = [table.categories_of() for table in tables] if jobs[1:] else []
    for one, other in permutations(range(len(jobs)), 2):
        match = _Match(categories[one], variables[one], tables[other], variables[other])
        cells, equals = match.equal_cells()
        pairs.append(np.array([cells + starts[one], equals + starts[other]])[:, equals >= 0])
        lost = cells[(equals < 0) & (tables[one].status[cells] != Status.EMPTY)]
        unmatched += [(int(cell + starts[one]), other) for cell in lost[:1]]
        parts, totals = match.summed_cells()
        sums.append(_sums(parts + starts[one], totals + starts[other], starts[-1]))
    no_sums = csr_array((0, starts[-1]), dtype=np.int64)
    return np.hstack(pairs), csr_array(vstack([no_sums, *sums])), unmatched


@dataclass(frozen=True)
class _Match:
    """One table's cells, by their `categories`, set against another table."""

    categories: Sequence[Ints]
    own: dict[str, Variable]
    other: Table
    its: dict[str, Variable]

    def equal_cells(self) -> tuple[Ints, Ints]:
        """The cells that the other has too, and their numbers there."""
        return self._mapped({name: one.equals_in(its) for name, one, its in self._common()})

    def summed_cells(self) -> tuple[Ints, Ints]:
        """The cells that add up to a cell of the other with no equal here, and those totals."""
        sums = {name: one.sums_in(its) for name, one, its in self._common()}
        if not any((found >= 0).any() for found in sums.values()):
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        maps = {}
        for name, one, its in self._common():
            # Of a parent and its only child, just one may count as a part.
            is_first = one.equals_in(one) == np.arange(len(one.leaves))
            maps[name] = np.maximum(sums[name], np.where(is_first, one.equals_in(its), -1))
        cells, totals = self._mapped(maps)
        along = [sums[name][self.categories[one.axis][cells]] for name, one, _ in self._common()]
        is_part = (np.max(along, axis=0) >= 0) & (totals >= 0)
        return cells[is_part], totals[is_part]

    def _common(self) -> list[tuple[str, Variable, Variable]]:
        return [(name, one, self.its[name]) for name, one in self.own.items() if name in self.its]

    def _mapped(self, maps: dict[str, Ints]) -> tuple[Ints, Ints]:
        """The cells whose categories all map. A variable that a table lacks counts as its total."""
        fits = np.ones(len(self.categories[0]), dtype=bool)
        for name, variable in self.own.items():
            along = self.categories[variable.axis]
            fits &= maps[name][along] >= 0 if name in maps else along == variable.total
        if any(its.total is None for name, its in self.its.items() if name not in maps):
            fits[:] = False
        cells = np.flatnonzero(fits)
        there = [
            maps[name][self.categories[self.own[name].axis][cells]]
            if name in maps
            else np.full(len(cells), its.total or 0)
            for name, its in sorted(self.its.items(), key=lambda item: item[1].axis)
        ]
        return cells, self.other.cells_of(there)


def _sums(parts: Ints, totals: Ints, width: int) -> "csr_array[np.int64]":
    heads, rows = np.unique(totals, return_inverse=True)
    signs = np.repeat(np.array([-1, 1], dtype=np.int64), [len(heads), len(parts)])
    places = np.concatenate([np.arange(len(heads)), rows]), np.concatenate([heads, parts])
    return coo_array((signs, places), shape=(len(heads), width)).tocsr()


def same_records(one: Table, other: Table) -> bool:
    """Whether both were tabulated from the same records, in the same order."""
    if one.contributions is None or other.contributions is None:
        return False
    return np.array_equal(one.contributions.amounts, other.contributions.amounts)


def _with_same_contributors(tables: Sequence[Table], starts: Ints) -> Iterator[Ints]:
    """Pairs of copies. Each record gets a random number, and cells are compared by their sums."""
    waiting = [index for index, table in enumerate(tables) if table.contributions is not None]
    while waiting:
        alike = [index for index in waiting if same_records(tables[waiting[0]], tables[index])]
        waiting = [index for index in waiting if index not in alike]
        prints = np.concatenate([_fingerprints(tables[index]) for index in alike])
        copies = np.concatenate([np.arange(starts[index], starts[index + 1]) for index in alike])
        copies, prints = copies[prints != 0], prints[prints != 0]
        _, first, which = np.unique(prints, return_index=True, return_inverse=True)
        yield np.array([copies, copies[first[which]]])


def _fingerprints(table: Table) -> Ints:
    """Sums that wrap around at 64 bits; 0 for a cell that is empty or has been edited."""
    records = table.contributions
    assert records is not None
    if (known := _prints.get(records)) is None or known[0] != table.dimensions:
        cells, prints = records.cells, np.zeros(len(table), dtype=np.int64)
        np.add.at(prints, cells, np.random.default_rng(0).integers(-(2**63), 2**63, len(cells)))
        known = _prints[records] = table.dimensions, table.equations.summed(prints, 0)
    prints = known[1].copy()
    prints[stale_cells(table)] = 0
    return prints
