"""Tabulates microdata, with the facts that the sensitivity rules need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ctagui.arrays import Flags, Floats, Ints
from ctagui.errors import InputError
from ctagui.limits import MAX_DIGITS
from ctagui.problem.decimals import decimals_needed, decimals_that_fit, from_units
from ctagui.problem.problem import Status
from ctagui.table.additivity import summed_upward
from ctagui.table.dimension import Dimension
from ctagui.table.microdata.rollup import Entries, best, largest_by_cell, rolled_up
from ctagui.table.policy import Policy
from ctagui.table.sensitivity import facts
from ctagui.table.sensitivity.notation import parse_rules
from ctagui.table.table import Contributions, Table

# Enough for the rules in common use, so that they can be changed without reading the data again.
_USUAL_TOPS = 5


@dataclass(frozen=True, eq=False)
class Records:
    """Microdata. Every array has one entry per record.

    Attributes:
        categories: For each dimension, the record's category by position. It must be a leaf.
        values: None for a table of counts.
        decimals: Decimals of the values as they were written.
        shadow: What the rules look at instead of the values.
        weights: Sampling weights.
        holdings: A number from 0 up that the records of one holding share.
        requests: 1 or 2 where the respondent asked for protection, else 0.
    """

    categories: tuple[Ints, ...]
    values: Floats | None = None
    decimals: int = 0
    shadow: Floats | None = None
    weights: Floats | None = None
    holdings: Ints | None = None
    requests: Ints | None = None


def tabulate(dimensions: Sequence[Dimension], records: Records, rules: Sequence[str] = ()) -> Table:
    """Sum the records into every cell. `rules` are not applied, but their facts are kept."""
    _check(dimensions, records)
    table = Table.blank(dimensions, records.categories)
    cells = table.cells_of(records.categories)
    ones, weights = np.ones(len(cells)), records.weights
    amounts = ones if records.values is None else records.values
    values, decimals = cell_sums(table, cells, amounts, weights)
    contributions = Contributions(cells, amounts if weights is None else amounts * weights)
    found = {facts.COUNT: cell_sums(table, cells, ones)[0]}
    if records.shadow is not None:
        amounts, found[facts.SHADOW] = (
            records.shadow,
            cell_sums(table, cells, records.shadow, weights)[0],
        )
    if _has_both_signs(amounts):
        found[facts.SIZE] = cell_sums(table, cells, np.abs(amounts), weights)[0]
    if weights is not None:
        found[facts.WEIGHTED_COUNT] = cell_sums(table, cells, weights)[0]
    top = max([_USUAL_TOPS, *(rule.tops_needed for rule in parse_rules(rules))])
    if records.values is not None or records.shadow is not None:
        found |= _largest(table, cells, np.abs(amounts), weights, top)
    if records.requests is not None:
        for code in (1, 2):
            asking = records.requests == code
            sizes = np.abs(amounts[asking])
            [largest] = largest_by_cell(table, cells[asking], sizes, 1)
            found[facts.request(code)] = np.append(sizes, facts.NO_REQUEST)[largest]
    if records.holdings is not None:
        by_holding = _holdings(table, cells, amounts, records.holdings, records.requests, top)
        found |= {facts.HOLDING + name: figures for name, figures in by_holding.items()}
    # Weights add decimals that nobody wants published.
    written = min(max(records.decimals, _decimals(records.values)), MAX_DIGITS - 1)
    return replace(
        table,
        values=values,
        status=np.where(found[facts.COUNT] > 0, Status.SAFE, Status.EMPTY).astype(np.int8),
        decimals=max(decimals, min(written, decimals_that_fit(np.abs(values).max()))),
        policy=Policy(decimals=written if decimals > written else None),
        facts=found,
        contributions=contributions,
    )


def cell_sums(
    table: Table, cells: Ints, amounts: Floats, weights: Floats | None = None
) -> tuple[Floats, int]:
    """Each cell's sum, totals included, and its decimals. Exact up to 15 digits."""
    wanted = _decimals(amounts) + _decimals(weights)
    amounts = amounts if weights is None else amounts * weights
    decimals = _fitting(amounts, wanted)
    units = amounts * 10.0**decimals
    inner = np.bincount(cells, np.rint(units) if decimals == wanted else units, len(table))
    sums = from_units(summed_upward(table, np.rint(inner).astype(np.int64)), decimals)
    return sums, min(decimals, decimals_needed(sums))


def _has_both_signs(amounts: Floats) -> bool:
    return bool(amounts.min() < 0 < amounts.max())


def _decimals(numbers: Floats | None) -> int:
    return 0 if numbers is None else decimals_needed(numbers)


