"""Building a table from entries that are cells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ctagui.arrays import Codes, Flags, Floats, Ints
from ctagui.formats.options import FLAT
from ctagui.formats.spreadsheet.guesses import Guesses
from ctagui.formats.spreadsheet.hierarchy.detection import find_dimensions
from ctagui.formats.spreadsheet.hierarchy.groups import with_overlapping_groups
from ctagui.formats.spreadsheet.hierarchy.sums import in_units, rounding_base
from ctagui.formats.spreadsheet.layout.entries import Entries, combinations
from ctagui.formats.spreadsheet.values.numbers import UNCALCULATED, Numbers, read_numbers
from ctagui.formats.spreadsheet.values.statuses import UNSTATED, read_statuses
from ctagui.formats.table_builder import (
    TableBuilder,
    find_duplicate,
)
from ctagui.problem.problem import Status
from ctagui.table.additivity import discrepancies
from ctagui.table.dimension import Dimension
from ctagui.table.sensitivity.notation import parse_rules
from ctagui.table.sensitivity.rules import manual_percent
from ctagui.table.table import Table
from ctagui.text.lists import listed
from ctagui.text.notes import Note
from ctagui.text.number_format import format_number

# Fewer wrong sums than this could be slips in a table that happens to have round figures.
_SUMS_THAT_SHOW_ROUNDING = 20


def read_table_cells(entries: Entries, guesses: Guesses, known: Sequence[Dimension]) -> Table:
    """Return the table as the sheet marks it. Totals that it leaves out or blank are computed."""
    _check_repeats(entries, combinations(entries.axes, len(entries.origin.rows)), guesses)
    figures = read_numbers(entries, guesses.choices)
    numbers = figures.numbers
    dimensions, categories = find_dimensions(entries, numbers["value"], guesses, known)
    builder = TableBuilder(dimensions, categories)
    _check_repeats(entries, builder.cells, guesses)
    is_total = builder.table.is_total[builder.cells]
    entries.fields["value"].refuse(figures.formulas & ~is_total, UNCALCULATED)
    status = _statuses(entries, figures, is_total, guesses)
    nulls, sheet = np.isnan(numbers["value"]) & ~is_total, entries.origin.sheet
    if sheet.is_dataset and nulls.any() and all(n.kind != "withheld-values" for n in sheet.notes):
        guesses.doubt(
            "missing-values",
            f"{nulls.sum():,} of the cells have no value and were taken as empty; the first is at "
            f"{entries.origin.place(int(nulls.argmax()))}. Make sure that none was suppressed.",
        )
    if np.isnan(numbers["value"]).all():
        raise sheet.error("the table has no values")
    builder.set_values(numbers["value"], status, figures.decimals, entries.value_name)
    absent = np.isnan(builder.by_cell(numbers["value"]))
    if FLAT not in guesses.choices.hierarchies.values():
        builder.table = with_overlapping_groups(builder.table, ~absent, guesses)
    guesses.notes += builder.compute_totals(absent)
    _set_levels(builder, numbers, guesses)
    tops = [builder.by_cell(numbers[role]) for role in numbers if role.startswith("top")]
    counts = builder.by_cell(numbers["frequency"]) if "frequency" in numbers else None
    builder.set_contributors(counts, tops, entries.origin.refuse)
    lower, upper, costs = (
        builder.by_cell(numbers.get(role)) for role in ("lower", "upper", "cost")
    )
    return replace(builder.table, lower=lower, upper=upper, weights=costs)


def with_rounding_absorbed(table: Table, announced: bool, guesses: Guesses) -> Table:
    """Return the table set to absorb its discrepancies, if rounding to a base explains them."""
    found = discrepancies(table)
    if found.within_rounding.all():
        return table
    base = rounding_base(in_units(table.values)) / 10**table.decimals
    terms = np.diff(table.equations.matrix.indptr)[found.equations]
    is_rounded = (np.abs(found.differences) <= base * terms / 2).all()
    if not (is_rounded and (announced or len(found) >= _SUMS_THAT_SHOW_ROUNDING)):
        guesses.has_wrong_sums = True
        if marks := guesses.choices.empty:
            guesses.doubt(
                "withheld-values",
                f"Cells with {listed(marks)} were taken as empty, and the totals do not add "
                "up. If those cells were suppressed, use the table from before that.",
            )
        return table
    guesses.notes.append(
        Note(
            "rounded-values",
            f"The values are rounded to base {format_number(base)}, which leaves {len(found):,} of "
            f"the sums off by up to {format_number(np.abs(found.differences).max())}. "
            "The adjustment absorbs this.",
        )
    )
    return replace(table, policy=replace(table.policy, absorb=True))


def _check_repeats(entries: Entries, keys: Ints, guesses: Guesses) -> None:
    if not (duplicate := find_duplicate(keys)):
        return
    entry, first = duplicate
    name = " / ".join(axis.codes[axis.which[entry]] or "Total" for axis in entries.axes)
    cause = f"{name} occurs twice; it is also at {entries.origin.place(first)}"
    share = (len(keys) - len(np.unique(keys))) / len(keys)
    guesses.repeats = guesses.choices.layout == "long" and share > 0.1
    if guesses.repeats:
        cause += ". If each row is a respondent, read the file as microdata"
        raise entries.origin.error(cause, entry, "microdata")
    if guesses.choices.layout == "grid":
        cause += (
            ". If the sheet has several tables or breakdowns, give the range of one or leave "
            "rows out; if its labels or headings were miscounted, say how many there are"
        )
        raise entries.origin.error(cause, entry, "range", "omit", "label-columns", "header-rows")
    if share * len(keys) > 1.5:
        cause += (
            ". If the columns were guessed wrongly, name them; the rows may also be respondents"
        )
        raise entries.origin.error(cause, entry, "dims", "value", "microdata")
    raise entries.origin.error(cause, entry)


def _statuses(entries: Entries, figures: Numbers, is_total: Flags, guesses: Guesses) -> Codes:
    fields, numbers = entries.fields, figures.numbers
    values, nothing = numbers["value"], np.full(len(is_total), np.nan)
    for role, noun in (("cost", "weight"), ("frequency", "number of contributors")):
        if role in numbers:
            fields[role].refuse(numbers[role] < 0, f"the {noun} is negative")
    status = np.full(len(values), UNSTATED, dtype=np.int8)
    if "status" in fields:
        status = read_statuses(fields["status"], guesses.choices)
    lpl, upl = numbers.get("lpl", nothing), numbers.get("upl", nothing)
    has_level, blank = (lpl > 0) | (upl > 0), np.isnan(values)
    marked = (status == Status.SENSITIVE) | ((status == UNSTATED) & has_level)
    origin, has_value = fields["value"], np.nan_to_num(values) != 0
    origin.refuse((lpl < 0) | (upl < 0), "the protection level is negative")
    origin.refuse(marked & blank & ~is_total, "the cell is sensitive but has no value")
    origin.refuse(has_value & (status == Status.EMPTY), "the cell has a value but is marked empty")
    if not any(rule.kind == "MAN" for rule in parse_rules(guesses.choices.rules)):
        origin.refuse(
            marked & ~has_level & bool(numbers.keys() & {"lpl", "upl"}),
            "the cell is sensitive but has no protection level. Give it one, or a rule such as "
            "MAN(20) for 20% of its value",
        )
    if has_level.any() and not marked.any():
        guesses.doubt(
            "levels-without-status",
            "Some cells have protection levels, but none has the status u (sensitive).",
        )
    status[status == UNSTATED], status[marked] = Status.SAFE, Status.SENSITIVE
    status[blank & (~is_total | (status == Status.SAFE))] = Status.EMPTY
    if "frequency" in fields and not np.array_equal(fields["frequency"].columns, origin.columns):
        nobody = numbers["frequency"] == 0
        origin.refuse(nobody & has_value, "the cell has a value but no contributors")
        status[nobody & ~marked] = Status.EMPTY
    free = (status == Status.SAFE) | marked
    origin.refuse(
        free & (values < numbers.get("lower", nothing)), "the value is below its lower bound"
    )
    origin.refuse(
        free & (values > numbers.get("upper", nothing)), "the value is above its upper bound"
    )
    return status


def _set_levels(builder: TableBuilder, numbers: dict[str, Floats], guesses: Guesses) -> None:
    """Set the file's protection levels. One column serves for both sides."""
    rules, zeros = guesses.choices.rules, np.zeros(len(builder.cells))
    lpl = np.nan_to_num(numbers.get("lpl", numbers.get("upl", zeros)))
    upl = np.nan_to_num(numbers.get("upl", lpl))
    lacking = (builder.table.status[builder.cells] == Status.SENSITIVE) & (lpl + upl == 0)
    lpl[lacking] = upl[lacking] = np.nan
    builder.set_levels(lpl, upl, rules)
    if lacking.any():
        percent = format_number(float(manual_percent(parse_rules(rules))))
        text = (
            f"The file has no protection levels for {lacking.sum():,} of its sensitive cells, so "
            f"they get {percent}% of their value. The rule MAN sets that percentage."
        )
        guesses.notes.append(Note("default-levels", text))
