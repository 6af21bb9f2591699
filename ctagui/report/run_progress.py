"""A run's events, sorted into the steps and series that the run panel shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ctagui.arrays import Ints
from ctagui.solve.outcome import relative_gap
from ctagui.solve.process.events import (
    Backtrack,
    Bound,
    ClusterFinished,
    ClusterStarted,
    Event,
    SafeTable,
    Stage,
)


@dataclass
class Step:
    """One cluster, or a stage if `number` is 0. `ended` is None while it runs.

    A stage that takes all its cells at once is its own cluster, and then `of` is 1.

    Attributes:
        distance: Of the last safe table that was found in this step, if any was.
    """

    stage: str
    began: float
    number: int = 0
    of: int = 0
    cells: int = 0
    state: str = ""
    distance: float | None = None
    ended: float | None = None
    members: tuple[Ints, ...] = field(default=(), compare=False, repr=False)


@dataclass
class Progress:
    """Each series is a list of (seconds, value)."""

    steps: list[Step] = field(default_factory=list)
    distances: list[tuple[float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    objectives: list[tuple[float, float]] = field(default_factory=list)
    backtracks: list[float] = field(default_factory=list)
    _event_count: int = 0
    _stage: Step | None = None
    _cluster: Step | None = None

    @property
    def gap(self) -> float | None:
        if not (self.distances and self.bounds):
            return None
        return relative_gap(self.distances[-1][1], self.bounds[-1][1])

    @property
    def _is_stage_new(self) -> bool:
        return self.steps[-1] is self._stage and self._cluster is not self._stage

    def update(self, events: Sequence[Event]) -> "Progress":
        """Take in the events that have been added since the last call."""
        for event in events[self._event_count :]:
            self._event_count += 1
            self._add_event(event)
        return self

    def _add_event(self, event: Event) -> None:
        now = event.seconds
        match event:
            case Stage(name):
                for step in (self._stage, self._cluster):
                    if step and step.ended is None:
                        step.ended = now
                self._stage = Step(name, now)
                self.steps.append(self._stage)
            case ClusterStarted(1, 1, cells) if self._stage and self._is_stage_new:
                self._cluster = self._stage
                self._cluster.of, self._cluster.cells = 1, cells
                self._cluster.members = event.members
            case ClusterStarted(number, of, cells):
                stage = self._stage.stage if self._stage else ""
                self._cluster = Step(stage, now, number, of, cells, members=event.members)
                self.steps.append(self._cluster)
            case ClusterFinished(_, state, objective) if self._cluster:
                self._cluster.state, self._cluster.ended = state, now
                # A step that polishes a safe table has its distance, which is drawn already.
                if objective is not None and state not in ("improved", "unchanged"):
                    self.objectives.append((now, objective))
            case Backtrack():
                self.backtracks.append(now)
                if self._cluster:
                    self._cluster.state, self._cluster.ended = "backtrack", now
            case Bound(value):
                self.bounds.append((now, value))
            case SafeTable(distance):
                self.distances.append((now, distance))
                if self.steps:
                    self.steps[-1].distance = distance
