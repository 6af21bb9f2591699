"""Which solvers work on this computer."""

from functools import cache

from ctagui.solve.settings import SOLVER_NAMES, Solver


@cache
def unavailable_reason(solver: Solver) -> str | None:
    """None if the solver can be used, else a sentence for the user. This loads the solver."""
    try:
        from ctagui.solve.integer import empty_model

        empty_model(solver)
    except Exception as error:  # noqa: BLE001 (python-mip raises many kinds)
        if solver == "gurobi":
            missing = isinstance(error, FileNotFoundError | ImportError)
            return "Gurobi is not installed." if missing else "Gurobi has no valid licence."
        return f"{SOLVER_NAMES[solver]} could not be loaded: {error}"
    return None
