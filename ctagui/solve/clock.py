"""A deadline that the supervisor and the solver process share."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Clock:
    deadline: float

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    def share(self, part: float) -> "Clock":
        """A clock that runs out after this part of the time left."""
        return Clock(self.deadline - max(self.left, 0) * (1 - part))

    def at_most(self, seconds: float) -> "Clock":
        return Clock(min(self.deadline, time.monotonic() + seconds))
