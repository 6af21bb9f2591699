"""The part that each cell plays in one step of a run."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ctagui.arrays import Codes
from ctagui.problem.problem import Status
from ctagui.report.run_progress import Step
from ctagui.solve.process.events import RELAXING_STAGE
from ctagui.table.table import Table


class Part(IntEnum):
    NONE = 0
    FIXED = 1
    CURRENT = 2
    RELAXED = 3


def parts_in_step(steps: Sequence[Step], at: int, table: Table, member: int) -> Codes | None:
    """Return each cell's Part in the step at that position, or None if its cells are not known.

    Args:
        member: The position of the table among those that the steps have cells of.
    """
    step = steps[at]
    if member >= len(step.members):
        return None
    # Only in this stage are the directions of the later clusters left open.
    is_relaxing = step.stage == RELAXING_STAGE
    others = Part.RELAXED if is_relaxing else Part.FIXED
    parts = np.where(table.status == Status.SENSITIVE, others, Part.NONE).astype(np.int8)
    for earlier in steps[:at] if is_relaxing else ():
        if earlier.stage == step.stage and earlier.number < step.number and earlier.members:
            parts[earlier.members[member]] = Part.FIXED
    parts[step.members[member]] = Part.CURRENT
    parts[table.status == Status.EMPTY] = Part.NONE
    return parts
