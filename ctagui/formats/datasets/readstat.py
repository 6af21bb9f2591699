"""A SAS, SPSS or Stata file as columns, with its value labels and missing codes."""

import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ctagui.errors import InputError
from ctagui.formats.datasets.columns import (
    Column,
    code_text,
    coded_column,
    columns_that_fit,
    object_column,
)
from ctagui.formats.datasets.dates import day_formats, period_namer
from ctagui.formats.datasets.libraries import reading_as
from ctagui.formats.packed import content_suffix, unpacked_path
from ctagui.formats.spreadsheet.source.sheet import MAX_FIELDS, CodeList
from ctagui.formats.text import read_bytes, tidy

# What each suffix holds, and pyreadstat's function for it.
KINDS = {
    ".sav": ("an SPSS file", "read_sav"),
    ".zsav": ("an SPSS file", "read_sav"),
    ".por": ("a portable SPSS file", "read_por"),
    ".dta": ("a Stata file", "read_dta"),
    ".sas7bdat": ("a SAS file", "read_sas7bdat"),
    ".xpt": ("a SAS transport file", "read_xport"),
}
# SPSS's N4 and SAS's Z4 show 12 as 0012.
_ZERO_PADDED = re.compile(r"[NZ](\d{1,2})(\.0?)?")


def read_readstat(path: Path, wanted: Iterable[str], encoding: str | None) -> list[Column]:
    data, suffix = read_bytes(path), content_suffix(path)
    kind, function = KINDS.get(suffix, KINDS[".sav"])
    options: dict[str, Any] = {"output_format": "dict"}
    if suffix != ".por":
        options["encoding"] = encoding
    if suffix not in (".por", ".xpt"):
        options["user_missing"] = True
    with reading_as(kind, path), warnings.catch_warnings():
        import pyreadstat

        warnings.simplefilter("ignore")  # Of a name that is used twice, which is then numbered.
        read = getattr(pyreadstat, function)
        try:
            about = read(io.BytesIO(data), metadataonly=True, **options)[1]
            names = columns_that_fit(about.column_names, about.number_rows or 0, wanted, path)
            # Some files do not state their length. One record too many gets them refused later.
            limit = 0 if about.number_rows else MAX_FIELDS // len(names) + 1
            options["extra_date_formats"] = day_formats(about.original_variable_types.values())
            values, about = read(io.BytesIO(data), usecols=names, row_limit=limit, **options)
        except (pyreadstat.ReadstatError, UnicodeError) as error:
            if not re.search("encod|character set|decode", str(error)):
                raise
            cause = "its texts are not in the encoding that it states; name the encoding"
            raise InputError(cause, path, see="encoding") from None
        formats = _catalogue(path) if suffix == ".sas7bdat" else {}
        return [_column(name, values.pop(name), about, formats) for name in list(values)]


def _catalogue(path: Path) -> dict[str, Any]:
    """Return the value labels of each format in the catalogue beside a SAS file, if it has one."""
    import pyreadstat

    for beside in (
        unpacked_path(path).with_suffix(".sas7bcat"),
        path.with_name("formats.sas7bcat"),
    ):
        if beside.is_file():
            with reading_as("a SAS catalogue", beside):
                stream = io.BytesIO(read_bytes(beside))
                about = pyreadstat.read_sas7bcat(stream, output_format="dict")[1]
            return {_format_name(name): labels for name, labels in about.value_labels.items()}
    return {}


def _format_name(shown_as: str) -> str:
    """Return a SAS format's name without its width: "$SEX" for "$SEX8."."""
    return shown_as.rstrip(".0123456789").upper()


def _column(name: str, values: Sequence[Any], about: Any, formats: Mapping[str, Any]) -> Column:
    column = object_column(name, list(values))
    shown_as = about.original_variable_types.get(name) or ""
    labelled = about.variable_value_labels.get(name) or formats.get(_format_name(shown_as))
    # SAS's .A and Stata's .a come as bare letters.
    letters = {letter: f".{letter}" for letter in about.missing_user_values.get(name, ())}
    padded, period = _ZERO_PADDED.fullmatch(shown_as), period_namer(shown_as)
    is_missing = np.zeros(len(column.numbers), dtype=bool)
    missing = set(letters.values())
    for span in about.missing_ranges.get(name, ()):
        if isinstance(span["lo"], str):
            missing.add(span["lo"])
        else:
            is_missing |= (column.numbers >= span["lo"]) & (column.numbers <= span["hi"])

    def code(value: Any) -> str:
        text = letters.get(value) or code_text(value)
        if period and text.removeprefix("-").isdecimal():
            return period(int(text))
        return text.zfill(int(padded[1])) if padded and text.isdecimal() else text

    if letters or padded or period or is_missing.any():
        missing.update(map(code, column.numbers[is_missing].tolist()))
        pairs = zip(column.numbers.tolist(), is_missing.tolist(), strict=True)
        numbers = [
            code(number) if padded or period or absent else number for number, absent in pairs
        ]
        texts = [letters.get(text, text) for text in column.texts]
        column = coded_column(name, [*texts, *numbers], column.which)
    labels = {code(value): tidy(label) for value, label in (labelled or {}).items()}
    return replace(column, code_list=CodeList(labels), missing=frozenset(missing))