def _fitting(amounts: Floats, wanted: int) -> int:
    if (fit := decimals_that_fit(np.abs(amounts).sum())) < 0:
        raise InputError(
            f"the total has more than {MAX_DIGITS} digits; "
            "give the values in larger units, such as thousands"
        )
    return min(wanted, fit)


def _check(dimensions: Sequence[Dimension], records: Records) -> None:
    def refuse(wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise InputError(f"record {wrong.argmax() + 1:,} {cause}")

    if not dimensions or not len(records.categories[0]):
        raise InputError("there are no records to tabulate")
    for dimension, categories in zip(dimensions, records.categories, strict=True):
        above = ~dimension.is_leaf[categories]
        code = dimension.codes[categories[above.argmax()]]
        refuse(above, f"has '{code}' for {dimension.name}, which is a total of other codes")
    for numbers in (records.values, records.shadow, records.weights):
        if numbers is not None:
            refuse(~np.isfinite(numbers), "has a value or weight that is not a finite number")
            refuse(np.abs(numbers) >= 10.0**MAX_DIGITS, f"has a number of over {MAX_DIGITS} digits")
    if records.weights is not None:
        refuse(records.weights <= 0, "has a sampling weight that is not above 0")
        if records.holdings is not None:
            raise InputError("sampling weights and holdings cannot be used together")


def _largest(
    table: Table, cells: Ints, sizes: Floats, weights: Floats | None, top: int
) -> dict[str, Floats]:
    if weights is not None:
        # Among equal sizes the heavier record comes first, whatever the order of the file.
        order = np.argsort(-weights)
        cells, sizes, weights = cells[order], sizes[order], weights[order]
    found = {}
    for rank, largest in enumerate(largest_by_cell(table, cells, sizes, top), start=1):
        found[facts.top(rank)] = np.append(sizes, 0.0)[largest]
        if weights is not None:
            found[facts.top_weight(rank)] = np.append(weights, 0.0)[largest]
    return found


def _holdings(
    table: Table, cells: Ints, amounts: Floats, holdings: Ints, requests: Ints | None, top: int
) -> dict[str, Floats]:
    """The same facts with each holding's records summed, anew in every total."""

    def merge(entries: Entries) -> Entries:
        cells, holdings, units, asking = entries
        keys = holdings * math.prod(table.shape) + cells
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        units = np.add.reduceat(units[order], starts)
        asking = np.bitwise_or.reduceat(asking[order], starts)
        return cells[order[starts]], holdings[order[starts]], units, asking

    decimals = _fitting(amounts, _decimals(amounts))
    units = np.rint(amounts * 10.0**decimals).astype(np.int64)
    count, tops = np.zeros(len(table)), np.zeros((top, len(table)))
    total_units = np.zeros(len(table), dtype=np.int64)
    codes = () if requests is None else (1, 2)
    requesters = {facts.request(code): np.full(len(table), facts.NO_REQUEST) for code in codes}
    asking = np.zeros_like(cells) if requests is None else requests
    entries = (table.positions_of(cells), holdings, units, asking)
    for positions, _, sums, asking in rolled_up(table.dimensions, entries, merge):
        batch = table.cells_at(positions)
        sizes = from_units(np.abs(sums), decimals)
        np.add.at(count, batch, 1.0)
        np.add.at(total_units, batch, np.abs(sums))
        order = _contenders(len(table), batch, sizes, top)
        order = order[np.argsort(-sizes[order])]
        best_cells, standings, ranks = best(batch[order], np.arange(len(order)), top)
        tops[ranks, best_cells] = sizes[order[standings]]
        for code in codes:
            asks = asking & code != 0
            np.maximum.at(requesters[facts.request(code)], batch[asks], sizes[asks])
    ranked = {facts.top(rank): row for rank, row in enumerate(tops, start=1)}
    size = {facts.SIZE: from_units(total_units, decimals)} if _has_both_signs(amounts) else {}
    return {facts.COUNT: count} | size | ranked | requesters


def _contenders(cell_count: int, cells: Ints, sizes: Floats, top: int) -> Ints:
    """The few entries that may be among the `top` largest of their cell, to spare sorting all.

    The entries are split into `top` groups. The least of a cell's group maxima is then a lower
    bound on its `top`-th largest entry.
    """
    bar = np.full(cell_count, np.inf)
    for heap in range(top):
        largest = np.zeros(cell_count)
        np.maximum.at(largest, cells[heap::top], sizes[heap::top])
        np.minimum(bar, largest, out=bar)
    return np.flatnonzero(sizes >= bar[cells])
