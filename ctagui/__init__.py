"""Protect statistical tables by controlled tabular adjustment.

The names in `__all__` are the whole public interface; docs/python-api.md describes them.
"""

from typing import TYPE_CHECKING

from ctagui.errors import CtaError, InputError, OutputError, SolverError
from ctagui.version import __version__

if TYPE_CHECKING:
    from ctagui.api import Audit, Job, Progress, Result, audit, protect, read, write

__all__ = [
    "Audit",
    "CtaError",
    "InputError",
    "Job",
    "OutputError",
    "Progress",
    "Result",
    "SolverError",
    "__version__",
    "audit",
    "protect",
    "read",
    "write",
]


def __getattr__(name: str) -> object:
    # NumPy and SciPy load on first use, so that `ctagui --help` answers at once.
    if name not in __all__:
        raise AttributeError(f"module 'ctagui' has no attribute '{name}'")
    from ctagui import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
