"""Writes a set-up as a case for OpenFOAM's conjugate solvers, meshed and ready to run. A given flow is frozen."""

import numpy as np

from chtverify.cases.case import Case
from chtverify.export.meshes import build
from chtverify.export.openfoam.controls import case_controls, energy_relaxation, region_controls
from chtverify.export.openfoam.enclosed import is_enclosed, restated, speed_limit
from chtverify.export.openfoam.fields import Region
from chtverify.export.openfoam.materials import material_dictionaries
from chtverify.export.openfoam.polymesh import poly_mesh
from chtverify.export.openfoam.run_script import STEADY_SCRIPT, TRANSIENT_SCRIPT
from chtverify.export.openfoam.syntax import as_files
from compare.methods import METHODS
from problems.equations import NAVIER_STOKES
from problems.errors import InputError, require
from problems.set_up.formulas import Unstatable
from problems.set_up.record import SetUp

LACKING = {
    "viscous-heating": "OpenFOAM's conjugate solvers have no viscous heating",
    "contact-heat": "OpenFOAM's coupled wall releases no contact heat",
    "gap-radiation": "OpenFOAM's coupled wall passes no radiation across a gap",
}


def openfoam_method(case: Case) -> str:
    """The reference that solves OpenFOAM's equations."""
    methods = METHODS[case.problem.name].values()
    return next((m.name for m in methods if m.equations == NAVIER_STOKES), case.problem.default_method)


def _set_up(case: Case) -> SetUp:
    try:
        set_up = case.require_set_up(openfoam_method(case))
    except Unstatable as reason:
        raise InputError(f"an OpenFOAM case is built from a set-up, and {case.name} has none: {reason}") from None
    for need in set_up.needs():
        require(need not in LACKING, LACKING.get(need, ""))
    gaps = [name for name in set_up.interfaces if len(set(set_up.faces(name, apart=False))) > 1]
    require(not gaps, "OpenFOAM's coupled wall condition cannot pass heat across a gap")
    has_plain_steps = not (set_up.stepping.uneven or set_up.stepping.restarts)
    require(has_plain_steps, "the exported OpenFOAM case takes even time steps, with no restart")
    require(set_up.time != 0, "at time 0 there is nothing to solve")
    require(not case.problem.parameters.get("below"), "--openfoam samples the wall: omit below")
    return restated(set_up) if is_enclosed(set_up) else set_up


def openfoam_files(case: Case, level: int, kind: str = "uniform", steps: int | None = None) -> dict[str, str]:
    """The text of each file by its path in the case. `case` is in SI units."""
    assert case.scales
    set_up = _set_up(case)
    steps = steps or set_up.stepping.first_steps << level
    files: dict[str, str] = {}
    skewed = kind in ("distorted", "simplex")
    require(
        not (skewed and "momentum" in set_up.needs()), "OpenFOAM's flow diverges on the thin, skewed cells of this mesh"
    )
    mesh, dictionaries = (
        build(set_up, level, kind, apart=True),
        case_controls(set_up, level, steps, case.scales.ambient),
    )
    times = np.linspace(0, set_up.time, steps + 1) if set_up.time else np.zeros(1)
    for name, terms in set_up.regions.items():
        region = Region(set_up, name, poly_mesh(mesh, name, set_up.coordinates), times, case.scales.ambient)
        kinds = {patch: region.patch_kind(patch, kind != "non-matching") for patch in region.mesh.patches}
        files |= {f"constant/{name}/polyMesh/{file}": text for file, text in region.mesh.files(kinds).items()}
        pressure = float(region.hydrostatic[0]) if is_enclosed(set_up) else None
        folders = {
            "constant": material_dictionaries(terms, region.thinner, region.given_temperatures()),
            "system": region_controls(region, skewed, pressure, energy_relaxation(region, level)),
            "0": region.fields(),
        }
        folders["constant"]["fvOptions"] |= speed_limit(set_up, mesh.points) if "viscosity" in terms else {}
        dictionaries |= {f"{top}/{name}/{file}": part for top, own in folders.items() for file, part in own.items()}
    return files | as_files(dictionaries) | {"Allrun": TRANSIENT_SCRIPT if set_up.time else STEADY_SCRIPT}


def openfoam_result(case: Case) -> str:
    """A pattern for what `check` should read, within the case's folder. Of a flow over a plate that is the wall."""
    set_up = _set_up(case)
    return "postProcessing/wall/*/*.raw" if "momentum" in set_up.needs() and not is_enclosed(set_up) else "."
