"""Compiled coordinate descent on inner cells. Importing this module loads Numba, which is slow."""

from ctagui.arrays import Floats, Ints
from ctagui.solve.compiling import compiled


@compiled
def descend(
    values: Floats,
    terms: tuple[Ints, Ints, Floats],
    limits: tuple[Floats, Floats],
    costs: tuple[Floats, Floats],
    moments: tuple[Floats, Floats, Floats],
) -> int:
    """Move each inner cell by whole units while that pays, and return the number of moves.

    Args:
        values: The entries, which are changed in place.
        terms: The starts, entries and coefficients of the inner cells' columns.
        limits: Each entry's bounds, which it never leaves.
        costs: Each entry's weights on its size and on its square.
        moments: Their errors, also changed in place; each inner cell's effect on them; and the
            penalty on each error's size.
    """
    (starts, entries, factors), (low, high), (linear, squares) = terms, limits, costs
    (errors, effects, penalties), moves = moments, 0
    for cell in range(len(starts) - 1):
        for step in (1.0, -1.0):
            size = 1.0
            while size >= 1:
                move, loss, noise = step * size, 0.0, 0.0
                for moment in range(len(errors)):
                    after = errors[moment] + move * effects[cell, moment]
                    loss += penalties[moment] * (abs(after) - abs(errors[moment]))
                for term in range(starts[cell], starts[cell + 1]):
                    entry = entries[term]
                    old = values[entry]
                    new = old + move * factors[term]
                    if not low[entry] <= new <= high[entry]:
                        loss = 0.0
                        break
                    part = linear[entry] * (abs(new) - abs(old))
                    part += squares[entry] * (new - old) * (new + old)
                    loss, noise = loss + part, noise + 1e-9 * abs(part)
                if loss >= -noise:
                    size /= 4
                    continue
                for moment in range(len(errors)):
                    errors[moment] += move * effects[cell, moment]
                for term in range(starts[cell], starts[cell + 1]):
                    values[entries[term]] += move * factors[term]
                size, moves = 2 * size, moves + 1
    return moves
