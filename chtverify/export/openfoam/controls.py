"""The schemes, solvers and controls of an OpenFOAM case: second order, and converged far below the mesh's error."""

import math

import numpy as np

from chtverify.export.openfoam.fields import Region
from chtverify.export.openfoam.materials import is_fluid
from chtverify.export.openfoam.syntax import Dictionary
from problems.layers.parts import SIGMA
from problems.set_up.formulas import evaluated
from problems.set_up.record import SetUp, Terms

COUPLED = 1e-7  # the share of a time step's first mismatch at an interface that its sweeps over the regions leave
ITERATIONS = 100_000  # at which a steady case with a given flow gives up
RESIDUAL = 1e-10  # at which it stops
# Rounding stalls the residual of a nearly isothermal region above that, so after these iterations less will do.
PATIENCE, STALLED_RESIDUAL = 10_000, 1e-8
DAMPING = 8  # times a radiating region's Biot number; at 2 a sphere of two layers still swings
FLOW_RESIDUAL = 1e-8  # at which a solved flow stops; the wall has then settled to about 1e-6 of its rise
MAX_CENTRAL_PECLET = 1e4  # on a region's length; beyond, BiCGStab can diverge on central differences


def _solves_flow(terms: Terms) -> bool:
    return is_fluid(terms) and "velocity" not in terms


def energy_relaxation(region: Region, level: int) -> float:
    """The factor for a steady region's energy equation. It leaves the converged result as it is.

    OpenFOAM's outer wall radiates through a coefficient εσT³ of the last iterate, so an error comes back three times as
    large where nothing else holds the temperature. Relaxation adds a multiple of that conductance to the cells.
    """
    set_up = region.set_up
    patches = [set_up.boundaries.get(patch, {}) for patch in region.mesh.patches]
    surroundings = [terms["surroundings"] for terms in patches if "emissivity" in terms]
    if set_up.time or not surroundings:
        return 1.0
    somewhere = region.mesh.centres[:1]
    hottest = max(region.guess, *(evaluated(formula, somewhere).item() for formula in surroundings))
    conductivities = np.ravel(region.terms["conductivity"]).tolist()
    conductivity = min(evaluated(formula, somewhere, 0, hottest).item() for formula in conductivities)
    across = next(block.spans[0] for block in set_up.geometry.blocks if block.region == region.name)
    biot = len(surroundings) * SIGMA * hottest**3 * (across.stop - across.start) / conductivity
    return 1 / (1 + DAMPING * biot / (across.cells << level) ** 2)


def _is_advection_dominated(region: Region) -> bool:
    """Return whether the region has a steady, given flow whose Péclet number exceeds MAX_CENTRAL_PECLET."""
    if region.set_up.time or "velocity" not in region.terms:
        return False
    conductivity, density, heat_capacity = (
        min(evaluated(formula, region.mesh.centres, 0, region.guess).min() for formula in np.ravel(region.terms[key]))
        for key in ("conductivity", "density", "heat_capacity")
    )
    block = next(block for block in region.set_up.geometry.blocks if block.region == region.name)
    length = max(span.stop - span.start for span in block.spans if not span.closed)
    return bool(density * heat_capacity * abs(region.velocity).max() * length / conductivity > MAX_CENTRAL_PECLET)


