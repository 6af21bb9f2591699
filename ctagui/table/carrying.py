"""Carrying what the user did to one period's table over to the next period's."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ctagui.arrays import Flags, Ints
from ctagui.errors import InputError
from ctagui.problem.problem import Status
from ctagui.table.dimension import Dimension
from ctagui.table.rules import parse_rules, with_manual_levels
from ctagui.table.table import Direction, Reason, Table

_LISTED_CODES = 50


def carried_over(old: Table, new: Table, rules: Sequence[str]) -> tuple[Table, list[str]]:
    """The new table with the old one's names, policy and marks made by hand, and notes."""
    if len(old.dimensions) != len(new.dimensions):
        raise InputError(
            f"the table has {len(new.shape)} dimensions, and the project {len(old.shape)}"
        )
    source = _sources(old, new)
    exists = (source >= 0) & (new.status != Status.EMPTY)
    exists &= old.status[source] != Status.EMPTY
    by_hand = exists & (old.reasons[source] == Reason.MANUAL)
    status = np.where(by_hand, old.status[source], new.status)
    sensitive = by_hand & (status == Status.SENSITIVE)
    before = np.abs(old.values[source])
    growth = np.maximum(
        np.divide(np.abs(new.values), before, np.ones(len(new)), where=before > 0), 1
    )
    scale, own = 10.0**new.decimals, dict[str, Any]()
    for side in ("lpl", "upl"):
        kept, given = getattr(old, side)[source], getattr(new, side)
        grown = np.where(growth > 1, np.ceil(np.round(kept * growth * scale, 6)) / scale, kept)
        own[side] = np.where(by_hand, np.maximum(grown, given) * sensitive, given)
    for name, holds in (
        ("weights", np.True_),
        ("lower", old.lower[source] <= new.values),
        ("upper", old.upper[source] >= new.values),
    ):
        # If the new file has none of these, the old ones were set by hand.
        if np.isnan(getattr(new, name)).all():
            own[name] = np.where(exists & holds, getattr(old, name)[source], np.nan)
    table = replace(
        new,
        dimensions=tuple(map(_named_like, new.dimensions, old.dimensions)),
        status=status,
        reasons=np.where(by_hand, old.reasons[source], new.reasons),
        directions=np.where(exists, old.directions[source], np.int8(Direction.ANY)),
        exempt=exists & old.exempt[source],
        policy=replace(
            old.policy,
            decimals=new.policy.decimals if old.policy.decimals is None else old.policy.decimals,
            absorb=old.policy.absorb or new.policy.absorb,
        ),
        **own,
    )
    # The level of a zero is no guide to that of a value.
    afresh = sensitive & (before == 0) & (new.values != 0)
    table = with_manual_levels(table, afresh, parse_rules(rules))
    return table, _notes(old, new, by_hand, sensitive)


def code_changes(old: Table, new: Table) -> list[str]:
    """For each dimension, the codes that have values in only one of the tables."""
    notes = []
    for axis, dimension in enumerate(new.dimensions):
        before, after = _codes_with_values(old, axis), _codes_with_values(new, axis)
        for words, these, those in (("New in", after, before), ("Gone from", before, after)):
            if codes := [code for code in these if code not in those]:
                more = f" and {len(codes) - _LISTED_CODES:,} more" * (len(codes) > _LISTED_CODES)
                notes.append(f"{words} {dimension.name}: {', '.join(codes[:_LISTED_CODES])}{more}.")
    return notes or ["The codes are the same as before."]


def _sources(old: Table, new: Table) -> Ints:
    """For each new cell, the old one with the same codes, or -1."""
    source = np.zeros(1, dtype=np.int64)
    for before, after in zip(old.dimensions, new.dimensions, strict=True):
        found = np.array([before.positions.get(code, -1) for code in after.codes])
        lost = np.logical_or.outer(source < 0, found < 0)
        source = np.where(lost, -1, np.add.outer(source * len(before), found)).ravel()
    return source


def _named_like(new: Dimension, old: Dimension) -> Dimension:
    labels = dict(zip(old.codes, old.labels, strict=True))
    kept = (labels.get(code) or label for code, label in zip(new.codes, new.labels, strict=True))
    return replace(new, name=old.name, labels=tuple(kept))


def _codes_with_values(table: Table, axis: int) -> dict[str, None]:
    filled = np.moveaxis((table.status != Status.EMPTY).reshape(table.shape), axis, 0)
    codes = table.dimensions[axis].codes
    return {codes[at]: None for at in np.flatnonzero(filled.reshape(len(codes), -1).any(axis=1))}


def _notes(old: Table, new: Table, by_hand: Flags, sensitive: Flags) -> list[str]:
    notes, marks = [], np.count_nonzero(old.reasons == Reason.MANUAL)
    if marks:
        lost = "; the other cells are empty or gone" if by_hand.sum() < marks else ""
        notes.append(
            f"{by_hand.sum():,} of the {marks:,} marks made by hand were kept{lost}. "
            "Their protection levels grow with the values, and never shrink."
        )
    if (waived := by_hand & ~sensitive & (new.status == Status.SENSITIVE)).any():
        notes.append(
            f"The new data make {new.cell_names(np.flatnonzero(waived))} sensitive, but a "
            "cell that was marked safe or frozen by hand keeps its mark and is not protected."
        )
    return notes
