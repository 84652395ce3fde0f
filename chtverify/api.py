"""The public functions."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np

from chtverify.analysis.model_selection import require_valid_flow, select_history_model, select_model
from chtverify.cases.opening import CaseLike, open_case, open_history, read_document
from compare.methods import find_method
from problems.common.wall_law import FLOW, LAWS
from problems.errors import InputError, RangeWarning, require
from problems.solution import Array, Field, Profile, Solution
from problems.specs import Spec
from problems.statement import as_positions


def solve(
    problem: CaseLike,
    /,
    *,
    method: str | None = None,
    at: Any = None,
    quantity: str = "temperature",
    **values: Any,
) -> Solution:
    """Solves a problem by one method, and estimates the error of each value.

    `chtverify list PROBLEM` shows the problem's coordinate, parameters, quantities, methods and settings.

    Args:
        problem: The name of a problem or of a named case, the path of a case file, or a dict of such a file's contents.
        method: The method's name. The default is `exact`, or `numeric` where there is none. A case in SI units gets
            the cheapest model that holds for its values, or is refused.
        at: One position or several, in the problem's coordinate. For a case in SI units they are in metres, or text
            with a unit. By default they span the wall.
        quantity: What to compute, such as "temperature" or "heat-flux".
        **values: The problem's parameters and the method's settings. They override a case's values, also in SI units,
            and None removes one. An array for `time` gives a row of values for each. A function given as `heating` is
            sampled, so a feature that is both narrow and brief can be missed: give that as a patch.

    Returns:
        A `Solution`. If it is outside its method's range, it comes with a `RangeWarning`.

    Raises:
        InputError: The request is malformed, or outside what the method accepts.
        SolverError: The method found no solution.

    Example:
        >>> solve("thin-plate", alpha=0.1, heating=lambda x: 2 * x, at=1).values.round(3)
        array([0.869])
    """
    history, settings = open_history(problem, values)
    history = select_history_model(history, method, at)
    return _announced(history.solve(method, at, quantity, settings))


def field(
    problem: CaseLike,
    /,
    points: Any = None,
    *,
    method: str | None = None,
    at: Any = None,
    quantity: str = "temperature",
    **values: Any,
) -> Field:
    """The temperature with its error, and the velocity, at points of solid and fluid.

    Args:
        problem: A problem or a case, as for `solve`.
        points: A row of x, y and perhaps z for each point. By default a grid covers the domain. A point outside the
            domain is refused.
        method: A method that gives a field. The default is `exact`, or `numeric` where there is none.
        at: Another name for `points`.
        quantity: "temperature"; for a solved flow also "u", "v" or "pressure"; for a manufactured case also "source".
        **values: Parameters and settings, as for `solve`.

    Returns:
        A `Field`.

    Example:
        >>> channel = dict(peclet=0, k_ratio=1, thickness=1, wavelength=4)
        >>> field("periodic-channel", [[1, 0.5], [1, -0.5]], **channel).values.round(12)
        array([0.25, 0.75])
    """
    require(points is None or at is None, "give either points or at, not both")
    history, settings = open_history(problem, values)
    history = select_history_model(history, method)
    return _announced(history.field(method, at if points is None else points, settings, quantity))


def key_figures(
    problem: CaseLike, /, *, method: str | None = None, fraction: float | None = None, **values: Any
) -> dict[str, Any]:
    """The peak temperature, the mean heat transfer coefficient and the rise time of a case.

    The peak and the rise time are searched for in every layer, however thin, and at every edge of the heating. Their
    errors include the error of that search.

    Args:
        problem: A problem or a case, as for `solve`.
        method: The method's name. The default is `exact`, or `numeric` where there is none.
        fraction: The share of the steady rise that defines the rise time; 0.9 by default.
        **values: Parameters and settings, as for `solve`.

    Returns:
        A dict with those of these keys that the case has. The JSON of `chtverify solve` has them too.

        - `peak`: the highest `temperature` on the wall, across the layers, or at the depth `below`; where it is `at`;
          and its `error`. In a transient it is that of the case's own time.
        - `history_peak`: for a transient, the same over all times up to that one, with its `time`.
        - `heat_transfer_coefficient`: for a plate in SI units, the `mean` heat flux over the mean excess temperature,
          and its `error`. The quantity "heat-transfer-coefficient" of `solve` gives the local value.
        - `rise_time`: the `time` at which the largest distance from the steady temperature has fallen to 1 − `fraction`
          of its initial value, and its `error`.
        - `chebyshev_coefficients`, `power_coefficients`: those of θ, for `linear`, `quadratic` and `cubic`.
        - `series_coefficients`, `series_powers`: the terms of `small-k`, `small-br`, `large-br` and `dtm`.
        - `equation_coefficients`: Lehtinen & Karvinen's aⱼ from j = 0, for `small-k` and `small-br`.

    Example:
        >>> round(key_figures("thin-plate", alpha=1)["peak"]["temperature"], 6)
        0.547658
    """
    from chtverify.analysis import key_figures as figures

    case, settings = open_case(problem, values)
    case = select_model(case, method)
    is_series = find_method(case.problem.name, case.choose_method(method)).details
    notes: tuple[str, ...] = ()
    with suppress(InputError) if is_series else nullcontext():  # it may overflow far from its range
        notes = case.solve(method, None, "temperature", settings).warnings
    found = figures.key_figures(case, method, settings, fraction)
    for note in dict.fromkeys(notes + figures.peak_warnings(case, found)):
        warnings.warn(note, RangeWarning, stacklevel=2)
    return found


def wall_shear(case: CaseLike, /, *, power: Any, overheat: Any, method: str = "exact") -> Solution:
    """The wall shear stress under a hot film, from its power and its overheat.

    Args:
        case: A hot-film case in SI units, as a path or a dict. Any shear, power or overheat in it is set aside.
        power: The film's power per span in W/m: one value or several.
        overheat: The film's mean temperature above the fluid's, in K.
        method: "exact" allows for the heat that passes through the substrate, and "calibration" ignores it.

    Returns:
        A `Solution` with the stress in Pa as `values`, and the powers as `at`.
    """
    from chtverify.cases.fluids import LIMIT_KEYS
    from chtverify.cases.sensor import INFERENCES, infer_shear, with_shear
    from chtverify.cases.si_case import add_fluid_properties
    from chtverify.cases.si_file import parse_entry

    document = read_document(case)[0]
    sensor = {key: value for key, value in document.si_values().items() if "shear" not in key and key not in LIMIT_KEYS}
    require(sensor and document.problem in INFERENCES, "wall_shear needs a hot-film case in SI units")
    sensor["film.overheat"] = parse_entry("film.overheat", overheat)
    if "fluid.name" in sensor:
        sensor = add_fluid_properties(sensor, sensor.get("fluid.temperature", 0) + sensor["film.overheat"] / 2)
    powers = np.array([parse_entry("film.power", value) for value in np.ravel(power).tolist()])
    require(powers.size, "give at least one power")
    values, error = np.array([infer_shear({**sensor, "film.power": value}, method) for value in powers]).T
    if method == "exact":
        require_valid_flow(with_shear(sensor, values.max()), {})
    rough = error > 0.01 * (values - error * (method != "exact"))
    notes = (f"{method} is off by more than 1 % for this sensor",) if rough.any() else ()
    kind = "evaluation" if method == "exact" else "model"
    return _announced(Solution(powers, values, error, method, "wall-shear", kind, notes))


def wall_temperature(
    heat_flux: Callable[[float], float], at: Any, *, flow: str = "laminar", jumps: Sequence[float] = ()
) -> Solution:
    """The wall law in flux form (Lehtinen & Karvinen, eq. 1), scaled as the problem `thin-plate` is.

    Args:
        heat_flux: The wall's heat flux, as a function of the distance from the leading edge.
        at: One positive distance or several.
        flow: "laminar" or "turbulent".
        jumps: The positions where the function is discontinuous. Other jumps and peaks are found by sampling, which can
            miss a feature narrower than 1/1000 of the position: name both ends of such a feature here.

    Returns:
        A `Solution` with the wall's temperature.

    Example:
        >>> wall_temperature(lambda x: 1.0, at=1).values.round(4)
        array([0.7305])
    """
    from analytic.thin_plate.wall_law import temperature

    x = _positive(at, heat_flux, jumps)
    return _from_quadrature(x, temperature(LAWS[FLOW.parse("flow", flow)], heat_flux, x, jumps), "temperature")


def wall_heat_flux(
    temperature: Callable[[float], float], at: Any, *, flow: str = "laminar", jumps: Sequence[float] = ()
) -> Solution:
    """The wall law in temperature form (Treviño & Liñán, eqs. 1–2), the inverse of `wall_temperature`.

    Args:
        temperature: The wall's temperature, as a function of the distance from the leading edge.
        at: One positive distance or several. It must not be at a jump, where the flux is infinite.
        flow: "laminar" or "turbulent".
        jumps: The positions where the function is discontinuous. Other jumps and peaks are found by sampling, which can
            miss a feature narrower than 1/1000 of the position: name both ends of such a feature here.

    Returns:
        A `Solution` with the wall's heat flux.

    Example:
        >>> wall_heat_flux(lambda x: 1.0, at=0.25).values
        array([2.])
    """
    from analytic.thin_plate.wall_law import heat_flux

    x = _positive(at, temperature, jumps)
    require(not np.isin(x, jumps).any(), "the heat flux is singular at a jump in the wall temperature")
    return _from_quadrature(x, heat_flux(LAWS[FLOW.parse("flow", flow)], temperature, x, jumps), "heat-flux")


def riemann_liouville(
    function: Callable[[float], float], at: Any, *, order: float, jumps: Sequence[float] = ()
) -> Solution:
    """The fractional integral from 0 (Lehtinen & Karvinen, eq. 35).

    Args:
        function: The integrand, as a function of one number.
        at: One positive upper limit or several.
        order: The integral's order, from 0.01 to 50. Order 1 is the usual integral.
        jumps: The positions where the function is discontinuous. Other jumps and peaks are found by sampling, which can
            miss a feature narrower than 1/1000 of the position: name both ends of such a feature here.

    Returns:
        A `Solution` with the integral.

    Example:
        >>> riemann_liouville(lambda x: x, at=2, order=1).values.round(12)
        array([2.])
    """
    from analytic.thin_plate import wall_law

    x, order = _positive(at, function, jumps), Spec("", 1e-2, 50).parse("order", order)
    return _from_quadrature(x, wall_law.riemann_liouville(function, order, x, jumps), "integral")


def _positive(at: Any, function: Any, jumps: Any) -> Array:
    require(callable(function), f"the first argument must be a function, not {type(function).__name__}")
    require(np.ndim(jumps) == 1 and (not len(jumps) or as_positions(jumps).size), "jumps must be a list of positions")
    x = as_positions(at)
    require(((x > 0) & np.isfinite(x)).all(), "positions must be positive and finite")
    return x


def _from_quadrature(at: Array, profile: Profile, quantity: str) -> Solution:
    require(np.isfinite(profile.values).all(), "the function returned a value that is not finite")
    return _announced(Solution(at, profile.values, profile.error, "quadrature", quantity, warnings=profile.notes), 4)


def _announced[Result: Solution](solution: Result, depth: int = 3) -> Result:
    for note in solution.warnings:
        warnings.warn(note, RangeWarning, stacklevel=depth)
    return solution
