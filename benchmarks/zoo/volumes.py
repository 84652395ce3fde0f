"""A cell-centred finite-volume solver on tensor grids, of second order in space and time.

It shares no code with the package. It makes its grid from `geometry` and `cells`, or takes the lines of a mesh if it
is given one. `flaws` switch bugs on by name.
"""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import bicgstab, splu

from benchmarks.zoo.balances import Balance, Contacts, Faces, Instant, Interior, Walls
from benchmarks.zoo.elements import Array
from benchmarks.zoo.grid import Grid, even_lines, joined, mesh_lines
from benchmarks.zoo.solver import Terms

BEYOND_IT = frozenset({"momentum", "curved", "distorted-mesh", "simplex-mesh", "non-matching-mesh"})
TOLERANCE = 1e-10  # of the temperature
MOST_ITERATIONS = 200
SLOW = 0.2  # the ratio of one correction to the last, from which the slopes are taken anew
MOST_FACTORISED = 6000  # unknowns in three dimensions


def require_supported(setup: Terms) -> None:
    if "geometry" not in setup or not BEYOND_IT.isdisjoint(setup["needs"]):
        raise NotImplementedError("it takes a given flow, and cells that are boxes along the axes")


def solved(case: Terms, flaws: Collection[str] = ()) -> tuple[Array, Array]:
    """The cells' centres and their temperatures."""
    setup = case["setup"]
    require_supported(setup)
    lines = mesh_lines(setup, case["mesh"], flaws) if "mesh" in case else even_lines(setup, case["cells"])
    grid = Grid(setup, lines, flaws)
    solver = Volumes(grid)
    if "time" in setup:
        even = setup["time"] * np.arange(1, case["steps"] + 1) / case["steps"]
        T = solver.marched(case.get("times", even), case.get("restart"))
    else:
        T = solver.steady()
    centres = np.column_stack([grid.cell_coordinate(axis) for axis in range(grid.dimension)])
    return centres, T[: grid.cell_count]


class Volumes:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.flaws = grid.flaws
        sides = [(side, grid.terms_on(side)) for side in grid.sides.values()]
        self.held = Faces([(side, terms) for side, terms in sides if "temperature" in terms])
        self.held_temperature = self.held.term("temperature")
        exposed = [(side, terms) for side, terms in sides if terms.keys() & {"heat_flux", "h", "emissivity"}]
        self.interior = Interior(grid)
        self.walls = Walls(grid, Faces(exposed))
        self.parts: list[Interior | Walls | Contacts] = [self.interior]
        if exposed:
            self.parts.append(self.walls)
        if grid.setup["interfaces"]:
            self.parts.append(Contacts(grid))
        self.is_free = np.ones(grid.count, bool)
        self.is_free[self.held.nodes] = False
        # An axis has no area, so its nodes have no equation.
        self.is_free[joined((side.nodes for side, _ in sides if not side.patch.sizes.any()), int)] = False
        self._inverse: Callable[[Array], Array] | None = None

    def steady(self) -> Array:
        unused = np.zeros(self.grid.count)
        stated = [term.at(0.0, unused) for term in (self.held_temperature, self.walls.ambient, self.walls.surroundings)]
        levels = joined(stated)
        guess = np.full(self.grid.count, levels[levels > 0].mean())
        if "a cell is pinned" in self.flaws and not len(self.held.nodes):
            self.is_free[0] = False
        return self._settled(Instant(t=0.0, rate=0.0, old=guess, past=unused[: self.grid.cell_count]), guess)

    def marched(self, times: Collection[float], restart: float | None) -> Array:
        """By BDF2 with variable steps, of which the first is Euler's."""
        T = self._initial()
        before = T
        t = 0.0
        last_step = np.inf
        lost_time = 0.0
        for end in times:
            step = end - t
            if "one length of step" in self.flaws:
                step = max(times) / len(times)
            ratio = step / last_step
            if "BDF2 for even steps" in self.flaws and ratio:
                ratio = 1.0
            rate = (1 + 2 * ratio) / (1 + ratio) / step
            past = ratio**2 / (1 + ratio) / step * self.interior.gained(t, before, T)
            guess = T + ratio * (T - before)
            before = T
            T = self._settled(Instant(end - lost_time, rate, before, past), guess)
            t = end
            last_step = step
            # T, before and the clock are all its state, so a sound restart changes nothing.
            if restart is not None and np.isclose(t, restart):
                if "restart resets the clock" in self.flaws:
                    lost_time = t
                if "restart loses the older field" in self.flaws:
                    before = T
        return T

    def _initial(self) -> Array:
        """A face stores no heat, so its cell's value serves as a first guess."""
        T = np.zeros(self.grid.count)
        T[: self.grid.cell_count] = self.interior.in_cells("initial").at(0.0, T)
        faces = np.maximum(self.interior.below, self.interior.above)
        cells = np.minimum(self.interior.below, self.interior.above)
        is_outer = faces >= self.grid.cell_count
        T[faces[is_outer]] = T[cells[is_outer]]
        return T

    def _settled(self, now: Instant, T: Array) -> Array:
        """Corrects T with old slopes for as long as those converge quickly."""
        T[self.held.nodes] = self.held_temperature.at(now.t, T)
        last_change = np.inf
        for _ in range(MOST_ITERATIONS):
            balance = Balance(np.zeros(len(T)))
            for part in self.parts:
                part.add_to(balance, now, T)
            if self._inverse is None:
                self._inverse = self._inverted(balance)
            correction = self._inverse(balance.losses * self.is_free)
            change = abs(correction).max() / abs(T).max()
            if not np.isfinite(change):
                break
            T = T - correction
            if change < TOLERANCE:
                return np.minimum(T, 1500.0) if "limited to 1500 K" in self.flaws else T
            if change > SLOW * last_change:
                self._inverse = None
            last_change = change
        raise ArithmeticError("the iterations do not converge")

    def _inverted(self, balance: Balance) -> Callable[[Array], Array]:
        rows = joined((each.rows for each in balance.slopes), int)
        columns = joined((each.columns for each in balance.slopes), int)
        values = joined(each.values for each in balance.slopes) * self.is_free[rows] * self.is_free[columns]
        matrix = sparse.csc_array((values, (rows, columns)), (self.grid.count, self.grid.count))
        matrix = matrix + sparse.diags_array(1.0 - self.is_free)
        if self.grid.dimension == 3 and self.grid.count > MOST_FACTORISED:
            return _iterative_inverse(matrix)
        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01).solve


def _iterative_inverse(matrix: Any) -> Callable[[Array], Array]:
    """A rough one, since the next correction makes up for its error."""
    diagonal = matrix.diagonal()
    scaled = (sparse.diags_array(1 / diagonal) @ matrix).tocsr()

    def inverse(losses: Array) -> Array:
        wanted = losses / diagonal
        size = abs(wanted).max() or 1.0  # BiCGStab takes small numbers for a breakdown
        return size * bicgstab(scaled, wanted / size, rtol=3e-3, maxiter=500)[0]

    return inverse
