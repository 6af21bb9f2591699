"""The choices that a file is read with."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec

from ctagui.errors import InputError
from ctagui.options import Choice, option, options_of, validate
from ctagui.text.notes import Note

NO_COLUMN = "none"
_KEYWORDS = ("flat", "no-total", "indent", "bold", "sums", "prefix")
FLAT, NO_TOTAL, INDENT, BOLD, SUMS, PREFIX = _KEYWORDS
LAYOUTS = {"long": Choice("One cell or record a row"), "grid": Choice("A cross table")}
DECIMAL_MARKS = {".": Choice("Point: 1234.5"), ",": Choice("Comma: 1234,5")}
STATUS_CODES = {
    "argus": Choice("tau-Argus or sdcTable letters"),
    "numbers": Choice("tau-Argus numbers"),
    "sbs": Choice("SBS letters"),
    "sdmx": Choice("SDMX confidentiality codes"),
    "eurostat": Choice("Eurostat flags"),
    "true-is-sensitive": Choice("True is sensitive"),
    "true-is-safe": Choice("True is safe"),
}
_SPELLED_OUT = {
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
    "space": " ",
    "point": ".",
}


def is_file(source: str) -> bool:
    """Whether a hierarchy's source is a file, rather than a way to find the hierarchy."""
    return source.partition(":")[0].casefold() not in _KEYWORDS


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options that a file is read with. Whatever is left out is guessed.

    Columns are named by their headings, in any letter case; "none" stops a column being guessed.
    """

    # fmt: off
    dims: tuple[str, ...] = option(
        (), "dims", "A,B", "Columns",
        "the dimensions' columns; A/B/C is one hierarchy with a column per level, and NAME=A/B/C "
        "names it; A+L has labels in L. For a grid, names for its dimensions, rows first")
    value: str | None = option(
        None, "value", "V", "Values", "the column of values, or a grid's measure")
    hierarchies: Mapping[str, str] = option(
        {}, "hierarchy", "A=FILE", "Hierarchies",
        "a dimension's hierarchy: an .hrc file, a correspondence table, or one of flat, no-total, "
        "indent, bold, sums, prefix and prefix:2+1+1")
    total: str | None = option(
        None, "total", "CODE", "Total code", "the code of the totals (default: Total)")
    status: str | None = option(
        None, "status", "S", "Status column", "the column of statuses or of true/false flags")
    status_codes: str | None = option(
        None, "status-codes", "NAME", "Status codes",
        "whose codes the statuses are", choices=STATUS_CODES)
    lpl: str | None = option(
        None, "lpl", "L", "Lower level column", "the column of lower protection levels")
    upl: str | None = option(
        None, "upl", "U", "Upper level column", "the column of upper protection levels")
    lower: str | None = option(
        None, "lower", "L", "Lower bound column", "the column of lower bounds")
    upper: str | None = option(
        None, "upper", "U", "Upper bound column", "the column of upper bounds")
    cost: str | None = option(
        None, "cost", "W", "Weight column", "the column of cell weights: what a change costs")
    frequency: str | None = option(
        None, "frequency", "F", "Contributors column", "the column that counts contributors")
    top: tuple[str, ...] = option(
        (), "top", "T1,T2", "Largest contribution columns",
        "the columns of the largest contributions, largest first")
    rules: tuple[str, ...] = option(
        (), "rule", "RULE", "Rules", "a sensitivity rule, such as 'P(15,1)'")
    microdata: bool = option(
        False, "microdata", "", "Layout", "each row is a respondent, not a cell")
    sample_weight: str | None = option(
        None, "sample-weight", "W", "Sampling weight column", "microdata's sampling weights")
    holding: str | None = option(
        None, "holding", "H", "Holding column", "microdata's column of holdings")
    request: str | None = option(
        None, "request", "R", "Request column",
        "microdata's column of requests for protection: 1 or 2, else 0 or blank")
    metadata: str | None = option(
        None, "metadata", "FILE.rda", "Metadata", "tau-Argus metadata for the input")
    apriori: str | None = option(
        None, "apriori", "FILE.hst", "A-priori file", "a tau-Argus a-priori file of marks")
    sheet: str | None = option(
        None, "sheet", "NAME", "Sheet", "the worksheet, or all if each is a layer")
    levels_sheet: str | None = option(
        None, "levels-sheet", "NAME", "Levels from",
        "a worksheet laid out like the grid, with protection levels")
    cell_range: str | None = option(
        None, "range", "A4:K90", "Range", "where the table and its headings are")
    layout: str | None = option(
        None, "layout", "long|grid", "Layout", "one cell a row, or a cross table", choices=LAYOUTS)
    header_rows: int | None = option(
        None, "header-rows", "N", "Heading rows",
        "how many rows of headings there are", limits=(1, math.inf))
    label_columns: int | None = option(
        None, "label-columns", "N", "Label columns",
        "how many columns of labels a grid has", limits=(1, math.inf))
    omit: tuple[str, ...] = option(
        (), "omit", "LABEL", "Leave out", "the label of rows or columns to leave out")
    keep: tuple[str, ...] = option(
        (), "keep", "LABEL", "Keep", "the label of rows or columns that only look like percentages")
    empty: tuple[str, ...] = option(
        (), "empty", "NA,..", "Empty marks",
        "texts that stand for an empty cell, besides a blank and a dash")
    encoding: str | None = option(
        None, "encoding", "NAME", "Encoding", "the input's encoding, such as cp1250")
    separator: str | None = option(
        None, "separator", "CHAR", "Separator", "the input's separator: , ; | or tab")
    decimal_mark: str | None = option(
        None, "decimal-mark", "CHAR", "Decimal mark",
        "the input's decimal mark: . or ,", choices=DECIMAL_MARKS)
    # fmt: on

    def __post_init__(self) -> None:
        for name in ("separator", "decimal_mark"):
            given = getattr(self, name)
            object.__setattr__(self, name, _SPELLED_OUT.get(given, given))
        validate(self)
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            cause = f"the separator must be one character or tab, not '{self.separator}'"
            raise InputError(cause, see="separator")

    @property
    def files(self) -> list[Path]:
        """The other files that these options name."""
        named = (self.metadata, self.apriori, *filter(is_file, self.hierarchies.values()))
        return [Path(name) for name in named if name]

    def with_absolute_paths(self) -> "ReadOptions":
        """Return these options as they hold from any working folder."""
        hierarchies = {
            name: str(Path(source).absolute()) if is_file(source) else source
            for name, source in self.hierarchies.items()
        }
        metadata, apriori = (
            name and str(Path(name).absolute()) for name in (self.metadata, self.apriori)
        )
        return replace(self, hierarchies=hierarchies, metadata=metadata, apriori=apriori)

    def note_on_unused(self, used: Collection[str], path: Path) -> tuple[Note, ...]:
        """A note if any but the `used` fields are set, besides those that suit every file."""
        unused = self.to_json().keys() - {*used, "rules", "apriori", "encoding"}
        flags = [about.flag for name, about in options_of(self).items() if name in unused]
        text = f"Some options do not apply to {path.name}."
        return (Note("unused-options", text, *flags),) if flags else ()

    def to_json(self) -> dict[str, Any]:
        """Return the choices that were made, as JSON values, for `Job.reading`."""
        return {
            name: list(given) if isinstance(given, tuple) else given
            for name, given in (vars(self) | {"hierarchies": dict(self.hierarchies)}).items()
            if given
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "ReadOptions":
        """Return the inverse of `to_json`. Names that are not options are left out."""
        try:
            return msgspec.convert({k: v for k, v in stored.items() if v is not None}, cls)
        except msgspec.ValidationError as error:
            raise InputError(f"a reading choice is of the wrong kind: {error}") from None
