"""The numbers in a sheet's fields, all read with one decimal mark."""

import re
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np

from ctagui.arrays import Flags, Floats, Ints
from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.spreadsheet.layout.entries import Entries, Field
from ctagui.formats.spreadsheet.source.sheet import DASHES, as_label, is_formula
from ctagui.limits import MAX_DIGITS
from ctagui.problem.decimals import decimals_needed
from ctagui.text.number_parser import (
    NumberError,
    guess_decimal_mark,
    is_number,
    parse_number,
    parse_numbers,
)

UNCALCULATED = "the formula has no stored result; open the workbook in a spreadsheet and save it"
_NOT_NUMBERS = ("status", "holding")
_NO_BOUND = {"lower": ("-inf", "-infinity"), "upper": ("inf", "+inf", "infinity")}
# How SAS, Stata, R, pandas and databases write a missing number, in small letters.
_MISSING_MARKS = {
    "na",
    "nan",
    "<na>",
    "null",
    "none",
    ".",
    "._",
    *(f".{c}" for c in ascii_lowercase),
}
_MOST_MARKS = 3
_FRACTION = re.compile(r"[.,](\d+)\s*$")


@dataclass(frozen=True, eq=False)
class Numbers:
    """Each role's numbers by entry, NaN where there is none.

    Attributes:
        decimals: Of the values, as they were written.
        formulas: The values that are formulas with no stored result.
    """

    numbers: dict[str, Floats]
    decimals: int
    formulas: Flags


@dataclass(frozen=True, eq=False)
class _Texts:
    """A field's different contents: `typed` numbers, and `texts` to parse where `written`."""

    field: Field
    texts: list[str]
    written: Ints
    typed: Floats
    which: Ints
    formulas: Flags

    def error(self, cause: str, index: int, *see: str) -> InputError:
        return self.field.error(cause, int((self.which == self.written[index]).argmax()), *see)


def read_numbers(entries: Entries, options: ReadOptions) -> Numbers:
    fields = {
        role: _texts(field, role, options)
        for role, field in entries.fields.items()
        if role not in _NOT_NUMBERS
    }
    mark = options.decimal_mark or _decimal_mark(list(fields.values()), entries)
    numbers = {}
    for role, found in fields.items():
        try:
            parsed = parse_numbers(found.texts, mark)
        except NumberError as error:
            text = found.texts[error.index].strip()
            if options.layout == "grid" and not _is_symbol(text) and not error.see:
                cause = f"{error.cause}. If it is a heading or a remark, say where the figures are"
                raise found.error(cause, error.index, "range", "header-rows", "omit") from None
            if not _is_symbol(text):
                raise found.error(error.cause, error.index, *error.see) from None
            cause = f"{error.cause}. If it stands for an empty cell, declare it an empty mark"
            symbols = dict.fromkeys([*options.empty, text, *map(str.strip, found.texts)])
            others = [one for one in symbols if _is_symbol(one)]
            # Many different words are more likely labels than marks.
            marks = ",".join(others) if len(others) <= _MOST_MARKS else text
            raise found.error(cause, error.index, f"empty '{marks}'") from None
        distinct = found.typed.copy()
        distinct[found.written] = np.fmax(parsed, distinct[found.written])
        numbers[role] = distinct[found.which]
        found.field.refuse(np.isinf(numbers[role]), "the number is infinite")
        if role != "value":
            found.field.refuse(found.formulas, UNCALCULATED)
    if "value" not in fields:
        return Numbers(numbers, 0, np.zeros(len(entries.origin.rows), dtype=bool))
    values = fields["value"]
    values.field.refuse(
        np.abs(numbers["value"]) >= 10.0**MAX_DIGITS,
        f"the value has more than {MAX_DIGITS} digits; use larger units, such as thousands",
    )
    decimals = max(decimals_needed(numbers["value"]), _padded_decimals(values.texts, mark))
    return Numbers(numbers, decimals, values.formulas)


def _texts(field: Field, role: str, options: ReadOptions) -> _Texts:
    positions, which = field.distinct()
    typed, formulas = field.sheet.typed[positions], np.zeros(len(positions), dtype=bool)
    blanks = {*DASHES, *(text.strip().casefold() for text in options.empty)}
    # R writes NA for what does not apply, but a value that is "not available" is not an empty cell.
    blanks |= {*_NO_BOUND.get(role, ()), *(() if role == "value" else ("na",))}
    # A record that lacks a figure hides nothing.
    blanks |= _MISSING_MARKS if options.microdata else set()
    # A million numbers that a file holds as such are never written out, unless one is a mark.
    marks = [parse_number(text, mark) for text in options.empty for mark in ".,"]
    typed[np.isin(typed, [mark for mark in marks if mark is not None])] = np.inf
    written = np.flatnonzero(~np.isfinite(typed))
    declared, texts = set(field.sheet.missing), list[str]()
    for index, position in zip(written.tolist(), positions[written].tolist(), strict=True):
        text = field.sheet.texts[position]
        if position in declared and not (options.microdata or text.casefold() in blanks):
            cause = f"the file declares '{text}' a missing value. If the cell is empty, say so"
            raise field.error(cause, int((which == index).argmax()), f"empty '{text}'")
        if options.empty or position in declared or not text[:1].isdigit():
            formulas[index], text = is_formula(text), as_label(text)
            if formulas[index] or position in declared or text.casefold() in blanks:
                text = ""
        is_typed = not np.isnan(typed[index])
        typed[index] = field.sheet.typed[position] if text else np.nan
        texts.append("" if is_typed else text)
    return _Texts(field, texts, written, typed, which, formulas[which])


def _decimal_mark(fields: list[_Texts], entries: Entries) -> str:
    texts = [text for found in fields for text in found.texts]
    sheet = entries.origin.sheet
    point_is_usual = sheet.separator == "," or (sheet.is_dataset and sheet.separator != ";")
    try:
        return guess_decimal_mark(texts, point_is_usual)
    except NumberError as error:
        ends = np.cumsum([len(found.texts) for found in fields])
        at = int(np.searchsorted(ends, error.index, side="right"))
        index = error.index - ends[at] + len(fields[at].texts)
        raise fields[at].error(error.cause, index, *error.see) from None


def _padded_decimals(texts: list[str], mark: str) -> int:
    """Return the decimals that all texts are padded to: 2 for 10.50 and 3.00, but 0 for 3.0."""
    endings = [_FRACTION.search(text) for text in texts[:1000] if text]
    counts = {len(ending[1]) if ending and ending[0][0] == mark else 0 for ending in endings}
    return min(counts) if len(counts) == 1 and 1 < min(counts) < 7 else 0


def _is_symbol(text: str) -> bool:
    is_word = 0 < len(text) < 9 and not any(map(str.isdigit, text))
    return is_word and text not in DASHES and not is_number(text)
