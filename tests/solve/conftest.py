import pytest

from ctagui.solve.bounds.column_generation.annealer import compiled_flips
from ctagui.solve.heuristics.finishing.finish import compiled_descent
from ctagui.solve.heuristics.local_search.annealing import compiled_chains


@pytest.fixture(autouse=True, scope="session")
def _compiled():
    """Compile beforehand, or a quick test would leave the compiler's thread behind."""
    compiled_chains().result()
    compiled_descent().result()
    compiled_flips().result()
