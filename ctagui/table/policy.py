"""Choices that apply to a whole table."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from ctagui.errors import InputError
from ctagui.limits import MAX_DEPTH
from ctagui.problem.decimals import MAX_DIGITS

Weighting: TypeAlias = Literal["unit", "value", "inverse", "inverse-sqrt"]
WEIGHTINGS: tuple[Weighting, ...] = get_args(Weighting)
ALL_TOTALS = MAX_DEPTH


@dataclass(frozen=True)
class Policy:
    """How a table may be adjusted.

    Attributes:
        decimals: Decimals to publish; None for the table's own.
        weighting: What a change costs in cells that have no weight of their own.
        keep_totals: Totals down to this level keep their value unless they are sensitive.
            0 is the grand total, ALL_TOTALS every total, None no total.
        max_change: The most, in percent, that a cell may change unless it is sensitive.
        absorb: Whether the adjustment may repair totals that are wrong by more than rounding.
    """

    decimals: int | None = None
    weighting: Weighting = "unit"
    keep_totals: int | None = None
    max_change: float | None = None
    absorb: bool = False

    def __post_init__(self) -> None:
        if self.decimals not in (None, *range(MAX_DIGITS)):
            raise InputError(f"decimals must be from 0 to {MAX_DIGITS - 1}, not {self.decimals}")
        if self.weighting not in WEIGHTINGS:
            raise InputError(f"weights must be {', '.join(WEIGHTINGS)}, not '{self.weighting}'")
        if self.max_change is not None and not 0 <= self.max_change < math.inf:
            raise InputError(f"the largest change must be 0% or more, not {self.max_change}")
