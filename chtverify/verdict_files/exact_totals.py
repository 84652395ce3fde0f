"""The exact heat flows and stored heat of a case, by quadrature of its reference's temperature.

Each integral is refined until it settles. Its error is what the last refinement changed, plus what the reference's
own error can have done to it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev, legendre

from chtverify.cases.case import Case
from compare.evaluate import evaluate_field
from problems.set_up.formulas import evaluated, variables_of
from problems.set_up.geometry import Block
from problems.set_up.measures import unit_area, unit_length, unit_volume
from problems.set_up.record import SetUp
from problems.solution import Array, Profile

STORED = "stored"
CONDUCTING = ("temperature", "heat_flux", "h", "emissivity", "periodic", "inflow_temperature")  # else it is adiabatic

SETTLED = 1e-9  # of an integral's gross value, at which its refinement stops
ROUGH = 5e-7  # of a gross heat flow. With a greater error, another way to it is tried
FINEST_LEVEL = {1: 5, 2: 3, 3: 1}  # by the number of coordinates. Each level halves every panel
GAUSS_POINTS = 8  # to a panel
SLOPE_DEGREE = 12  # of the polynomial whose slope gives a heat flux
ROUNDING = 4 * np.finfo(float).eps
CLEAR = 1e5  # a gross value that is this many times its error can serve as a scale
OFF_CENTRE = 0.382  # a share of a length or a time at which no symmetry or period is likely to give a zero
EARLIER_TIMES = 10  # at which to look for heat that has come and gone


@dataclass(frozen=True)
class ExactTotal:
    """A heat flow in W, conducted inwards, or the heat in J that has been stored since the start.

    `error` estimates the absolute error of `value`. `scale` is what a solver's error is measured against: the largest
    gross heat flow of the case, or the gross heat that moved. It is zero only if nothing happens in the case.
    `conductance`, in W/K across the adjacent regions, and `capacity`, in J/K, tell how it responds to a temperature.
    """

    value: float
    error: float
    scale: float
    conductance: float = 0.0
    capacity: float = 0.0


def exact_totals(case: Case, set_up: SetUp, names: Sequence[str] | None = None) -> dict[str, ExactTotal]:
    """For `names`, by default every boundary and `STORED`, on the set-up's own mesh. `case` is in SI units."""
    body = _Body(case, set_up)
    flows = {name: _boundary_flow(body, name) for name in set_up.boundaries}
    # An insulated body has no flow through its boundaries, so those inside it count too.
    inner_flows = [_inner_flow(body, block) for block in set_up.geometry.blocks]
    flow_scale = max(flow.size for flow in [*flows.values(), *inner_flows])

    totals = {}
    if set_up.time:
        stored = _refined(body, partial(_stored_heat, body))
        moved = stored.size
        if stored.gross <= CLEAR * stored.error:
            # The body is as it was at the start. Heat may have come and gone, or passed through it.
            moved = max(_most_heat_moved(body), flow_scale * set_up.time)
        totals[STORED] = ExactTotal(stored.net, stored.error, moved, capacity=_compute_capacity(body))
        # Once a transient has died out, only its mean flow is left to measure against.
        flow_scale = max(flow_scale, moved / set_up.time)

    for name, flow in flows.items():
        totals[name] = ExactTotal(flow.net, flow.error, flow_scale, _compute_boundary_conductance(body, name))
    return totals if names is None else {name: totals[name] for name in names}


def compute_largest_conductance(case: Case, set_up: SetUp) -> float:
    """Return the largest conductivity over depth of any block, in W/(m² K). `case` is in SI units."""
    body = _Body(case, set_up)
    faces = [_Face(block, 0, block.spans[0].stop) for block in set_up.geometry.blocks]
    return max(float(_compute_conductances(body, face, _face_rule(body, face, 0)[0]).max()) for face in faces)


@dataclass(frozen=True)
class _Integral:
    net: float = 0.0
    gross: float = 0.0  # of the absolute value
    error: float = 0.0

    @classmethod
    def of(cls, integrand: Profile, weights: Array) -> _Integral:
        net = weights @ integrand.values
        gross = weights @ abs(integrand.values)
        error = weights @ integrand.error + ROUNDING * gross
        return cls(float(net), float(gross), float(error))

    def __add__(self, other: _Integral) -> _Integral:
        return _Integral(self.net + other.net, self.gross + other.gross, self.error + other.error)

    @property
    def size(self) -> float:
        """The gross value, or zero if that may be all error."""
        return self.gross if self.gross > self.error else 0.0


