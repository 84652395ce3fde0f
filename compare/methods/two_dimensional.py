"""The methods of the problems whose solid conducts in two dimensions."""

from compare.methods.method import Method
from problems import equations as models
from problems.specs import Spec

ADAIR, STEIN = "Adair & Alimbayev", "Stein & Johansson"
TEMPERATURE, WALL = ("temperature",), ("temperature", "heat-flux", "fluid-share")


def _cells(where: str, limit: int) -> dict[str, Spec]:
    return {"cells": Spec(f"cells along the {where}; omit to refine and extrapolate", 32, limit, integer=True)}


def _stein(name: str, source: str, holds: str, settings: dict[str, Spec] | None = None) -> Method:
    solver = f"analytic.hot_film.stein.{name.replace('-', '_')}"
    scan = (-1e3, -0.51) if name.startswith("upstream") else (0.51, 1e5)
    return Method(
        name,
        "formula",
        solver,
        models.SHEAR_AND_SLAB,
        f"{STEIN}, {source}",
        holds,
        settings or {},
        TEMPERATURE,
        scan=scan,
    )


FLOW_SETTINGS = {
    **_cells("plate", 1024),
    "rtol": Spec("refine until the error is this fraction of the largest value; 1e-3 by default", 1e-9, 0.1),
}

TABLE = {
    "channel-plate": [
        Method(
            "numeric",
            "numeric",
            "numeric.thick_plate.channel.solve",
            models.NAVIER_STOKES,
            "finite volumes and Newton's method, extrapolated",
            "rtol of the largest value",
            FLOW_SETTINGS,
            accuracy=1e-3,
            field_solver="numeric.thick_plate.channel.field",
        ),
    ],
    "thick-plate": [
        Method(
            "exact",
            "exact",
            "analytic.thick_plate.galerkin.exact",
            models.BOUNDARY_LAYER,
            "Galerkin series with the Blasius response",
            "laminar; 1e-6 on 0.05 ≤ x/L ≤ 0.95",
            field_solver="analytic.thick_plate.field.exact",
            box="analytic.thick_plate.field.box",
        ),
        Method(
            "numeric",
            "numeric",
            "numeric.thick_plate.marching.solve",
            models.BOUNDARY_LAYER,
            "marching and finite volumes, second order",
            "1e-4 of the largest value",
            _cells("plate", 2048),
            field_solver="numeric.thick_plate.marching.field",
            box="numeric.thick_plate.marching.box",
        ),
        *(
            Method(
                name,
                "formula",
                f"analytic.thick_plate.adair.{name}",
                models.BOUNDARY_LAYER,
                f"{ADAIR}, eqs. 21–41",
                "laminar; small k_ratio·√Re, away from the edges",
                details="analytic.thick_plate.adair.coefficients",
            )
            for name in ("linear", "quadratic", "cubic")
        ),
        Method(
            "luikov",
            "formula",
            "analytic.thick_plate.thin_models.luikov",
            models.ACROSS,
            "Lehtinen & Karvinen, eqs. 1 and 14",
            "Pr ≳ 1, no conduction along the plate",
        ),
        Method(
            "thin-plate",
            "formula",
            "analytic.thick_plate.thin_models.thin",
            models.THIN_PLATE,
            "Treviño & Liñán, eq. 6",
            "Pr ≳ 1, small aspect and Biot number",
        ),
        Method(
            "wall-law",
            "formula",
            "analytic.thick_plate.galerkin.wall_law",
            models.WALL_LAW,
            "Galerkin series with the wall law",
            "Pr ≳ 1",
        ),
        Method(
            "elliptic",
            "numeric",
            "numeric.thick_plate.elliptic.solve",
            models.ELLIPTIC,
            "FiPy on the Blasius flow, second order",
            "laminar; 1e-3 of the largest value",
            {
                **_cells("plate", 320),
                "streamwise": Spec("conduction along the stream; off gives exact's equations", choices=("on", "off")),
            },
            accuracy=1e-3,
            field_solver="numeric.thick_plate.elliptic.field",
            box="numeric.thick_plate.elliptic.box",
        ),
        Method(
            "navier-stokes",
            "numeric",
            "numeric.thick_plate.channel.solve_thick_plate",
            models.NAVIER_STOKES,
            "channel-plate with a wake, open 8 L above",
            "laminar; Re from 10 to 5e5, Pr from 0.01 to 100",
            FLOW_SETTINGS,
            accuracy=1e-3,
            field_solver="numeric.thick_plate.channel.thick_plate_field",
        ),
    ],
    "hot-film": [
        Method(
            "exact",
            "exact",
            "analytic.hot_film.shear.exact",
            models.SHEAR_AND_SLAB,
            "Fourier inversion",
            "1e-9 (uniform) or 1e-6 (isothermal) for cole 0.1 to 100, depth 0.1 to 50",
            field_solver="analytic.hot_film.field.exact",
            box="numeric.hot_film.volumes.box",
        ),
        Method(
            "numeric",
            "numeric",
            "numeric.hot_film.volumes.solve",
            models.SHEAR_AND_SLAB,
            "finite volumes, second order",
            "1e-3 of the peak",
            _cells("film", 256),
            WALL,
            field_solver="numeric.hot_film.volumes.field",
            box="numeric.hot_film.volumes.box",
        ),
        Method(
            "fipy",
            "numeric",
            "numeric.hot_film.volumes.solve_with_fipy",
            models.SHEAR_AND_SLAB,
            "FiPy on the same mesh, second order",
            "1e-3 of the peak",
            _cells("film", 256),
            WALL,
            box="numeric.hot_film.volumes.box",
        ),
        _stein("leading", "eq. 48", "far downstream"),
        _stein(
            "downstream",
            "eqs. 48, 49, 65 and section 5.2",
            "far downstream",
            {
                "terms": Spec("last term of the sum; 3 by default", 1, 6, integer=True),
                "first": Spec("first term of the sum; 1 by default", 1, 6, integer=True),
            },
        ),
        _stein("upstream-pole", "eqs. 74–76, first pole", "far upstream, no peclet"),
        _stein(
            "upstream-series",
            "eqs. 74–76",
            "upstream, no peclet",
            {"terms": Spec("number of poles; 200 by default", 1, 5000, integer=True)},
        ),
        _stein("upstream-limit", "eqs. 79 and 80", "far upstream, cole·depth^(2/3) ≫ 1"),
        Method(
            "adiabatic",
            "formula",
            "analytic.hot_film.stein.adiabatic",
            models.ADIABATIC_WALL,
            f"{STEIN}, section 6.1",
            "cole → ∞",
            {},
            TEMPERATURE,
        ),
        Method(
            "calibration",
            "formula",
            "analytic.hot_film.stein.calibration",
            models.ADIABATIC_WALL,
            f"{STEIN}, eqs. 84–86",
            "cole → ∞, isothermal film",
            {},
            ("shear",),
        ),
    ],
}
