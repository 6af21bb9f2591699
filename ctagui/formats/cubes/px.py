"""Reading a PC-Axis file."""

import math
import re
from pathlib import Path

import numpy as np

from ctagui.arrays import Ints
from ctagui.errors import InputError
from ctagui.formats.cubes.cube import Cube, Variable, variable
from ctagui.formats.datasets.columns import Column, coded_column, object_column
from ctagui.formats.spreadsheet.vocabulary import is_period
from ctagui.formats.text import decode_text, read_bytes, tidy
from ctagui.limits import check_shape
from ctagui.table.dimension import TOTAL
from ctagui.table.total_words import is_like_a_total
from ctagui.text.notes import Note, Severity

_STATEMENT = re.compile(
    r"""[\s;]*+([A-Za-z][\w.-]*+)\s*+(\[[^\]\n]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+="""
)
_BODY = re.compile(r'(?:"[^"]*+"|[^";]++)*+;')
_ITEM = re.compile(r'"([^"]*)"|([,:])|([^\s",:;]+)')
_DATUM = re.compile(r'"[^"\n]*"|[^\s",;]+')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_CODEPAGE = re.compile(rb'CODEPAGE\s*=\s*"([\w-]+)"', re.IGNORECASE)
_ABOUT_CELLS = ("CELLNOTE", "CELLNOTEX", "DATANOTECELL", "ATTRIBUTES")

# Each keyword of the main language, with the names in its brackets, and the text of its value.
_Keywords = dict[tuple[str, ...], str]


def read_px(path: Path, encoding: str | None) -> Cube:
    """Return the table in the file's main language."""
    data = read_bytes(path)
    text, notes = decode_text(data, path, encoding or _declared_encoding(data))
    keywords, start = _keywords(text, path)
    names = [name for side in ("STUB", "HEADING") for name in _items(keywords.get((side,), ""))]
    if not names:
        raise InputError("it has neither STUB nor HEADING, which name the variables", path)
    listed = [_categories(keywords, name, path) for name in names]
    shape = [len(codes) for codes, _ in listed]
    try:
        check_shape([size for size in shape if size > 1] or [1])
    except InputError as error:
        raise error.at(path) from None
    body, end, _ = text[start:].rpartition(";")
    items = _DATUM.findall(body if end else text[start:])
    if not end and not text.endswith("\n"):
        raise InputError("DATA does not end with a semicolon; the file may be cut short", path)
    if keyed := [name for name in names if ("KEYS", name) in keywords]:
        cells, items = _keyed(items, keywords, names, keyed, listed, path)
    elif len(items) == math.prod(shape):
        cells = np.arange(len(items))
    else:
        cause = f"DATA has {len(items):,} values, where the variables make {math.prod(shape):,}"
        raise InputError(cause, path)
    variables = [
        _variable(keywords, name, *categories, which)
        for name, categories, which in zip(
            names, listed, np.unravel_index(cells, shape), strict=True
        )
    ]
    if noted := sorted({key[0] for key in keywords if key[0] in _ABOUT_CELLS}):
        text = (
            f"{path.name} has notes on single cells ({', '.join(noted)}), which were not read. "
            "See whether they mark cells as confidential."
        )
        notes.append(Note("cell-notes", text, severity=Severity.DOUBT))
    if _items(keywords.get(("CONFIDENTIAL",), "")) not in ([], ["0"]):
        text = f"{path.name} says that it is CONFIDENTIAL, but not which cells are."
        notes.append(Note("flagged-confidential", text, severity=Severity.DOUBT))
    return Cube(path, variables, _values(items), notes=notes)


def px_text(text: str) -> str:
    """Return a text as PC-Axis can hold it: on one line, and with no double quotation mark."""
    return tidy(text).replace('"', "'")


def _declared_encoding(data: bytes) -> str | None:
    """Return the CODEPAGE, unless the file was saved again as UTF-8 or is not what it claims."""
    if not (declared := _CODEPAGE.search(data, 0, 10_000)):
        return None
    name = declared[1].decode().lower()
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None if name.startswith("utf") else {"iso-8859-1": "cp1252"}.get(name, name)
    return "utf-8"


