"""A hierarchy as each code's parent, while it is being worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ctagui.formats.options import FLAT, NO_TOTAL
from ctagui.formats.spreadsheet.hierarchy.code_structure import path_to_top
from ctagui.table.dimension import Dimension


@dataclass(frozen=True)
class Tree:
    """A hierarchy. `parent_of` has "" for the top, and `total` is the sheet's code for it."""

    how: str
    parent_of: Mapping[str, str]
    total: str | None
    labels: Mapping[str, str] = field(default_factory=dict)


def without_top(parent_of: Mapping[str, str], top: str) -> dict[str, str]:
    """Return the hierarchy with one of its top codes taken out, to be the total."""
    return {code: "" if up == top else up for code, up in parent_of.items() if code != top}


def pruned(parent_of: Mapping[str, str], present: set[str], keep_absent: bool) -> dict[str, str]:
    """Drop the levels below the table's codes, and absent codes unless `keep_absent`."""
    used = {step for code in present & parent_of.keys() for step in path_to_top(code, parent_of)}
    if not keep_absent:
        return {code: parent for code, parent in parent_of.items() if code in used}
    ends = used - {parent_of[code] for code in used}
    return {c: up for c, up in parent_of.items() if ends.isdisjoint(path_to_top(up, parent_of))}


def as_tree(dimension: Dimension) -> Tree:
    codes, tops = dimension.codes, dimension.children[-1]
    total = tops[0] if len(tops) == 1 < len(dimension) else None
    parent_of = {
        codes[category]: "" if parent in (-1, total) else codes[parent]
        for category in dimension.outline.tolist()
        if (parent := dimension.parents[category]) >= 0 or total is None
    }
    labels = dict(zip(codes, dimension.labels, strict=True))
    if total is None:
        return Tree(NO_TOTAL, parent_of, None, labels)
    return Tree(FLAT, parent_of, codes[total], labels)
