"""One classification of a table: a flat list of categories or a hierarchy."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.limits import MAX_DEPTH

TOTAL = "Total"


@dataclass(frozen=True)
class Dimension:
    """Categories in the order their cells are stored, which need not be the order shown.

    `parents` holds each category's parent by position, and -1 for the total. A label is "" where
    the code is all there is.
    """

    name: str
    codes: tuple[str, ...]
    parents: tuple[int, ...]
    labels: tuple[str, ...]

    def __post_init__(self) -> None:
        if not 0 < len(self.codes) == len(self.parents) == len(self.labels):
            raise InputError(f"{self.name} needs a parent and a label for each of its codes")
        if len(self.positions) < len(self):
            code = Counter(self.codes).most_common(1)[0][0]
            raise InputError(f"{self.name} has the code '{code}' twice")
        if not -1 <= min(self.parents) <= max(self.parents) < len(self):
            raise InputError(f"{self.name} has a category whose parent does not exist")
        if len(self.outline) < len(self):
            code = self.codes[min(set(range(len(self))) - set(self.outline.tolist()))]
            raise InputError(f"the hierarchy of {self.name} runs in a circle at or above '{code}'")
        if (depth := self.depths.max()) > MAX_DEPTH:
            raise InputError(f"{self.name} is {depth} levels deep; the limit is {MAX_DEPTH}")

    @classmethod
    def flat(cls, name: str, codes: Iterable[str], total: str = TOTAL) -> "Dimension":
        everything = (total, *codes)
        return cls(name, everything, (-1,) + (0,) * (len(everything) - 1), ("",) * len(everything))

    @classmethod
    def nested(cls, name: str, parent_of: Mapping[str, str], total: str = TOTAL) -> "Dimension":
        """A hierarchy from each code's parent code. The total is a parent only."""
        codes = (total, *parent_of)
        position = {code: index for index, code in enumerate(codes)}
        for code, parent in parent_of.items():
            if parent not in position:
                raise InputError(f"'{code}' lies under '{parent}', which {name} does not have")
        parents = (-1, *(position[parent] for parent in parent_of.values()))
        return cls(name, codes, parents, ("",) * len(codes))

    def __len__(self) -> int:
        return len(self.codes)

    def caption(self, category: int) -> str:
        return self.labels[category] or self.codes[category]

    @cached_property
    def positions(self) -> dict[str, int]:
        return {code: position for position, code in enumerate(self.codes)}

    @cached_property
    def children(self) -> dict[int, list[int]]:
        """The children of each category that has any; those at the top stand under -1."""
        children: dict[int, list[int]] = {}
        for category, parent in enumerate(self.parents):
            children.setdefault(parent, []).append(category)
        return children

    @cached_property
    def outline(self) -> Ints:
        """The categories in reading order: each parent, then all that lies under it."""
        order, waiting = [], self.children.get(-1, [])[::-1]
        while waiting:
            order.append(category := waiting.pop())
            waiting += self.children.get(category, [])[::-1]
        return np.array(order, dtype=np.int64)

    @cached_property
    def depths(self) -> Ints:
        depths = [-1] * (len(self) + 1)
        for category in self.outline.tolist():
            depths[category] = depths[self.parents[category]] + 1
        return np.array(depths[:-1], dtype=np.int64)

    @cached_property
    def is_leaf(self) -> Flags:
        return ~np.isin(np.arange(len(self)), list(self.children))

    @cached_property
    def sums(self) -> "csr_array[np.int64]":
        """One row per parent: -1 for the parent and 1 for each child."""
        parents = np.array(self.parents)
        totals, parts = np.flatnonzero(~self.is_leaf), np.flatnonzero(parents >= 0)
        rows = np.searchsorted(totals, np.concatenate([totals, parents[parts]]))
        signs = np.repeat(np.array([-1, 1], dtype=np.int64), [len(totals), len(parts)])
        columns = np.concatenate([totals, parts])
        return coo_array((signs, (rows, columns)), shape=(len(totals), len(self))).tocsr()