@dataclass(frozen=True)
class _Face:
    """The surface in a block on which the coordinate `axis` has the value `place`."""

    block: Block
    axis: int
    place: float


@dataclass(frozen=True)
class _Body:
    """A case's temperature in the blocks of its set-up."""

    case: Case
    set_up: SetUp

    @property
    def dimension(self) -> int:
        """The number of a block's coordinates that the temperature depends on. They come first."""
        return len(self.case.problem.axes)

    @property
    def time(self) -> float:
        return self.set_up.time or 0.0

    @property
    def depths(self) -> Array:
        """The shares of a block's size, rising to 1, in which a thin layer of heat beside a face is looked for.

        In one dimension points are cheap, and a step at the start makes a layer as thin as the time is short.
        """
        count = 12 if self.dimension == 1 else 4
        return 4.0 ** np.arange(1 - count, 1)

    def at_time(self, time: float) -> _Body:
        return _Body(self.case.at_time(time), replace(self.set_up, time=time))

    def points(self, coordinates: Array) -> Array:
        return self.set_up.geometry.place(*coordinates.T)

    def kelvin(self, block: Block, coordinates: Array) -> Profile:
        case = self.case
        assert case.scales
        names = [name.replace(" ", "") for name in case.with_field.region_names]
        region = np.full(len(coordinates), names.index(block.region))
        points = self.points(coordinates)
        theta = evaluate_field(case.problem, None, case.scales.dimensionless(points), region, {})
        unit = case.unit("temperature")
        found = Profile(theta.values, theta.error).scaled(unit.factor_at(points), unit.offset)
        return Profile(found.values, found.error + ROUNDING * abs(found.values))


# Quadrature


def _refined(body: _Body, integral_at: Callable[[int], _Integral]) -> _Integral:
    """The integral on the first level that agrees with the one before it, or else on the finest."""
    fine = integral_at(0)
    for level in range(1, FINEST_LEVEL[body.dimension] + 1):
        coarse, fine = fine, integral_at(level)
        change = abs(fine.net - coarse.net)
        if change <= max(SETTLED * fine.gross, fine.error):
            break
    # Twice the change, because the error at a kink does not fall steadily.
    return replace(fine, error=fine.error + 2 * change)


def _gauss_rule(edges: Array, level: int) -> tuple[Array, Array]:
    """Points and weights for the panels between those edges, each halved `level` times."""
    cuts = np.unique([np.linspace(low, high, 2**level + 1) for low, high in pairwise(edges)])
    half_widths = np.diff(cuts)[:, None] / 2
    nodes, weights = legendre.leggauss(GAUSS_POINTS)
    return (cuts[:-1, None] + half_widths * (1 + nodes)).ravel(), (half_widths * weights).ravel()


def _rule_along(body: _Body, block: Block, axis: int, level: int) -> tuple[Array, Array]:
    span = block.spans[axis]
    length = span.stop - span.start
    if axis >= body.dimension:
        return np.array([span.start + length / 2]), np.array([length])
    edges = np.linspace(0, 1, 3)
    if axis == 0:  # across the regions, where the thin layers of heat are
        edges = np.union1d(body.depths, 1 - body.depths)
    shares, weights = _gauss_rule(edges, level)
    return span.start + length * shares, length * weights


