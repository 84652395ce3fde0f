"""The wall shear that a hot film's power and overheat stand for, in SI units."""

from collections.abc import Mapping
from typing import Any

from problems.errors import require, unknown
from problems.hot_film.film import HotFilm
from problems.si import Inputs


def infer_shear(values: Mapping[str, Any], method: str = "exact") -> tuple[float, float]:
    """The wall shear stress and its absolute error; `values` hold film.power and film.overheat."""
    from analytic.hot_film.shear import infer_cole
    from analytic.hot_film.stein import calibrated_cole

    if method not in ("exact", "calibration"):
        raise unknown("wall shear method", method, ("exact", "calibration"))
    given = Inputs("hot-film", dict(values))
    require(not {"fluid.shear_rate", "fluid.wall_shear"} & set(values), "give either the shear or film.overheat")
    require("heating" not in values, "film.overheat is for a single film: omit heating")
    measured = given["plate.conductivity"] * given["film.overheat"] / given["film.power"]
    # Any flow will do to describe the sensor; this one has Λ = 1.
    diffusivity = given["fluid.conductivity"] / (given["fluid.density"] * given["fluid.heat_capacity"])
    peclet = min(max((given["plate.conductivity"] / given["fluid.conductivity"]) ** 3, 0.1), 1e11)
    stress = given["fluid.viscosity"] * peclet * diffusivity / given["film.length"] ** 2
    sensor = HotFilm.from_si(with_shear(values, stress))[0]
    cole, relative = infer_cole(sensor, measured)
    exact = stress * (cole / sensor.cole) ** 3
    value = exact if method == "exact" else stress * (calibrated_cole(measured) / sensor.cole) ** 3
    return value, abs(value - exact) + 3 * relative * exact


def with_shear(values: Mapping[str, Any], stress: float) -> dict[str, Any]:
    return {**{key: value for key, value in values.items() if key != "film.overheat"}, "fluid.wall_shear": stress}


def _with_inferred_shear(values: dict[str, Any]) -> dict[str, Any]:
    return with_shear(values, infer_shear(values)[0]) if "film.overheat" in values else values


# For each problem that has any, what turns a case file's measured values into the inputs that they stand for.
INFERENCES = {HotFilm.name: _with_inferred_shear}
