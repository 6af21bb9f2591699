"""Why a problem has no safe table, in terms of cells."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Relaxation:
    """A frozen or bounded cell that is in the way, and the value it must be allowed to take."""

    cell: int
    value: float


@dataclass(frozen=True)
class Conflict:
    """Sensitive cells that cannot be protected, and relaxations that together would allow it.

    `relaxations` is empty when none was found, as when only empty cells could give way.
    """

    unprotectable: tuple[int, ...]
    relaxations: tuple[Relaxation, ...]
