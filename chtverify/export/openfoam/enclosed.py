"""A solved flow whose velocity is given on every boundary, restated so that OpenFOAM's further terms vanish."""

from dataclasses import replace

import numpy as np

from chtverify.export.openfoam.materials import constant
from chtverify.export.openfoam.syntax import Dictionary
from problems.set_up.record import SetUp
from problems.solution import Array

# OpenFOAM's Boussinesq density also varies in the inertia and the mass balance, so it is made to vary this little.
# With less, the fluid's weight leaves the pressure too few digits to converge.
THINNING = 5e-6
# Its energy equation holds kinetic and potential energy, which vanish beside a heat capacity this large.
HEAT_CAPACITY = 1e18  # J/(kg K)


def is_enclosed(set_up: SetUp) -> bool:
    return "momentum" in set_up.needs() and not any("pressure" in terms for terms in set_up.boundaries.values())


def speed_limit(set_up: SetUp, points: Array) -> Dictionary:
    """No buoyant flow reaches the speed of free fall. Held to it, a run survives a start that is not hydrostatic."""
    fall = THINNING * np.hypot(*(set_up.gravity or (0, 0))) * np.ptp(points, axis=0).max()
    return {"limit": {"type": "limitVelocity", "selectionMode": "all", "max": float(fall) ** 0.5}} if fall else {}


def restated(set_up: SetUp) -> SetUp:
    """With the same g β, diffusivity and ratios of conductivity, it has the same velocity, pressure and temperature."""
    regions, gravity = {name: dict(terms) for name, terms in set_up.regions.items()}, set_up.gravity
    (fluid,) = (terms for terms in regions.values() if "viscosity" in terms)
    factor = HEAT_CAPACITY / constant(fluid["heat_capacity"], "heat capacity of a fluid")
    for terms in regions.values():
        terms["conductivity"] = f"{factor!r}*({terms['conductivity']})"
    fluid["heat_capacity"] = HEAT_CAPACITY
    if gravity:
        walls = [constant(t["temperature"], "temperature") for t in set_up.boundaries.values() if "temperature" in t]
        expansion = THINNING / (max(walls) - min(walls))
        gravity = tuple(part * constant(fluid["expansion"], "expansion") / expansion for part in gravity)
        fluid["expansion"] = expansion
    return replace(set_up, regions=regions, gravity=gravity)
