"""Subtotals that count as ordinary categories are suspected, and unrelated figures are not."""

from dataclasses import replace

import numpy as np
import pytest

from ctagui import examples
from ctagui.table.additivity import recompute_totals
from ctagui.table.dimension import Dimension
from ctagui.table.subtotals import suspected_subtotals
from ctagui.table.table import Table


def table_of(rows):
    inner = np.array(list(rows.values()), dtype=float)
    columns = Dimension.flat("size", [f"s{at}" for at in range(inner.shape[1])])
    blank = Table.blank([Dimension.flat("area", rows), columns])
    values = np.pad(inner, [(1, 0), (1, 0)]).ravel()
    return recompute_totals(replace(blank, values=values, status=np.zeros_like(blank.status)))


def suspects(rows):
    codes = ["Total", *rows]
    return {
        codes[found.category]: " ".join(codes[part] for part in found.parts)
        for found in suspected_subtotals(table_of(rows))
        if found.axis == 0
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            {"West": [3160, 7040], "a": [60, 2310], "b": [1480, 2650], "c": [1630, 2070]}
            | {"East": [940, 1720], "d": [610, 790], "e": [320, 940]},
            {"West": "a b c", "East": "d e"},
        ),
        (
            {"a": [1212, 377, 5120], "p": [90, 4100, 733], "b": [2731, 958, 311]}
            | {"q": [7004, 61, 1999], "ab": [3900, 1300, 5400]},
            {"ab": "a b"},
        ),
        (
            {"a": [1, 4, 2], "b": [5, 1, 6], "ab": [6, 5, 8]}
            | {"c": [3, 0, 7], "d": [1, 9, 2], "cd": [4, 9, 9]},
            {"ab": "a b", "cd": "c d"},
        ),
        ({"a": [1], "b": [2], "Subtotal": [3], "c": [7]}, {"Subtotal": "a b"}),
        (
            {"B": [1], "C": [4], "D": [2], "F": [6], "B-D": [7], "C-F": [12], "B+F": [7]},
            {"B-D": "B C D", "C-F": "C D F", "B+F": "B F"},
        ),
        ({"C10": [5], "C11": [2], "C12": [9], "C10-12": [18]}, {"C10-12": "C10 C11 C12"}),
        ({"Trade": [50], "of which cars": [20], "Mining": [9]}, {"Trade": "of which cars"}),
        ({"North": [50, 3], "East": [20, 8], "North-East": [95, 40]}, {}),
        ({"a": [1, 2], "b": [2, 1], "c": [3, 3], "d": [1, 1]}, {}),
        ({"a": [0, 0], "b": [0, 0], "c": [0, 0]}, {}),
    ],
)
def test_what_is_suspected(rows, expected):
    assert suspects(rows) == expected


def test_a_scattered_sum_among_many_codes():
    figures = np.random.default_rng(1).integers(1, 90_000, (100, 4))
    figures[40] = figures[[3, 17, 62, 99]].sum(axis=0)
    assert suspects({f"c{at}": row for at, row in enumerate(figures)}) == {"c40": "c3 c17 c62 c99"}


@pytest.mark.parametrize("base", [1, 10])
def test_random_tables_seldom_raise_an_alarm(base):
    random, alarms = np.random.default_rng(0), 0
    for _ in range(100):
        count, width = random.integers(3, 12), random.integers(1, 7)
        means = random.lognormal(random.uniform(0, 6), 1, (count, 1)) * np.ones(width)
        figures = random.poisson(means) * base
        alarms += bool(suspects({f"c{at}": row for at, row in enumerate(figures)}))
    assert alarms <= 2


@pytest.mark.parametrize("make", [examples.turnover, examples.farmland, examples.admissions])
def test_the_examples_raise_no_alarm(make):
    assert suspected_subtotals(make().table) == []


def test_rounded_subtotals_far_from_their_many_parts_are_suspected():
    parts = np.random.default_rng(1).integers(3_000, 900_000, (21, 6))
    rows = {f"r{chr(97 + at)}": row for at, row in enumerate(parts)}
    names = list(rows)
    rows |= {"upland": parts[:11].sum(axis=0), "lowland": parts[11:].sum(axis=0)}
    rounded = {name: np.round(row, -2) for name, row in rows.items()}
    assert suspects(rounded) == {"upland": " ".join(names[:11]), "lowland": " ".join(names[11:])}
