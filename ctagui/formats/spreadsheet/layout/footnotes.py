"""Footnote marks that are joined to a grid's labels, as in "South2" and "Mining (a)"."""

import contextlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ctagui.errors import InputError
from ctagui.formats.options import ReadOptions
from ctagui.formats.packed import content_suffix
from ctagui.formats.registry import WORKBOOK_SUFFIXES
from ctagui.formats.spreadsheet.layout.region import Region
from ctagui.formats.spreadsheet.source.sheet import Sheet, as_label
from ctagui.formats.spreadsheet.source.workbook import read_worksheet
from ctagui.formats.spreadsheet.vocabulary import role_of
from ctagui.formats.text import read_text
from ctagui.table.dimension import Dimension

_MOST_FOOTNOTES = 200
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_FOOTNOTE = re.compile(r"(?i)[(\[]?(?:note )?(\d{1,2}|[a-z]|[*†‡#]{1,3})(?:[)\]./:]\s*|\s+)\S")
# Dots that lead the eye to the figures, and those that some offices indent by.
_LEADERS = re.compile(r"(?<=[^\s.\u2026])(?:\s?\.){4,}+[\s.]*$")
_INDENTING_DOTS = re.compile(r"^\.+(?=[^\W\d_])")
# A bare number must follow a word at once: "Zone 2" and "C2" are codes.
_MARK = re.compile(
    r"(?:\s*[(\[](?:[Nn]ote )?(\d{1,2}|[a-z])[)\]]|\s*([*†‡#]{1,3})|(?<![(\d])\s?(\d{1,2})[)/]"
    r"|(?:(?<=[^\W\d_]{2}[a-zß-ÿ])|(?<=[A-Z]{5})|(?<=\)))(\d{1,2}(?: ?, ?\d{1,2})*))$"
)


def without_footnote_marks(
    sheet: Sheet, region: Region, left: int, options: ReadOptions, known: Sequence[Dimension]
) -> Sheet:
    """Return the sheet with its labels read without dots and footnote marks.

    A mark is one that is in superscript, or that a footnote explains.

    A label stays as it is if an option, a file that one names, or a `known` dimension has it so.
    """
    below = sheet.cells[region.body[-1] + 1 :][:_MOST_FOOTNOTES]
    lines = (" ".join(sheet.texts[at] for at in row[row != 0].tolist()) for row in below)
    starts = (_FOOTNOTE.match(line.strip().translate(_RAISED)) for line in lines)
    marks = {start[1] for start in starts if start}
    shown, quoted = dict(sheet.shown), cache(lambda: _texts_of(options))
    kept = {options.value, options.total, *options.hierarchies, *options.omit, *options.keep}
    kept.update(code for dimension in known for code in dimension.codes)
    stub = (sheet.cells[region.body, column] for column in region.columns[:left])
    for line in (*sheet.cells[np.ix_(region.header, region.columns)], *stub):
        texts = {at: sheet.as_shown(at) for at in np.unique(line).tolist()}
        bare = {at: _bare(_undotted(sheet.bare.get(at, one)), marks) for at, one in texts.items()}
        if bare == texts:
            continue
        uses = Counter(map(as_label, bare.values()))
        rows = Counter(as_label(_undotted(texts[at])) for at in line.tolist())
        for at, text in bare.items():
            label, marked, plain = as_label(texts[at]), _undotted(texts[at]), as_label(text)
            # "Other1" beside "Other2" needs its mark, but one "May1" among many "May" does not.
            needs_mark = uses[plain] > 1 and rows[plain] <= rows[as_label(marked)]
            if not (plain == label or role_of(label) or label in kept or label in quoted()):
                shown[at] = marked if needs_mark else text
    return replace(sheet, shown=shown)


def _texts_of(options: ReadOptions) -> str:
    """Return what the files of hierarchies and marks say. Their own readers report any fault."""
    texts: list[str] = []
    for file in options.files:
        with contextlib.suppress(InputError):
            is_workbook = content_suffix(file) in WORKBOOK_SUFFIXES
            texts += read_worksheet(file, None).texts if is_workbook else [read_text(file)[0]]
    return "\n".join(texts)


def _undotted(text: str) -> str:
    if "." not in text:
        return text
    return _INDENTING_DOTS.sub(lambda dots: "  " * len(dots[0]), _LEADERS.sub("", text))


def _bare(text: str, marks: set[str]) -> str:
    while marks and (found := _MARK.search(text.rstrip().translate(_RAISED))):
        named, rest = re.split(" ?, ?", next(filter(None, found.groups()))), text[: found.start()]
        # In "(under 5)" the bracket is the label's own.
        if not marks.issuperset(named) or not rest.strip() or rest.count("(") > rest.count(")"):
            break
        text = rest
    return text