def region_controls(
    region: Region, skewed: bool, pressure: float | None, energy_factor: float
) -> dict[str, Dictionary]:
    """By their names in the region's folder under system. An enclosed flow needs the `pressure` of its first cell."""
    terms, transient = region.terms, bool(region.set_up.time)
    uses_upwind = (_solves_flow(terms) and pressure is None) or _is_advection_dominated(region)
    upwind = {f"div(phi,{name})": f"bounded Gauss linearUpwind grad({name})" for name in "Uh"}
    central = {f"div(phi,{name})": "bounded Gauss linear" for name in "KhU"}
    schemes = {
        "ddtSchemes": {"default": "backward" if transient else "steadyState"},
        "gradSchemes": {"default": "leastSquares" if skewed else "Gauss linear"},
        "divSchemes": {"default": "Gauss linear"} | central | (upwind if uses_upwind else {}),
        "laplacianSchemes": {"default": "Gauss linear corrected" if skewed else "Gauss linear uncorrected"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected" if skewed else "uncorrected"},
    }
    linear = {"solver": "PBiCGStab", "preconditioner": "DILU" if is_fluid(terms) else "DIC"}
    if _solves_flow(terms):
        loosely = {"tolerance": 1e-10, "relTol": 0.1, "maxIter": 50}  # rounding stalls the residuals near 1e-13
        solvers = {"p_rgh": {"solver": "GAMG", "smoother": "DICGaussSeidel"} | loosely, '"(U|h)"': linear | loosely}
        relaxation = {"fields": {"p_rgh": 0.2}, "equations": {"U": 0.8}}
        level = {"pRefCell": 0, "pRefValue": pressure} if pressure is not None else {}
        solution = {
            "SIMPLE": {"momentumPredictor": "yes", "frozenFlow": "no", **level},
            "relaxationFactors": relaxation,
        }
        return {"fvSchemes": schemes, "fvSolution": {"solvers": solvers} | solution}
    solvers = {
        '"h.*"': linear | {"tolerance": 1e-13, "relTol": 0.01, "maxIter": 200},
        '"rho.*"': {"solver": "diagonal"},
    }
    frozen = {"frozenFlow": "yes", "momentumPredictor": "no", "pRefCell": 0, "pRefValue": 0}
    solution = {"solvers": solvers, "SIMPLE": frozen, "PIMPLE": frozen}
    if energy_factor < 1:
        solution["relaxationFactors"] = {"equations": {"h": energy_factor}}
    return {"fvSchemes": schemes, "fvSolution": solution}


def _stop_on_residuals(region: str, fields: tuple[str, ...], residual: float) -> Dictionary:
    below = {"type": "equationInitialResidual", "value": residual, "mode": "minimum", "groupID": 1}
    control = {"type": "runTimeControl", "libs": '("libutilityFunctionObjects.so")', "region": region, "nWriteStep": 1}
    return control | {"conditions": {name: below | {"fields": f"({name})"} for name in fields}}


def _wall_sample(region: str, patch: str) -> Dictionary:
    sample = {"type": "surfaces", "libs": '("libsampling.so")', "region": region, "writeControl": "writeTime"}
    surface = f"(wall {{ type patch; patches ({patch}); interpolate false; }})"
    return sample | {"surfaceFormat": "raw", "interpolationScheme": "cell", "fields": "(T)", "surfaces": surface}


def _sweeps(set_up: SetUp, level: int, steps: int, guess: float) -> int:
    """Each region sees its neighbour's last temperature, so an error comes back weakened by the resistances between."""

    def mean(terms: Terms, key: str) -> float:
        formulas = np.ravel(terms.get(key, "0.0")).tolist()
        return float(np.mean([evaluated(formula, middle, 0, guess) for formula in formulas]))

    blocks, slowest = {block.region: block.spans for block in set_up.geometry.blocks}, 0.1
    for contact in set_up.interfaces.values():
        depths, between = [], 0.0
        for name in contact["between"]:
            spans, terms = blocks[name], set_up.regions[name]
            middle = set_up.geometry.place(*(np.array([(span.start + span.stop) / 2]) for span in spans))
            k, capacity = mean(terms, "conductivity"), mean(terms, "density") * mean(terms, "heat_capacity")
            reached, thickness = math.sqrt((set_up.time or 0) / steps * k / capacity), spans[0].stop - spans[0].start
            depths.append(reached / k / math.tanh(thickness / reached))  # its resistance to heat that enters for a step
            between += thickness / (spans[0].cells << level) / (2 * k)
        between += mean(contact, "resistance")
        slowest = max(slowest, math.prod(depth / (depth + between) for depth in depths))
    return math.ceil(2 * math.log(COUPLED, slowest))  # the wall values lag too, so an error takes two sweeps to return


def case_controls(set_up: SetUp, level: int, steps: int, guess: float) -> dict[str, Dictionary]:
    fluids = [name for name, terms in set_up.regions.items() if is_fluid(terms)]
    solids, functions = [name for name in set_up.regions if name not in fluids], {}
    if "momentum" in set_up.needs():
        # SIMPLE needs a little over twice the iterations with each level. It gives up at ten times what it should need.
        steps = 1000 * round(14 * 2.1 ** (level - 1) + 2)
        # Beside the fluid's weight, rounding stalls the pressure's residual, four times higher with each level.
        residual = FLOW_RESIDUAL * (10 * 4 ** max(level - 3, 0) if set_up.gravity else 1)
        functions["converged"] = _stop_on_residuals(fluids[0], ("h", "p_rgh"), residual)
        functions["wall"] = _wall_sample(
            fluids[0], set_up.geometry.faces(next(iter(set_up.interfaces)), fluids[0], True)
        )
    elif set_up.time is None:
        steps = ITERATIONS
        functions["converged"] = _stop_on_residuals((fluids + solids)[0], ("h",), RESIDUAL)
        conditions = functions["converged"]["conditions"]
        conditions["stalled"] = conditions["h"] | {"value": STALLED_RESIDUAL, "timeStart": PATIENCE, "groupID": 2}
    end, gravity = set_up.time or steps, [*(set_up.gravity or ()), 0, 0, 0][:3]
    control = {"application": "chtMultiRegionFoam" if set_up.time else "chtMultiRegionSimpleFoam"}
    times = {"startFrom": "latestTime", "stopAt": "endTime", "endTime": end, "deltaT": end / steps}
    output = {"writeControl": "timeStep", "writeInterval": steps, "writePrecision": 14, "timePrecision": 12}
    kinds = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    return {
        "constant/regionProperties": {"regions": f"(fluid ({' '.join(fluids)}) solid ({' '.join(solids)}))"},
        "constant/g": {"dimensions": "[0 1 -2 0 0 0 0]", "value": f"({' '.join(map(repr, gravity))})"},
        "system/controlDict": {**control, **times, **output, "functions": functions},
        "system/fvSchemes": {f"{kind}Schemes": {} for kind in kinds},
        "system/fvSolution": {
            "PIMPLE": {"nOuterCorrectors": _sweeps(set_up, level, steps, guess) if set_up.time else 1}
        },
    }
