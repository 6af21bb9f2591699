import numpy as np
import pytest

from ctagui.examples import EXAMPLES
from ctagui.problem.problem import Status
from ctagui.problem.quality import measure_usefulness
from tests.runs import run_protection


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_each_example_has_sensitive_cells_that_can_be_protected(example):
    job = example.make()
    assert np.array_equal(job.table.values, example.make().table.values)
    assert np.count_nonzero(job.table.status == Status.SENSITIVE) >= 3
    run = run_protection(job.table, job.settings)
    assert run.status == "safe" and run.table.policy.preset == "release"
    others = measure_usefulness(run.problem, run.relative_changes)
    assert others.largest < 0.2 and others.steady >= 0.9 * others.cells
