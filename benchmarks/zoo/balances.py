"""The parts of the finite-volume solver's heat balance. Each adds what it takes from a node, and that loss's slopes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from benchmarks.zoo.elements import GAUSS, Array
from benchmarks.zoo.grid import HIGH, Grid, Side, joined
from benchmarks.zoo.solver import SIGMA, Terms
from benchmarks.zoo.terms import Patch, Term

NUDGE = 1e-5  # of a temperature or a cell's width, for a slope by differences


@dataclass(frozen=True, eq=False)
class Instant:
    """The time to solve for. At it, ∂H/∂t is `rate` times the enthalpy gained since the field `old`, less `past`."""

    t: float
    rate: float
    old: Array
    past: Array  # for each cell


@dataclass(frozen=True, eq=False)
class Slopes:
    rows: Array
    columns: Array
    values: Array


@dataclass(eq=False)
class Balance:
    """The slopes leave out those of most properties, which costs iterations but no accuracy."""

    losses: Array
    slopes: list[Slopes] = field(default_factory=list)

    def take(self, nodes: Array, heat: Array) -> None:
        self.losses += np.bincount(nodes, heat, len(self.losses))

    def slope(self, rows: Array, columns: Array, values: Array) -> None:
        self.slopes.append(Slopes(rows, columns, values))


def _component(value: str | list[str], axis: int) -> str:
    return value if isinstance(value, str) else value[axis]


class Interior:
    """Conduction, flow, storage and sources."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.regions: dict[str, Terms] = grid.setup["regions"]
        links = grid.links
        self.cells = np.arange(grid.cell_count)
        self.volumes = joined(patch.sizes for patch in grid.cells.values())
        self.storing_volumes = self.volumes
        if "storage at the outer radius" in grid.flaws and grid.setup["coordinates"] == "axisymmetric":
            self.storing_volumes = self.volumes * grid.extent(1)[HIGH] / grid.cell_coordinate(1)
        self.below = joined((each.below for each in links), int)
        self.above = joined((each.above for each in links), int)
        self.axes = joined((np.full(each.below.size, each.axis) for each in links), int)
        self.shares = joined(each.shares for each in links)
        self.openings = joined(each.patch.sizes / each.distances for each in links)
        self.conductivity = Term(
            [(_component(self.regions[each.region]["conductivity"], each.axis), each.patch) for each in links]
        )
        self.density = self.in_cells("density")
        self.heat_capacity = self.in_cells("heat_capacity")
        self.source = self.in_cells("source")
        self.velocity = []
        if any("velocity" in terms for terms in self.regions.values()):
            self.velocity = [self.in_cells("velocity", axis) for axis in range(grid.dimension)]
        self.widths = [grid.cell_widths(axis) for axis in range(grid.dimension)]
        self.viscosity = self.in_cells("viscosity")
        self.shear = []
        if any("viscosity" in terms for terms in self.regions.values()):
            axes = range(grid.dimension)
            self.shear = [[self._velocity_slope(part, axis) for axis in axes] for part in axes]

    def in_cells(self, key: str, axis: int = 0) -> Term:
        patches = self.grid.cells
        return Term([(_component(self.regions[name].get(key, "0.0"), axis), patches[name]) for name in patches])

    def _velocity_slope(self, part: int, axis: int) -> _Difference:
        step = NUDGE * self.widths[axis].min()

        def shifted(shift: float) -> Term:
            formulas = []
            for name, patch in self.grid.cells.items():
                coordinates = list(patch.coordinates)
                coordinates[axis] = coordinates[axis] + shift
                formula = _component(self.regions[name].get("velocity", "0.0"), part)
                formulas.append((formula, Patch(tuple(coordinates), patch.sizes)))
            return Term(formulas)

        return _Difference(shifted(step), shifted(-step), 2 * step)

    def add_to(self, balance: Balance, now: Instant, T: Array) -> None:
        own = T[: len(self.cells)]
        per_volume = self.density.at(now.t, own) * self.heat_capacity.at(now.t, own)
        self._add_transport(balance, now.t, T, self.volumes * per_volume)
        source = self.source.at(now.t, own)
        slopes = self.storing_volumes * per_volume * now.rate
        if self.source.is_nonlinear:
            slopes -= self.volumes * (self.source.at(now.t, own * (1 + NUDGE)) - source) / (own * NUDGE)
        if self.shear:
            heating = self._viscous_heating(now.t, own)
            if "viscous heating overwrites" in self.grid.flaws:
                source[heating > 0] = 0
            source += heating
        stored = now.rate * self.gained(now.t, now.old, T) - now.past
        balance.losses[: len(own)] += stored - self.volumes * source
        balance.slope(self.cells, self.cells, slopes)

    def gained(self, t: float, old: Array, new: Array) -> Array:
        """Each cell's enthalpy. With c(T) at the end of a step alone, a sudden start would cost an order."""
        start = old[: len(self.cells)]
        rise = new[: len(self.cells)] - start
        points = GAUSS if self.heat_capacity.is_nonlinear else GAUSS[:1]
        heat_capacity = sum(self.heat_capacity.at(t, start + share * rise) for share in points) / len(points)
        return self.storing_volumes * self.density.at(t, start) * heat_capacity * rise

    def _add_transport(self, balance: Balance, t: float, T: Array, capacities: Array) -> None:
        """A link takes heat from each of its nodes in proportion to the rise from the one below to the one above."""
        lower = T[self.below]
        rises = T[self.above] - lower
        conductances = self.openings * self.conductivity.at(t, lower + self.shares * rises)
        from_below = -conductances
        from_above = conductances
        if self.velocity:
            carried = np.zeros((len(self.velocity), len(T)))
            for axis, speed in enumerate(self.velocity):
                carried[axis, : len(capacities)] = capacities * speed.at(t, T) / self.widths[axis]
            from_below = from_below + carried[self.axes, self.below] * self.shares
            from_above = from_above + carried[self.axes, self.above] * (1 - self.shares)
        for nodes, factors in ((self.below, from_below), (self.above, from_above)):
            balance.take(nodes, factors * rises)
            balance.slope(nodes, self.above, factors)
            balance.slope(nodes, self.below, -factors)

    def _viscous_heating(self, t: float, T: Array) -> Array:
        shear = np.array([[slope.at(t, T) for slope in row] for row in self.shear])
        dissipation = (shear * (shear + shear.swapaxes(0, 1))).sum(axis=(0, 1))
        if (radius := self.grid.radius) is not None:  # a radial flow stretches each ring
            stretching = self.velocity[radius].at(t, T) / self.grid.cell_coordinate(radius)
            dissipation += 2 * self.grid.power * stretching**2
        if "shear of a channel" in self.grid.flaws:
            dissipation = shear[0, 1] ** 2
        if "shear without cross terms" in self.grid.flaws:
            dissipation = (shear**2).sum(axis=(0, 1))
        return self.viscosity.at(t, T) * dissipation


