"""Tabulating entries that are microdata records."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ctagui.arrays import Floats
from ctagui.errors import InputError
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.detection import find_dimensions
from ctagui.formats.spreadsheet.hierarchy.finder import MISSING
from ctagui.formats.spreadsheet.layout.entries import Axis, Entries, read_axis
from ctagui.formats.spreadsheet.values.numbers import UNCALCULATED, read_numbers
from ctagui.formats.table_builder import (
    number_holdings,
    tabulate_records,
)
from ctagui.table.dimension import Dimension
from ctagui.table.microdata.tabulation import Records
from ctagui.table.table import Table


def read_records(entries: Entries, guesses: Guesses, known: Sequence[Dimension]) -> Table:
    options, fields = guesses.choices, entries.fields
    figures = read_numbers(entries, options)
    values, weights, requests = map(figures.numbers.get, ("value", "sample_weight", "request"))
    entries.origin.refuse(figures.formulas, UNCALCULATED)
    kept = np.ones(len(entries.origin.rows), dtype=bool) if values is None else ~np.isnan(values)
    if not kept.all():
        guesses.doubt(
            "incomplete-records",
            f"{np.count_nonzero(~kept):,} of the records have no {entries.value_name} and were "
            f"left out; the first is at {fields['value'].place(int(kept.argmin()))}.",
        )
    if weights is not None:
        fields["sample_weight"].refuse(kept & ~(weights > 0), "the sampling weight is not above 0")
    if requests is not None:
        requests = np.nan_to_num(requests)
        fields["request"].refuse(~np.isin(requests, (0, 1, 2)), "a request is 1 or 2, else 0")
    if values is not None and _ends_with_a_total(entries, values):
        cause = "this row is the sum of the others, not a record; leave it out"
        raise fields["value"].error(cause, len(values) - 1, "range")
    entries = replace(entries, axes=[_with_missing(axis, guesses) for axis in entries.axes])
    dimensions, categories = find_dimensions(entries, None, guesses, known)
    for dimension, category in zip(dimensions, categories, strict=True):
        if (above := ~dimension.is_leaf[category]).any():
            code = dimension.codes[category[above.argmax()]]
            cause = f"the record has '{code}' for {dimension.name}, a total of other codes"
            entries.origin.refuse(above, cause)
    if not kept.any():
        raise InputError(f"no record has a {entries.value_name}")
    holdings = read_axis("", fields["holding"]) if "holding" in fields else None
    records = Records(
        categories=tuple(categories),
        values=values,
        decimals=figures.decimals,
        weights=weights,
        holdings=number_holdings(holdings.codes, holdings.which) if holdings else None,
        requests=None if requests is None else requests.astype(np.int64),
    )
    found = [[code == MISSING for code in d.codes] for d in dimensions]
    return tabulate_records(dimensions, records, kept, entries.value_name, options.rules, found)


def _ends_with_a_total(entries: Entries, values: Floats) -> bool:
    lacks_a_code = any(not axis.codes[axis.which[-1]] for axis in entries.axes)
    is_sum = np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-9, atol=0)
    return lacks_a_code and len(values) > 2 and bool(is_sum)


def _with_missing(axis: Axis, guesses: Guesses) -> Axis:
    if "" not in axis.codes:
        return axis
    count = np.count_nonzero(axis.having([""]))
    guesses.doubt(
        "missing-codes",
        f"{count:,} of the records have no {axis.name} and count under '{MISSING}'.",
    )
    parent_of = axis.parent_of and {**axis.parent_of, MISSING: ""}
    return replace(axis.recoded([code or MISSING for code in axis.codes]), parent_of=parent_of)
