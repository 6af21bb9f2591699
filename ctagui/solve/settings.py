"""How to solve. These defaults serve the window, the command line and scripts alike."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from ctagui.errors import InputError

Method: TypeAlias = Literal["auto", "fix-and-relax", "branch-and-cut"]
Solver: TypeAlias = Literal["cbc", "highs", "gurobi"]
Partition: TypeAlias = Literal["random", "structure"]

METHODS: tuple[Method, ...] = get_args(Method)
SOLVERS: tuple[Solver, ...] = get_args(Solver)
PARTITIONS: tuple[Partition, ...] = get_args(Partition)
SOLVER_NAMES: dict[Solver, str] = {"cbc": "CBC", "highs": "HiGHS", "gurobi": "Gurobi"}


@dataclass(frozen=True)
class Settings:
    """Options of one run.

    Attributes:
        time_limit: Seconds of wall clock for the whole solve.
        gap: Stop once the table is proved to be within this percentage of the best possible.
        clusters, partition: How `fix-and-relax` splits the sensitive cells.
    """

    method: Method = "auto"
    solver: Solver = "highs"
    time_limit: float = 60.0
    gap: float = 1.0
    clusters: int = 10
    partition: Partition = "random"
    seed: int = 1

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("solver", SOLVERS), ("partition", PARTITIONS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"the {name} must be one of {', '.join(choices)}, not '{value}'")
        if not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit}")
        if not 0 <= self.gap <= 100:
            raise InputError(f"the gap must be from 0 to 100 percent, not {self.gap}")
        if self.clusters < 1:
            raise InputError(f"there must be at least one cluster, not {self.clusters}")
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}")