@dataclass(frozen=True)
class _Difference:
    ahead: Term
    behind: Term
    distance: float

    def at(self, t: float, T: Array) -> Array:
        return (self.ahead.at(t, T) - self.behind.at(t, T)) / self.distance


class Faces:
    """Some sides of regions, each with the terms that the set-up gives it."""

    def __init__(self, sides: Sequence[tuple[Side, Terms]]) -> None:
        self.sides = sides
        self.nodes = joined((side.nodes for side, _ in sides), int)
        self.areas = joined(side.patch.sizes for side, _ in sides)

    def term(self, key: str, absent: str = "0.0", index: int = 0) -> Term:
        return Term([(_component(terms.get(key, absent), index), side.patch) for side, terms in self.sides])

    def having(self, key: str) -> Array:
        return joined((np.full(side.nodes.size, key in terms) for side, terms in self.sides), bool)

    def radii(self, grid: Grid) -> Array:
        assert grid.radius is not None
        return joined(np.broadcast_to(side.patch.coordinates[grid.radius], side.nodes.shape) for side, _ in self.sides)


class Walls:
    """Fluxes, films and radiation."""

    def __init__(self, grid: Grid, faces: Faces) -> None:
        self.flaws = grid.flaws
        self.faces = faces
        self.flux = faces.term("heat_flux")
        self.h = faces.term("h")
        self.ambient = faces.term("ambient")
        self.emissivity = faces.term("emissivity")
        self.surroundings = faces.term("surroundings")
        self.film_areas = faces.areas
        if "film on a cylinder" in grid.flaws and grid.power == 2:
            self.film_areas = faces.radii(grid)
        self.radiating_areas = faces.areas
        if "radiation at the outer radius" in grid.flaws and grid.radius is not None:
            self.radiating_areas = faces.areas * (grid.extent(grid.radius)[HIGH] / faces.radii(grid)) ** grid.power

    def add_to(self, balance: Balance, now: Instant, T: Array) -> None:
        nodes = self.faces.nodes
        wall = T[nodes]
        films = self.film_areas * self.h.at(now.t, wall)
        emitting = self.radiating_areas * SIGMA * self.emissivity.at(now.t, wall)
        convected = films * (wall - self.ambient.at(now.t, wall))
        radiated = emitting * (wall**4 - self.surroundings.at(now.t, wall) ** 4)
        if "films only cool" in self.flaws:
            convected = np.maximum(convected, 0)
        if "radiation only cools" in self.flaws:
            radiated = np.maximum(radiated, 0)
        balance.take(nodes, convected + radiated - self.faces.areas * self.flux.at(now.t, wall))
        balance.slope(nodes, nodes, films + 4 * emitting * wall**3)


