"""How the choice of directions unbalances the sums, before any other cell moves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from ctagui.arrays import Flags, Floats, Ints
from ctagui.solve.model import Model, Rows


@dataclass(frozen=True, eq=False)
class Prices:
    """An imbalance `r` of a sum is charged `sign * r + size * |r|`.

    No table costs less than the least charge minus `discount`: what cells that cost less than
    these prices could earn.
    """

    sign: Floats
    size: Floats
    discount: float = 0.0

    def mixed(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.sign + share * (other.sign - self.sign),
            self.size + share * (other.size - self.size),
            (1 - share) * self.discount + share * other.discount,
        )


@dataclass(frozen=True, eq=False)
class Imbalance:
    """With the open cells in `upward` at their upper levels and the others at their lower ones,
    the cells cost `base + own @ upward` and the sums are off by `offsets + steps @ upward`.

    Attributes:
        groups: Each open cell's group. Cells that share a sum are in one group.
        counted: The sums whose imbalance has a size to pay for.
    """

    base: float
    own: Floats
    offsets: Floats
    steps: Rows
    groups: Ints
    counted: Flags

    @classmethod
    def of(cls, model: Model) -> "Imbalance":
        cells, lowest = model.open, model.least - model.down
        steps = sp.csr_array(
            model.matrix[:, cells] @ sp.diags_array((model.up + model.down)[cells])
        )
        return cls(
            base=model.cost(lowest),
            own=(model.weights * (model.up - model.down))[cells],
            offsets=model.matrix @ lowest - model.rhs,
            steps=steps,
            groups=model.linked(cells),
            counted=np.ones(len(model.rhs), dtype=bool),
        )

    @cached_property
    def group_count(self) -> int:
        return int(self.groups.max()) + 1

    @cached_property
    def lengths(self) -> Ints:
        """How many open cells each sum has."""
        return np.diff(self.steps.indptr).astype(np.int64)

    @cached_property
    def sum_groups(self) -> Ints:
        """Each sum's group, or -1 if it has no open cell."""
        groups = np.full(len(self.offsets), -1)
        filled = self.lengths > 0
        groups[filled] = self.groups[self.steps.indices[self.steps.indptr[:-1][filled]]]
        return groups

    def linear_costs(self, prices: Prices) -> Floats:
        costs: Floats = self.own + self.steps.T @ prices.sign
        return costs

    def charge(self, upward: Flags, prices: Prices) -> float:
        off = self.offsets + self.steps @ upward
        sizes = self.counted * np.abs(off)
        return float(self.base + self.own @ upward + prices.sign @ off + prices.size @ sizes)

    def group_charges(self, upward: Flags, prices: Prices) -> Floats:
        """The part of `charge` that depends on each group."""
        sizes = self.counted * prices.size * np.abs(self.offsets + self.steps @ upward)
        charges = np.bincount(self.groups, self.linear_costs(prices) * upward)
        return np.add(
            charges, np.bincount(self.sum_groups + 1, sizes, len(charges) + 1)[1:], dtype=np.float64
        )

    def only(self, cells: Ints) -> "Imbalance":
        """The same sums with these open cells alone, which must make up whole groups."""
        return replace(
            self, own=self.own[cells], steps=self.steps[:, cells], groups=self.groups[cells]
        )

    def split(self, kept: Ints) -> "Imbalance":
        """A relaxation: each cell outside `kept` may go another way in each of its sums.

        Its copies come first, then the cells of `kept` in that order.
        """
        others = np.setdiff1d(np.arange(len(self.own)), kept)
        terms = self.steps[:, others].tocoo()
        shape = len(self.offsets), terms.nnz
        copies = sp.csr_array((terms.data, (terms.row, np.arange(terms.nnz))), shape=shape)
        shares = self.own[others][terms.col] / np.bincount(terms.col)[terms.col]
        return replace(
            self,
            own=np.concatenate([shares, self.own[kept]]),
            steps=sp.csr_array(sp.hstack([copies, self.steps[:, kept]], format="csr")),
            groups=self.groups[np.concatenate([others[terms.col], kept])],
        )


def even_prices(model: Model, imbalance: Imbalance) -> Prices:
    """Each cell's weight shared among its unbalanced sums; a sum pays its cheapest cell's share."""
    terms = model.term_sizes.tocoo()
    unbalanced = (imbalance.lengths > 0) | (imbalance.offsets != 0)
    shares = model.weights / np.maximum(terms.T @ unbalanced, 1)
    sizes = np.full(len(model.rhs), np.inf)
    np.minimum.at(sizes, terms.row, shares[terms.col])
    return Prices(np.zeros(len(sizes)), np.where(unbalanced & np.isfinite(sizes), sizes, 0.0))