def _keywords(text: str, path: Path) -> tuple[_Keywords, int]:
    """Return the keywords before DATA, and where the data start."""
    keywords, at = _Keywords(), 0
    while statement := _STATEMENT.match(text, at):
        word = statement[1].upper()
        if word == "DATA":
            return keywords, statement.end()
        if not (body := _BODY.match(text, statement.end())):
            break
        if not statement[2]:
            keywords[word, *_items(statement[3] or "")] = body[0]
        at = body.end()
    if not (rest := text[at:].lstrip(" \t\n;")):
        raise InputError("there is no DATA; the file may be cut short", path)
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    raise InputError('a PC-Axis keyword such as TITLE="..."; was expected here', path, line)


def _groups(body: str) -> list[list[str]]:
    """Return the items between commas, each cut at its colons. Adjacent strings are one."""
    groups = [[""]]
    for quoted, sign, bare in _ITEM.findall(body):
        if sign == ",":
            groups.append([""])
        elif sign:
            groups[-1].append("")
        else:
            groups[-1][-1] += quoted or bare
    return [] if groups == [[""]] else [list(map(tidy, group)) for group in groups]


def _items(body: str) -> list[str]:
    return [":".join(group) for group in _groups(body)]


def _categories(keywords: _Keywords, name: str, path: Path) -> tuple[list[str], list[str]]:
    """Return a variable's codes and values. Without usable codes, the values serve as such."""
    values, codes = (_items(keywords.get((word, name), "")) for word in ("VALUES", "CODES"))
    if not values:
        raise InputError(f"the variable '{name}' has no VALUES", path)
    if codes and len(codes) != len(values):
        cause = f"the variable '{name}' has {len(values):,} VALUES but {len(codes):,} CODES"
        raise InputError(cause, path)
    return (codes if len(set(codes) - {""}) == len(values) else values), values


def _variable(
    keywords: _Keywords, name: str, codes: list[str], values: list[str], which: Ints
) -> Variable:
    code_of = dict(zip(values, codes, strict=True)) | dict(zip(codes, codes, strict=True))
    elimination = keywords.get(("ELIMINATION", name), "")
    total = code_of.get("".join(_items(elimination))) if '"' in elimination else None
    links = _groups(keywords.get(("HIERARCHIES", name), ""))
    pairs = (link if len(link) == 2 else link[0].split(":") for link in links)
    parent_of = {
        code_of.get(pair[1], pair[1]): code_of.get(pair[0], pair[0])
        for pair in pairs
        if len(pair) == 2
    }
    is_contents = [name] == _items(keywords.get(("CONTVARIABLE",), ""))
    is_time = ("TIMEVAL", name) in keywords or all(map(is_period, values))
    is_summed = _items(elimination.upper()) == ["YES"]
    if is_summed and not any(parent_of.values()) and not any(map(is_like_a_total, values)):
        total = TOTAL
    is_apart = is_contents or is_time or _items(elimination.upper()) == ["NO"]
    return variable(
        name,
        codes,
        which,
        values,
        total=total,
        parent_of=parent_of,
        is_additive=is_summed or not is_apart,
    )


def _keyed(
    items: list[str],
    keywords: _Keywords,
    names: list[str],
    keyed: list[str],
    listed: list[tuple[list[str], list[str]]],
    path: Path,
) -> tuple[Ints, list[str]]:
    """Return the cells and values of sparse data, whose rows each begin with their KEYS."""
    shape = [len(codes) for codes, _ in listed]
    width = math.prod(shape[len(keyed) :])
    step = len(keyed) + width
    if keyed != names[: len(keyed)] or len(items) % step:
        raise InputError(f"each row of DATA needs {len(keyed)} KEYS and {width:,} values", path)
    rows = np.zeros(len(items) // step, dtype=np.int64)
    for at, name in enumerate(keyed):
        by_code = _items(keywords["KEYS", name].upper()) == ["CODES"]
        positions = {text: index for index, text in enumerate(listed[at][not by_code])}
        try:
            found = [positions[tidy(key.strip('"'))] for key in items[at::step]]
        except KeyError as error:
            raise InputError(f"DATA has the key {error}, which '{name}' lacks", path) from None
        rows[:] = rows * shape[at] + np.array(found, dtype=np.int64)
    values = [item for at, item in enumerate(items) if at % step >= len(keyed)]
    return np.add.outer(rows * width, np.arange(width)).ravel().astype(np.int64), values


def _values(items: list[str]) -> Column:
    """Return the figures. A dash is nil, and dots stay as marks for what is missing or secret."""
    column = object_column("value", items)
    texts = (text.strip('"') for text in column.texts)
    contents = [float(text) if _NUMBER.fullmatch(text) else text for text in texts]
    return coded_column(column.name, contents, column.which)
