from dataclasses import replace

import numpy as np
import pytest

from ctagui.project.run_notes import result_notes
from ctagui.solve.process.events import ClusterFinished, Stage
from ctagui.solve.settings import Settings
from ctagui.table.policy import Policy
from tests.runs import regions, run_protection
from tests.tables import in_multiples


def notes_of(table):
    run = run_protection(table, Settings(time_limit=20))
    return run, [note for note in run.notes if note.kind == "broken-rounding"]


@pytest.mark.parametrize(("base", "cells"), [(5, 13), (100, 5), (0.5, 16)])
def test_a_rounded_input_gets_a_note_on_the_cells_that_it_gives_away(base, cells):
    run, [note] = notes_of(in_multiples(base, cells, level=1.4 * base))
    assert f"a multiple of {base}," in note and "unrounded table" in note
    assert note.cells == np.flatnonzero(run.adjusted != run.table.values).tolist()


@pytest.mark.parametrize(
    ("base", "cells", "level"),
    [(1, 40, 7), (5, 12, 7), (100, 4, 7), (5, 20, 10)],
    ids=["unrounded", "too few for 5", "too few for 100", "changed by multiples"],
)
def test_no_note_where_nothing_shows_or_chance_explains_it(base, cells, level):
    run, notes = notes_of(in_multiples(base, cells, level))
    assert run.changed_cells and not notes


def test_more_decimals_than_the_input_has_give_the_changes_away():
    _, [note] = notes_of(replace(in_multiples(1, 10, 1.25), policy=Policy(decimals=2)))
    assert "a multiple of 1," in note and "no more decimals" in note


def test_only_fix_and_relax_steps_that_stayed_out_of_time_are_counted():
    def notes(*events):
        run = replace(regions().runs[-1], events=events)
        return result_notes(run, np.zeros(len(run.table)))

    start, late = Stage("Fix-and-relax"), ClusterFinished(1, "timeout", None)
    assert not notes(start, late, ClusterFinished(1, "solved", 1), Stage("Branch-and-cut"), late)
    [note] = notes(start, late, ClusterFinished(2, "solved", 1))
    assert "out of time in 1 step," in note
