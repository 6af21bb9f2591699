"""Hierarchy files: one code a line, with one lead string before it for each level down."""

from collections.abc import Container
from itertools import count
from pathlib import Path

from ctagui.errors import InputError
from ctagui.formats.text import read_text, tidy
from ctagui.limits import MAX_DEPTH
from ctagui.table.dimension import TOTAL, Dimension
from ctagui.text.notes import Note


def read_hrc(
    path: Path,
    name: str,
    total: str = TOTAL,
    lead: str | None = None,
    encoding: str | None = None,
    renamed: list[Note] | None = None,
) -> Dimension:
    """Return the dimension that the file describes, with its codes trimmed.

    Args:
        total: The total's code, which the file may have as its first line but usually lacks.
        lead: The lead string; None to tell it from the file.
        renamed: For microdata, which use no group's code. A group that has the code of a leaf or
            of an earlier group then gets a number, and a note is added to this list.
    """
    lines = read_text(path, encoding)[0].split("\n")
    lead = lead or _guess_lead([line for line in lines if line.strip()])
    parent_of: dict[str, str] = {}
    leaves = {} if renamed is None else _leaves(lines, lead)
    taken = set(leaves.values())
    above, offset = [total], 0
    for number, line in enumerate(lines, start=1):
        if not tidy(line):
            continue
        depth, code = _split(line, lead)
        if not parent_of and not offset and not depth and code.casefold() == total.casefold():
            below = (other for other in lines[number:] if other.strip())
            offset = min((_split(other, lead)[0] for other in below), default=0)
            continue
        depth -= min(offset, 1)
        if not code:
            raise InputError("the line has no code", path, number)
        if depth >= MAX_DEPTH:
            raise InputError(f"the hierarchy is over {MAX_DEPTH} levels deep", path, number)
        if depth >= len(above):
            cause = f"'{code}' is more than one level below the line before it"
            raise InputError(cause, path, number)
        if renamed is not None and number not in leaves:
            if code in taken:
                first, code = code, numbered_code(code, taken)
                renamed.append(
                    Note(
                        "code-renamed",
                        f"{path.name} has '{first}' twice; the group is now '{code}'.",
                    )
                )
            taken.add(code)
        if code in above[: depth + 1]:
            cause = f"'{code}' lies under itself, so the hierarchy runs in a circle"
            raise InputError(cause, path, number)
        if code in parent_of:
            raise InputError(f"the code '{code}' occurs twice", path, number)
        parent_of[code] = above[depth]
        above[depth + 1 :] = [code]
    if not parent_of:
        raise InputError("the file has no codes", path)
    return Dimension.nested(name, parent_of, total)


def numbered_code(code: str, taken: Container[str]) -> str:
    """Return the first of "code (2)", "code (3)" and so on that is not taken."""
    return next(free for number in count(2) if (free := f"{code} ({number})") not in taken)


def _leaves(lines: list[str], lead: str) -> dict[int, str]:
    """Return the codes that have none under them, by line number."""
    entries = [(n, *_split(line, lead)) for n, line in enumerate(lines, start=1) if tidy(line)]
    next_depths = [depth for _, depth, _ in entries[1:]] + [0]
    pairs = zip(entries, next_depths, strict=False)
    return {number: code for (number, depth, code), below in pairs if below <= depth}


def _split(line: str, lead: str) -> tuple[int, str]:
    if not lead.isspace():
        line = line.lstrip()
    depth = 0
    while depth <= MAX_DEPTH and line.startswith(lead, depth * len(lead)):
        depth += 1
    return depth, tidy(line[depth * len(lead) :])


def _guess_lead(lines: list[str]) -> str:
    starts = {line.lstrip()[0] for line in lines}
    for lead in "@.":
        if lead in starts:
            return lead
    # The first code is at the top, so what it begins with is padding or part of the code.
    for lead in ("#", "*", "+", "\t", "    ", "  "):
        if not lines[0].startswith(lead) and any(line.startswith(lead) for line in lines):
            return lead if lead != "    " or _all_by_fours(lines) else "  "
    return "@"


def _all_by_fours(lines: list[str]) -> bool:
    return all((len(line) - len(line.lstrip(" "))) % 4 == 0 for line in lines)
