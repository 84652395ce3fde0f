"""The channel's reference against published results, and its approach to the boundary layer."""

import numpy as np

from chtverify.report.curves import values
from chtverify.report.drawing import Contours, Curve, Figure, Panel
from chtverify.report.parameters import by_case, parameters_of
from compare.tables import Table
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thick_plate.channel import ChannelPlate

_SLAB = {"reynolds": 500, "prandtl": 0.01, "k_ratio": 1, "aspect": 0.25, "bottom": "temperature"}
PRECICE = ChannelPlate.create(_SLAB)
LARGE = ChannelPlate.create({**_SLAB, "upstream": 20, "downstream": 20, "height": 20, "downstream_floor": "slip"})
PRONGHORN = ChannelPlate(
    reynolds=21417.72,
    prandtl=0.662936,
    k_ratio=0.236718,
    aspect=0.05,
    bottom="temperature",
    downstream=0,
    upstream_floor="no-slip",
)
STATIONS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.95])
PUBLISHED = {
    "preCICE tutorial, its own run": (PRECICE, STATIONS, [0.358, 0.403, 0.498, 0.621, 0.717, 0.733]),
    "Vynnycky et al., traced by preCICE": (LARGE, STATIONS, [0.480, 0.517, 0.579, 0.640, 0.671, 0.668]),
    "Vynnycky et al., traced by multiRegionFoam": (LARGE, STATIONS, [0.490, 0.520, 0.590, 0.655, 0.687, 0.675]),
    "OpenPronghorn": (
        PRONGHORN,
        np.array([0.05, 0.25, 0.5, 0.99]),
        list((1000 - np.array([870.3, 811.0, 781.1, 750.3])) / 400),
    ),
}
_BOXES = {PRECICE: "precice-plate", LARGE: "vynnycky-plate", PRONGHORN: "openpronghorn-plate"}


def published_distances() -> Table:
    rows = []
    for name, (plate, at, theta) in PUBLISHED.items():
        difference = theta - values(plate, "numeric", at)
        rows.append([name, _BOXES[plate], str(at.size), f"{difference.min():+.4f}", f"{difference.max():+.4f}"])
    caption = (
        "Published wall temperatures minus the reference, in θ. A box of 20 L stands for Vynnycky's half plane. "
        "These are not checks, whose outside values come from OpenFOAM."
    )
    return Table(caption, ["Result", "Reference case", "Stations", "Least", "Greatest"], rows)


def published_profiles() -> Figure:
    x, panels = np.linspace(0, 1, 201), []
    for title, plates in (("Re = 500, Pr = 0.01", (PRECICE, LARGE)), ("Luikov's plate with a run-in", (PRONGHORN,))):
        curves = [Curve(_BOXES[plate], x, values(plate, "numeric", x)) for plate in plates]
        curves += [
            Curve(name, at, np.array(theta), "points")
            for name, (plate, at, theta) in PUBLISHED.items()
            if plate in plates
        ]
        panels.append(Panel(title, "x/L", "θ", curves))
    return Figure(
        "Our reference for each named case, and the published results that solvers are often compared with.",
        panels,
        legends_below=True,
        parameters=by_case({name: parameters_of(plate) for plate, name in _BOXES.items()}),
    )


def _model_error(reynolds: float, k_ratio: float) -> float:
    plate, at = ThickPlate(reynolds=reynolds, prandtl=0.71, k_ratio=k_ratio, aspect=0.25), np.linspace(0.05, 0.95, 19)
    layer = values(plate, "exact", at)
    return abs(values(plate, "navier-stokes", at) - layer).max() / layer.max()


def field_and_limit() -> Figure:
    from numeric.thick_plate.channel import solve_field

    problem, theta = solve_field(PRECICE, 64)
    x, y = problem.centres
    shown = np.where(problem.conductivity > 0, theta, np.nan)[:, x < 2]
    field = Contours("", x[x < 2], y, shown, list(np.arange(1, 10) / 10), fill="θ")
    outline = Curve("", [0, 0, 1, 1], [-0.25, 0, 0, -0.25])

    reynolds = [1e3, 1e4, 5e5]
    limit = [
        Curve("k_ratio·√Re = 2", reynolds, [_model_error(number, 2 / number**0.5) for number in reynolds], "marked"),
        Curve("k_ratio = 0.02", reynolds, [_model_error(number, 0.02) for number in reynolds], "marked"),
    ]
    return Figure(
        "Temperature in preCICE's box, and the distance of Navier–Stokes in an open stream from the boundary-layer "
        "solution (Pr = 0.71, aspect 1/4, 0.05 ≤ x/L ≤ 0.95). It is largest near the trailing edge, and falls more "
        "slowly at a fixed k_ratio, because the plate then smooths it less as Re grows.",
        [
            Panel("precice-plate", "x/L", "y/L", [outline], contours=[field]),
            Panel("model error", "Re", "over the peak", limit, "xy"),
        ],
        parameters=by_case({_BOXES[PRECICE]: f"{parameters_of(PRECICE)}; cells = 64"}),
    )
