"""A deadline that the supervisor and the solver process share."""

import threading
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Clock:
    deadline: float

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def timeout(self) -> float:
        """The time left, in the range that a thread can be asked to wait."""
        return min(max(self.left, 0), threading.TIMEOUT_MAX / 2)

    def share(self, part: float) -> "Clock":
        """A clock that runs out after this part of the time left."""
        return self.at_most(self.left * part)

    def at_most(self, seconds: float) -> "Clock":
        return Clock(min(self.deadline, time.monotonic() + seconds))