def _product(rules: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """A row of coordinates and a weight for every combination of the points along each axis."""
    coordinates = np.meshgrid(*(points for points, _ in rules), indexing="ij")
    factors = np.meshgrid(*(weights for _, weights in rules), indexing="ij")
    return np.stack(coordinates, axis=-1).reshape(-1, len(rules)), np.prod(factors, axis=0).ravel()


def _block_rules(body: _Body, block: Block, level: int) -> list[tuple[Array, Array]]:
    return [_rule_along(body, block, axis, level) for axis in range(len(block.spans))]


def _face_rule(body: _Body, face: _Face, level: int) -> tuple[Array, Array]:
    """Rows of coordinates on the face, and the area of each."""
    rules = _block_rules(body, face.block, level)
    rules[face.axis] = np.array([face.place]), np.ones(1)
    coordinates, weights = _product(rules)
    return coordinates, weights * unit_area(body.set_up, coordinates, face.axis)


# Heat flows


def _list_conducting_faces(body: _Body, name: str) -> list[_Face]:
    if not any(key in body.set_up.boundaries[name] for key in CONDUCTING):
        return []
    return [_Face(block, axis, place) for side, block, axis, place in body.set_up.geometry.sides() if side == name]


def _boundary_flow(body: _Body, name: str) -> _Integral:
    return sum((_face_flow(body, face) for face in _list_conducting_faces(body, name)), _Integral())


def _face_flow(body: _Body, face: _Face) -> _Integral:
    flow = _refined(body, partial(_flow, body, face))
    # A slope magnifies the error of a rough reference, such as one with the kinks of a table. Where the wall's line
    # runs across the regions, the reference has the heat flux on this face itself.
    runs_across = "next-heat-flux" in body.case.problem.quantities
    if runs_across and flow.error > ROUGH * flow.gross:
        return min(flow, _flow_of_profile(body, face), key=lambda each: each.error)
    return flow


def _flow_of_profile(body: _Body, face: _Face) -> _Integral:
    """From the reference's heat flux, which points towards the last face."""
    found = body.case.solve(None, [face.place], "heat-flux", {})
    inwards = 1 if face.place == face.block.spans[0].start else -1
    _, areas = _face_rule(body, face, level=0)
    return _Integral.of(Profile(found.values, found.error).scaled(inwards), areas)


def _inner_flow(body: _Body, block: Block) -> _Integral:
    """Roughly, through a cut that runs along the interfaces."""
    span = block.spans[0]
    cut = _Face(block, axis=0, place=span.start + OFF_CENTRE * (span.stop - span.start))
    return _flow(body, cut, level=0)


def _flow(body: _Body, face: _Face, level: int) -> _Integral:
    """The heat that is conducted through the face into its block."""
    coordinates, areas = _face_rule(body, face, level)
    conductivity = _compute_conductivities(body, face, coordinates)
    lengths = unit_length(body.set_up, coordinates, face.axis)
    flux = _inward_slope(body, face, coordinates).scaled(-conductivity / lengths)
    return _Integral.of(flux, areas)


def _compute_conductivities(body: _Body, face: _Face, coordinates: Array) -> Array:
    """Return the conductivity normal to `face` at each row of `coordinates`."""
    formula = body.set_up.regions[face.block.region]["conductivity"]
    if isinstance(formula, list):  # its entries are in the order x, y, z, which a block's axes need not be
        formula = formula["xyz".index(body.set_up.geometry.axes[face.axis])]
    temperature = body.kelvin(face.block, coordinates).values
    return evaluated(formula, body.points(coordinates), body.time, temperature)


def _compute_conductances(body: _Body, face: _Face, coordinates: Array) -> Array:
    """Return the conductivity over the block's depth behind `face`, at each row of `coordinates`."""
    span = face.block.spans[face.axis]
    depths = abs(span.stop - span.start) * unit_length(body.set_up, coordinates, face.axis)
    return _compute_conductivities(body, face, coordinates) / depths


def _compute_boundary_conductance(body: _Body, name: str) -> float:
    conductance = 0.0
    for face in _list_conducting_faces(body, name):
        coordinates, areas = _face_rule(body, face, level=0)
        conductance += float(areas @ _compute_conductances(body, face, coordinates))
    return conductance


def _inward_slope(body: _Body, face: _Face, coordinates: Array) -> Profile:
    """At each point, the best of the slopes that are taken over ever greater depths.

    A small depth magnifies the reference's error. A great one can step over a thin layer and not know it, so it
    counts only where it agrees with the smaller ones.
    """
    best, *deeper = _slopes_by_depth(body, face, coordinates)
    for slope in deeper:
        agrees = abs(slope.values - best.values) <= slope.error + best.error
        better = agrees & (slope.error < best.error)
        best = Profile(np.where(better, slope.values, best.values), np.where(better, slope.error, best.error))
    return best


def _slopes_by_depth(body: _Body, face: _Face, coordinates: Array) -> list[Profile]:
    """For each depth, the slope at the face of a Chebyshev polynomial through temperatures down to that depth."""
    span = face.block.spans[face.axis]
    other_end = span.start if face.place == span.stop else span.stop
    reaches = body.depths * (other_end - face.place)
    nodes = chebyshev.chebpts2(SLOPE_DEGREE + 1)  # from −1, on the face, to 1

    samples = np.tile(coordinates, (len(reaches), len(nodes), 1, 1))  # [depth, node, point, coordinate]
    samples[..., face.axis] += np.outer(reaches, (1 + nodes) / 2)[..., None]
    found = body.kelvin(face.block, samples.reshape(-1, coordinates.shape[1]))
    temperatures = found.values.reshape(samples.shape[:-1])
    errors = found.error.reshape(samples.shape[:-1])

    # Row n takes the temperatures to the slope at −1 of the polynomial's term n, since T'ₙ(−1) = −(−1)ⁿ n².
    degrees = np.arange(SLOPE_DEGREE + 1)[:, None]
    to_terms = -((-1) ** degrees) * degrees**2 * np.linalg.inv(chebyshev.chebvander(nodes, SLOPE_DEGREE))
    magnification = abs(to_terms.sum(axis=0))

    slopes = []
    for reach, temperature, error in zip(abs(reaches), temperatures, errors, strict=True):
        terms = to_terms @ (temperature - temperature[0]) * 2 / reach
        slope = terms.sum(axis=0)
        truncation = abs(terms[-3:]).sum(axis=0)
        misplaced = ROUNDING * abs(face.place * slope)  # far from the origin, the points themselves are rounded
        noise = magnification @ (error + misplaced) * 2 / reach
        slopes.append(Profile(slope, truncation + noise))
    return slopes


# Stored heat


def _stored_heat(body: _Body, level: int) -> _Integral:
    total = _Integral()
    for block in body.set_up.geometry.blocks:
        coordinates, weights = _product(_block_rules(body, block, level))
        volumes = weights * unit_volume(body.set_up, coordinates)
        total += _Integral.of(_gain(body, block, coordinates, level), volumes)
    return total


def _compute_capacity(body: _Body) -> float:
    """Return ∫ ρc dV at the last time."""
    capacity = 0.0
    for block in body.set_up.geometry.blocks:
        region = body.set_up.regions[block.region]
        coordinates, weights = _product(_block_rules(body, block, level=0))
        formula = f"({region['density']})*({region['heat_capacity']})"
        per_volume = evaluated(formula, body.points(coordinates), body.time, body.kelvin(block, coordinates).values)
        capacity += float(weights * unit_volume(body.set_up, coordinates) @ per_volume)
    return capacity


def _gain(body: _Body, block: Block, coordinates: Array, level: int) -> Profile:
    """∫ ρc dT at each point, from its first temperature to its last."""
    region = body.set_up.regions[block.region]
    capacity = f"({region['density']})*({region['heat_capacity']})"
    points = body.points(coordinates)
    first = evaluated(region["initial"], points)
    last = body.kelvin(block, coordinates)
    rise = last.values - first
    last_capacity = evaluated(capacity, points, body.time, last.values)

    variables = variables_of(capacity)
    if "t" in variables:
        gain = _gain_in_time(body, block, coordinates, capacity, level)
    elif "T" in variables:
        shares, weights = _gauss_rule(np.linspace(0, 1, 5), level)
        gain = np.zeros(len(points))
        for share, weight in zip(shares, weights, strict=True):
            gain += weight * rise * evaluated(capacity, points, temperature=first + share * rise)
    else:
        gain = rise * last_capacity
    return Profile(gain, last.error * last_capacity)


def _gain_in_time(body: _Body, block: Block, coordinates: Array, capacity: str, level: int) -> Array:
    """∫ ρc ∂T/∂t dt. A capacity that varies in time makes the gain depend on the way that the temperature took."""
    nodes, weights = legendre.leggauss(12 + 8 * level)
    times = body.time * (1 + nodes) / 2
    history = np.array([body.at_time(float(time)).kelvin(block, coordinates).values for time in times])
    series = np.linalg.solve(legendre.legvander(nodes, len(nodes) - 1), history - history[0])
    rates = legendre.legvander(nodes, len(nodes) - 2) @ legendre.legder(series)  # per unit of the nodes

    points = body.points(coordinates)
    gain = np.zeros(len(points))
    for time, weight, temperature, rate in zip(times, weights, history, rates, strict=True):
        gain += weight * rate * evaluated(capacity, points, time, temperature)
    return gain


def _most_heat_moved(body: _Body) -> float:
    """Roughly, the largest gross heat that was stored at any earlier time."""
    times = body.time * OFF_CENTRE ** np.arange(1, EARLIER_TIMES + 1)
    return max(_stored_heat(body.at_time(float(time)), level=0).size for time in times)
