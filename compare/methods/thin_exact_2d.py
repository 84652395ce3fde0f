"""The method `boundary-layer-exact` of the five thin-plate problems."""

from compare.methods import thin
from compare.methods.method import Method
from problems.specs import Spec

_RESOLUTION_SETTINGS = ("cells", "steps")
_RTOL = Spec("error to refine to, over the largest value; 1e-6 by default", 1e-9, 0.1)


def _build_exact_method(numeric: Method) -> Method:
    """Return the exact counterpart of `numeric`, with the same equations and physical settings."""
    settings = {name: spec for name, spec in numeric.settings.items() if name not in _RESOLUTION_SETTINGS}
    return Method(
        "boundary-layer-exact",
        "exact",
        "analytic.thick_plate.conjugate_plate.solve",
        numeric.equations,
        "Laplace transform, spectral elements",
        "1e-6 of the largest value; laminar, without radiation, heated uniformly",
        {**settings, "rtol": _RTOL},
    )


TABLE = {
    problem: [_build_exact_method(method) for method in methods if method.name == "boundary-layer"]
    for problem, methods in thin.TABLE.items()
}