class Contacts:
    """Resistances, gaps and the heat that is released in them."""

    def __init__(self, grid: Grid) -> None:
        self.flaws = grid.flaws
        interfaces = grid.setup["interfaces"].values()
        self.first = Faces([(grid.sides_between(terms["between"])[0], terms) for terms in interfaces])
        self.second = Faces([(grid.sides_between(terms["between"])[1], terms) for terms in interfaces])
        self.resistance = self.first.term("resistance", absent="1.0")
        self.conducting_areas = self.first.areas * self.first.having("resistance")
        self.emissivities = [self.first.term("emissivities", absent="1.0", index=index) for index in (0, 1)]
        self.radiating_areas = self.first.areas * self.first.having("emissivities")
        self.heat = self.first.term("heat")
        self.heated_areas = self.first.areas
        if "contact heat at the outer radius" in grid.flaws and grid.radius is not None:
            outer = grid.extent(grid.radius)[HIGH]
            self.heated_areas = self.first.areas * (outer / self.first.radii(grid)) ** grid.power

    def add_to(self, balance: Balance, now: Instant, T: Array) -> None:
        ours = T[self.first.nodes]
        theirs = T[self.second.nodes]
        conductances = self.conducting_areas / self.resistance.at(now.t, ours)
        our_emissivity = self.emissivities[0].at(now.t, ours)
        their_emissivity = self.emissivities[1].at(now.t, theirs)
        reflected = self.first.areas / self.second.areas * (1 / their_emissivity - 1)
        exchanges = self.radiating_areas * SIGMA / (1 / our_emissivity + reflected)
        radiated = exchanges * (ours**4 - theirs**4)
        if "gaps radiate one way" in self.flaws:
            radiated = np.maximum(radiated, 0)
        passed = conductances * (ours - theirs) + radiated
        released = self.heated_areas * self.heat.at(now.t, ours)
        for nodes, sign in ((self.first.nodes, 1), (self.second.nodes, -1)):
            balance.take(nodes, sign * passed - released / 2)
            balance.slope(nodes, self.first.nodes, sign * (conductances + 4 * exchanges * ours**3))
            balance.slope(nodes, self.second.nodes, -sign * (conductances + 4 * exchanges * theirs**3))
