"""What a run reports as it goes. Projects store these by class and field name."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ctagui.arrays import Ints

ClusterState: TypeAlias = Literal["solved", "improved", "unchanged", "timeout", "infeasible"]
# The stage in whose steps later clusters are relaxed.
RELAXING_STAGE = "Fix-and-relax"


@dataclass(frozen=True, kw_only=True)
class Event:
    """`seconds` counts from the start of the run."""

    seconds: float = 0.0


@dataclass(frozen=True)
class Stage(Event):
    """A new part of the method begins; `name` is written for the user."""

    name: str


@dataclass(frozen=True)
class ClusterStarted(Event):
    """Step `step` of `steps`, counted from 1 in each stage, takes up `cells` sensitive cells.

    Attributes:
        members: For each table, the cells of the cluster, or all those of the region. While linked
            tables are solved they are in the release's order; a run has only its own table's.
            Projects do not store them, and a very long run keeps only those of its first steps.
    """

    step: int
    steps: int
    cells: int
    members: tuple[Ints, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class ClusterFinished(Event):
    """The last step started has ended. Its objective is neither a bound nor a safe table."""

    step: int
    state: ClusterState
    objective: float | None


@dataclass(frozen=True)
class Backtrack(Event):
    """Step `step` had no solution, so its cluster joins the one before."""

    step: int


@dataclass(frozen=True)
class Bound(Event):
    """A dual bound: no safe table has a smaller distance."""

    value: float


@dataclass(frozen=True)
class SafeTable(Event):
    """A new incumbent has passed the audit. The finishing step's may be further away."""

    distance: float
    is_final: bool = False
