"""Compiles inner loops with Numba, which is slow to import and so is loaded on another thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, wraps
from typing import Any, TypeVar, cast

from ctagui.solve.clock import in_background

Function = TypeVar("Function", bound=Callable[..., Any])

# Bounds may be infinite, so Numba must not assume otherwise.
_OPTIONS = {"fastmath": {"nsz", "contract", "reassoc", "nnan", "arcp"}, "error_model": "numpy"}
# Two threads that import Numba at once can deadlock.
_LOADING = threading.Lock()


def inlined(function: Function) -> Function:
    import numba

    return cast(
        Function,
        numba.njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function),
    )


def compiled(function: Function) -> Function:
    """Keep the machine code beside the source or in the user's cache, if either can be written."""
    import numba

    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def loaded_in_background(load: Callable[[], Function]) -> Callable[[], Future[Function]]:
    """Make the first call start `load`, which imports a compiled function and calls it once."""

    def load_alone() -> Function:
        with _LOADING:
            return load()

    @cache
    @wraps(load, assigned=("__name__", "__doc__"))
    def start() -> Future[Function]:
        return in_background(load_alone)

    return start
