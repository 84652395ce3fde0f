"""The methods of the problems that use the wall law."""

from compare.methods.method import Method
from problems.equations import BOUNDARY_LAYER, THIN_PLATE
from problems.specs import Spec

LEHTINEN, TREVINO = "Lehtinen & Karvinen", "Treviño & Liñán"

CELLS = {"cells": Spec("cells along the plate; omit to refine to 1e-4", 16, 131_072, integer=True)}
STEPS = {
    **CELLS,
    "steps": Spec("time steps; by default a quarter of the cells, and extrapolated above 512", 4, 4096, integer=True),
}
CUT = {"cut": Spec("N, where all sums are cut; 20 by default", 2, 80, integer=True)}
TERMS = {"terms": Spec("number of terms", 1, 1000, integer=True)}
TEMPERATURE = ("temperature",)
SERIES = ("small-br", "large-br", "small-k", "dtm")  # whose modules list their coefficients

# The settings of boundary-layer: its resolution, and the fields of problems.thin_plate.conjugate_form.FurtherGroups.
SETTINGS_2D = {
    "cells": Spec("cells along a uniformly heated plate; omit to refine to 1e-3", 32, 1024, integer=True),
    "steps": Spec("time steps between two switches; a quarter of the cells by default", 4, 4096, integer=True),
    "prandtl": Spec("Prandtl number; 1 by default", 1e-3, 1e5),
    "reynolds": Spec("U L/ν; by default 1e5 if laminar and 1e7 if turbulent", 1e-3, 1e10),
    "transition": Spec("U x/ν behind which the flow is turbulent; omit to follow the parameter flow", 1e3, 1e9),
    "aspect": Spec("b/L; 0 by default", 1e-9, 10, or_zero=True),
    "anisotropy": Spec("axial over transverse conductivity; 1 by default", 1e-6, 1e6),
    "biot": Spec("h b/k_s at the trailing edge of an isothermal wall; 1e-8 by default", 1e-12, 1e6),
    "fluid_storage": Spec("L/U over the plate's time constant ρ c b/h; 0 by default", 1e-15, 1e9, or_zero=True),
    "trailing_edge": Spec("the coordinate at x = L; by default the end of the span that is shown", 1e-100, 1e100),
    "cooled_faces": Spec("number of faces in a stream; 1 by default", 1, 2, integer=True),
}
SIMILAR_2D = ("aspect", "anisotropy", "trailing_edge")
TRANSIENT_2D = ("steps", "biot", "fluid_storage")


def _build_2d_method(*setting_names: str) -> Method:
    names = {"cells", "prandtl", "reynolds", "transition", *setting_names}
    return Method(
        "boundary-layer",
        "numeric",
        "numeric.thick_plate.thin_problems.solve",
        BOUNDARY_LAYER,
        "marching and finite volumes, second order",
        "1e-3 of the largest value",
        {name: spec for name, spec in SETTINGS_2D.items() if name in names},
        accuracy=1e-3,
        checks_accuracy=True,
    )


def _pair(
    exact: str, numeric: str, source: str, exact_range: str, settings: dict[str, Spec], envelope: str = ""
) -> list[Method]:
    return [
        Method("exact", "exact", f"analytic.thin_plate.{exact}", THIN_PLATE, source, f"1e-10 for {exact_range}"),
        Method(
            "numeric",
            "numeric",
            f"numeric.thin_plate.{numeric}",
            THIN_PLATE,
            "finite volumes, second order",
            "1e-4 of the largest value",
            settings,
            envelope_solver=envelope,
        ),
    ]


def _similar(name: str, exact_range: str, settings: dict[str, Spec]) -> list[Method]:
    solver = f"self_similar.{name}"
    return _pair(solver, solver, "Mellin–Barnes integral", exact_range, settings)


def _formula(
    name: str,
    solver: str,
    source: str,
    holds: str,
    settings: dict[str, Spec] | None = None,
    quantities: tuple[str, ...] | None = TEMPERATURE,
) -> Method:
    path = f"analytic.thin_plate.{solver}"
    details = f"{path.rpartition('.')[0]}.coefficients" if name in SERIES else ""
    return Method(name, "formula", path, THIN_PLATE, source, holds, settings or {}, quantities, details=details)


