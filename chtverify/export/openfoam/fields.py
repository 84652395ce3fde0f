"""A region's patches, and its fields at the start with their boundary conditions."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chtverify.export.openfoam.enclosed import is_enclosed
from chtverify.export.openfoam.materials import constant, gas_law, is_fluid, is_gas, rarefaction
from chtverify.export.openfoam.polymesh import SIDES, WEDGE, PolyMesh
from chtverify.export.openfoam.syntax import Dictionary, listed
from problems.errors import require
from problems.set_up.formulas import evaluated, variables_of
from problems.set_up.record import SetUp, Terms
from problems.solution import Array

ZERO_GRADIENT = {"type": "zeroGradient"}
# In v2412, turbulentTemperatureCoupledBaffleMixed does not conserve heat across thicknessLayers. This condition does.
COUPLED_CONDITION = {
    "type": "compressible::turbulentTemperatureRadCoupledMixed",
    "Tnbr": "T",
    "qr": "none",
    "qrNbr": "none",
}
# v2412 adds 1e-15 m² K/W to the resistance in COUPLED_CONDITION. That insulates the wall of an enclosed flow, whose
# conductivities are scaled by about 1e15. Those walls have no resistance, and so this condition conserves heat.
PERFECT_CONTACT_CONDITION = {"type": "compressible::turbulentTemperatureCoupledBaffleMixed", "Tnbr": "T"}
PRESSURE = "uniform 0"  # the density is constant, so only differences count, and they keep their digits
NO_FILM = "1.0e-12"  # W/(m² K); the condition that radiates divides by h


def _fixed(value: str) -> Dictionary:
    return {"type": "fixedValue", "value": value}


def _vectors(formulas: list[str], points: Array) -> Array:
    return np.column_stack([evaluated(part, points) for part in [*formulas, "0.0", "0.0"][:3]])


def _expression(formula: str) -> str:
    return '"' + re.sub(r"\b([xyz])\b", r"pos().\1()", re.sub(r"\bt\b", "time()", formula)) + '"'


@dataclass(frozen=True, eq=False)
class Region:
    set_up: SetUp
    name: str
    mesh: PolyMesh
    times: Array  # of the steps, from 0
    guess: float  # the temperature from which a steady case is iterated

    @property
    def terms(self) -> Terms:
        return self.set_up.regions[self.name]

    @cached_property
    def contacts(self) -> dict[str, tuple[str, str, Terms]]:
        """For each patch on an interface: the region beyond, its patch, and the interface's terms."""
        found = {}
        for interface, terms in self.set_up.interfaces.items():
            faces = dict(zip(terms["between"], self.set_up.faces(interface, apart=True), strict=True))
            if own := faces.pop(self.name, None):
                found[own] = *faces.popitem(), terms
        return found

    def patch_kind(self, patch: str, matching: bool) -> Dictionary:
        terms = self.set_up.boundaries.get(patch, {})
        if patch in self.contacts:
            (region, other, _), mode = self.contacts[patch], "nearestPatchFace" + "AMI" * (not matching)
            return {"type": "mappedWall", "sampleMode": mode, "sampleRegion": region, "samplePatch": other}
        if "periodic" in terms:
            return {"type": "cyclic", "neighbourPatch": terms["periodic"]}
        if patch == SIDES and self.set_up.coordinates == "cartesian":
            return {"type": "empty"}
        if terms.get("symmetry"):  # a slip wall's shear stress is only first order
            return {"type": "symmetryPlane"}
        if patch in WEDGE:
            return {"type": "wedge"}
        return {"type": "patch" if "pressure" in terms or set(terms.get("velocity", ())) - {"0.0"} else "wall"}

    @cached_property
    def _inflows(self) -> dict[str, Array]:
        """The given velocity on each face. With no open side, OpenFOAM needs the outflow to equal the inflow."""
        found, flows, areas = {}, {}, self.mesh.face_rule()[1].sum(axis=0)
        law = gas_law(self.terms, "density", self.given_temperatures()) if is_gas(self.terms) else np.ones(1)
        for patch, rows in self.mesh.patches.items():
            if "velocity" in (terms := self.set_up.boundaries.get(patch, {})):
                at = self.mesh.face_centres(rows)
                found[patch] = _vectors(terms["velocity"], at)
                density = np.polyval(law[::-1], evaluated(terms.get("temperature", "0.0"), at))
                flows[patch] = density @ (found[patch] * areas[rows]).sum(axis=1)
        inwards, outwards = (sum(max(sign * flow, 0) for flow in flows.values()) for sign in (-1, 1))
        return {
            patch: u * (inwards / outwards if flows[patch] > 0 and is_enclosed(self.set_up) else 1)
            for patch, u in found.items()
        }

    @cached_property
    def velocity(self) -> Array:
        """The given one, or that of the inlet as a start."""
        if "velocity" in self.terms:
            return self._flow(self.mesh.centres)
        fastest = max((u.mean(axis=0) for u in self._inflows.values()), key=np.linalg.norm)
        return np.tile(fastest * (not is_enclosed(self.set_up)), (len(self.mesh.centres), 1))

    def _flow(self, points: Array) -> Array:
        require("t" not in variables_of(self.terms["velocity"]), "OpenFOAM's frozen flow cannot vary in time")
        return _vectors(self.terms["velocity"], points)

    def given_temperatures(self) -> Array:
        sides = {patch: self.set_up.boundaries.get(patch, {}).get("temperature") for patch in self.mesh.patches}
        found = (evaluated(T, self.mesh.face_centres(self.mesh.patches[patch])) for patch, T in sides.items() if T)
        return np.concatenate([[self.guess], *found])

    @cached_property
    def thinner(self) -> float:
        return rarefaction(self.terms, abs(self.velocity).max()) if is_fluid(self.terms) else 1.0

    @cached_property
    def hydrostatic(self) -> Array:
        """The pressure at rest, in each cell."""
        gravity = self.set_up.gravity if is_fluid(self.terms) else None
        density = constant(self.terms["density"], "density") if gravity else 0
        return density * self.mesh.centres[:, :2] @ (gravity or (0, 0))

    def fields(self) -> dict[str, Dictionary]:
        start = evaluated(self.terms.get("initial", repr(self.guess)), self.mesh.centres)
        require(start.min() > 0, "OpenFOAM needs temperatures above 0 K")
        patches = {name: self.set_up.boundaries.get(name, {}) for name in self.mesh.patches}
        thermal = {name: self._thermal(name, terms) for name, terms in patches.items()}
        found = {
            "T": self._field("0 0 0 1", listed(start), thermal),
            "p": self._field("1 -1 -2 0", PRESSURE, {n: {"type": "calculated", "value": PRESSURE} for n in patches}),
        }
        if is_fluid(self.terms):
            pressures = {n: _fixed(PRESSURE) if "pressure" in terms else ZERO_GRADIENT for n, terms in patches.items()}
            found["p_rgh"] = self._field("1 -1 -2 0", PRESSURE, pressures)
            found["U"] = self._field("0 1 -1 0", listed(self.velocity), {n: self._wall(n) for n in patches})
        if is_fluid(self.terms) and self.set_up.gravity:
            found["p"]["internalField"] = listed(self.hydrostatic)
            by_flux = {name: {"type": "fixedFluxPressure", "value": PRESSURE} for name in patches}
            found["p_rgh"] = self._field("1 -1 -2 0", PRESSURE, by_flux)
        return found | ({"phi": self._mass_flow()} if "velocity" in self.terms else {})

    def _field(self, dimensions: str, value: str, conditions: dict[str, Dictionary]) -> Dictionary:
        for name in conditions:
            if (kind := self.patch_kind(name, True)["type"]) in ("cyclic", "empty", "wedge", "symmetryPlane"):
                keeps_value = kind != "empty" and "value" in conditions[name]  # a flux field requires it
                conditions[name] = {"type": kind} | ({"value": conditions[name]["value"]} if keeps_value else {})
        return {"dimensions": f"[{dimensions} 0 0 0]", "internalField": value, "boundaryField": conditions}

    def _mass_flow(self) -> Dictionary:
        """Integrated over each face, so that it stays free of divergence on a skewed mesh."""
        places, areas = self.mesh.face_rule()
        volume = np.sum([(self._flow(at) * area).sum(axis=1) for at, area in zip(places, areas, strict=True)], axis=0)
        mass = volume * constant(self.terms["density"], "density") / self.thinner
        patches = {
            name: {"type": "calculated", "value": listed(mass[rows])} for name, rows in self.mesh.patches.items()
        }
        return self._field("1 0 -1 0", listed(mass[: len(self.mesh.neighbour)]), patches) | {"oriented": "oriented"}

    def _wall(self, patch: str) -> Dictionary:
        terms = self.set_up.boundaries.get(patch, {})
        if "velocity" in self.terms or "pressure" in terms:
            return ZERO_GRADIENT
        return _fixed(listed(self._inflows[patch]) if patch in self._inflows else "uniform (0 0 0)")

    def _thermal(self, patch: str, terms: Terms) -> Dictionary:
        at, k = self.mesh.face_centres(self.mesh.patches[patch]), self.terms["conductivity"]
        method = (
            "fluidThermo"
            if is_fluid(self.terms)
            else "directionalSolidThermo"
            if isinstance(k, list)
            else "solidThermo"
        )
        own = {"kappaMethod": method, "alphaAni": "Anialpha", "value": f"uniform {self.guess!r}"}
        if patch in self.contacts:
            resistance = constant(self.contacts[patch][2].get("resistance", "0.0"), "resistance")
            layer = {"thicknessLayers": f"({resistance!r})", "kappaLayers": "(1)"} if resistance else {}
            condition = PERFECT_CONTACT_CONDITION if is_enclosed(self.set_up) else COUPLED_CONDITION
            return {**condition, **layer, **own}
        if "h" in terms or "emissivity" in terms:
            return {"type": "externalWallHeatFluxTemperature", **self._film(terms, at), **own}
        if "inflow_temperature" in terms:
            return {"type": "inletOutlet", "inletValue": listed(evaluated(terms["inflow_temperature"], at)), **own}
        formula, fixed = terms.get("temperature") or terms.get("heat_flux"), "temperature" in terms
        if formula is None:
            return ZERO_GRADIENT
        if "t" not in variables_of(formula):
            values = listed(evaluated(formula, at))
            return (
                _fixed(values)
                if fixed
                else {"type": "externalWallHeatFluxTemperature", "mode": "flux", "q": values, **own}
            )
        across = k[int(np.ptp(at, axis=0).argmin())] if isinstance(k, list) else k
        gradient = "0.0" if fixed else f"({formula})/{constant(across, 'conductivity under an unsteady flux')!r}"
        # Given the bare fraction "0", v1912 holds the value instead of the gradient.
        parts = {
            "valueExpr": formula if fixed else repr(self.guess),
            "gradientExpr": gradient,
            "fractionExpr": f"{fixed:.1f}",
        }
        return {"type": "exprMixed", **{key: _expression(text) for key, text in parts.items()}, "value": own["value"]}

    def _film(self, terms: Terms, at: Array) -> Dictionary:
        levels = {terms[key] for key in ("ambient", "surroundings") if key in terms}
        single = len(levels) == 1 and "heat_flux" not in terms
        require(
            single,
            "OpenFOAM's outer wall needs one ambient temperature for convection and radiation, and takes no added flux",
        )
        require(not variables_of(min(levels)) - {"t"}, "OpenFOAM's outer wall takes no ambient that varies in space")
        require(not variables_of(terms.get("h")) & {"t", "T"}, "OpenFOAM takes no h that varies in time or with T")
        history = "".join(f"({t!r} {evaluated(min(levels), at[:1], t).item()!r})" for t in self.times.tolist())
        radiation = {"emissivity": constant(terms["emissivity"], "emissivity")} if "emissivity" in terms else {}
        h = listed(evaluated(terms.get("h", NO_FILM), at))
        return {"mode": "coefficient", "h": h, "Ta": f"table ({history})", **radiation}
