"""Where an error is within a level."""

from collections.abc import Callable

import numpy as np

from problems.solution import Array


def intervals_within(
    grid: Array, on_grid: Array, level: float, errors: Callable[[Array], Array]
) -> list[tuple[float, float]]:
    def crossing(index: int) -> float:
        """Regula falsi in logarithms, where the error is nearly a straight line."""
        place, excess = np.log(abs(grid[index : index + 2])), np.log(on_grid[index : index + 2] / level)
        for _ in range(6):
            guess = (place[0] * excess[1] - place[1] * excess[0]) / (excess[1] - excess[0])
            found = np.log(errors(np.sign(grid[:1]) * np.exp(guess))[0] / level)
            if abs(found) < 2e-3:
                break
            side = int(found * excess[0] < 0)
            place[side], excess[side] = guess, found
            excess[1 - side] *= 0.8
        return float(np.sign(grid[0]) * np.exp(guess))

    inside = on_grid <= level
    ends = [crossing(int(index)) for index in np.flatnonzero(inside[1:] != inside[:-1])]
    ends = [float(grid[0])] * bool(inside[0]) + ends + [float(grid[-1])] * bool(inside[-1])
    return list(zip(ends[::2], ends[1::2], strict=True))