TABLE = {
    "luikov": [
        *_similar("luikov", "Br from 1e-4 to 1e4", CELLS),
        _build_2d_method(*SIMILAR_2D),
        _formula("small-br", "lehtinen.power_series", f"{LEHTINEN}, eqs. 22–24", "small Br", CUT, None),
        _formula("large-br", "lehtinen.luikov_large_br", f"{LEHTINEN}, eqs. 16–17", "large Br", TERMS, None),
        _formula("asymptote", "lehtinen.luikov_asymptote", f"{LEHTINEN}, Fig. 5", "Br → 0", None, None),
    ],
    "display": [
        *_similar("display", "Br from 1e-4 to 1e4", CELLS),
        _build_2d_method(*SIMILAR_2D),
        _formula("small-br", "lehtinen.display_small_br", f"{LEHTINEN}, eqs. 32–34", "small Br", CUT, None),
        _formula(
            "large-br",
            "lehtinen.display_large_br",
            f"{LEHTINEN}, eqs. 28–29",
            "large Br",
            TERMS,
            None,
        ),
        _formula("asymptote", "lehtinen.display_asymptote", f"{LEHTINEN}, Fig. 6", "Br → 0", None, None),
    ],
    "step-heating": [
        *_similar("step_heating", "K from 1e-3 to 100", STEPS),
        _build_2d_method(*SIMILAR_2D, *TRANSIENT_2D),
        _formula("small-k", "lehtinen.power_series", f"{LEHTINEN}, eqs. 11–13", "small sides·K", CUT),
        _formula("constant-h", "lehtinen.constant_h", f"{LEHTINEN}, Fig. 4", "K → 0 and K → ∞"),
        _formula("early", "trevino.heating_early", f"{TREVINO}, eq. 48", "K → 0"),
        _formula("late", "trevino.heating_late", f"{TREVINO}, eqs. 49–51", "K → ∞"),
        _formula("steady", "trevino.heating_steady", f"{TREVINO}, eq. 47", "K → ∞"),
    ],
    "cooling": [
        *_similar("cooling", "η from 0.1 to 1e4", STEPS),
        _build_2d_method(*SIMILAR_2D, *TRANSIENT_2D, "cooled_faces"),
        _formula("early", "trevino.cooling_early", f"{TREVINO}, eq. A8", "η → ∞"),
        _formula("late", "trevino.cooling_late", f"{TREVINO}, eq. A7", "η → 0"),
    ],
    "thin-plate": [
        *_pair(
            "axial.exact",
            "axial.solve",
            "piecewise Legendre series and Laplace transform",
            "α = 0 and α from 1e-3 to 1e6",
            STEPS,
            "numeric.thin_plate.axial.compute_envelope",
        ),
        _build_2d_method(*TRANSIENT_2D),
        _formula(
            "large-alpha",
            "trevino.large_alpha",
            f"{TREVINO}, eqs. 10–19",
            "steady, α ≥ 5",
            {"terms": Spec("number of terms; 3 by default", 1, 40, integer=True)},
            None,
        ),
        _formula(
            "large-alpha-transient",
            "trevino.large_alpha_transient",
            f"{TREVINO}, eqs. 34–42",
            "transient, α ≫ 1",
            None,
            None,
        ),
        _formula("outer", "trevino.outer", f"{TREVINO}, eq. 21", "steady, α → 0, away from the edges"),
        _formula("leading-edge", "trevino.leading_edge", f"{TREVINO}, eqs. 22–26", "steady, α → 0, χ < 1"),
        _formula("trailing-edge", "trevino.trailing_edge", f"{TREVINO}, eqs. 27–31", "steady, α → 0, χ > 0"),
        _formula("composite", "trevino.composite", f"{TREVINO}, eqs. 21–31", "steady, α ≤ 0.05"),
        _formula(
            "dtm",
            "joneydi.series",
            "Joneydi Shariatzadeh, eqs. 19–26",
            "steady; the smaller α, the higher the order",
            {"order": Spec("highest power of χ; 9 by default", 2, 2000, integer=True)},
            None,
        ),
    ],
}
