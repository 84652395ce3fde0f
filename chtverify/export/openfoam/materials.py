"""A region's properties and source, as OpenFOAM's dictionaries."""

import math

import numpy as np

from chtverify.export.openfoam.syntax import Dictionary
from problems.errors import require
from problems.set_up.formulas import evaluated, variables_of
from problems.set_up.record import Terms
from problems.solution import Array

KINETIC = 1e-7  # K; the most that the kinetic energy over the heat capacity may be
POWERS = 8  # of OpenFOAM's polynomials in T
TRIED = np.linspace(200, 1500, 30)  # K, where a property must be such a polynomial
GAS_MISFIT = 1e-5  # of a polynomial to a gas's law. It changes sign often, and moves θ by far less


def is_fluid(terms: Terms) -> bool:
    return "velocity" in terms or "viscosity" in terms


def constant(formula: str, name: str) -> float:
    require(not variables_of(formula), f"OpenFOAM takes no {name} that varies, without compiled code")
    return float(evaluated(formula, np.zeros((1, 1)))[0])


def _powers(formula: str, name: str, tried: Array, misfit: float) -> Array:
    require(variables_of(formula) <= {"T"}, f"OpenFOAM takes no {name} that varies in space or time")
    values = evaluated(formula, np.zeros((len(tried), 1)), temperature=tried)
    fitted = np.polynomial.Polynomial.fit(tried, values, POWERS - 1)
    require(np.allclose(fitted(tried), values, misfit, 0), f"OpenFOAM takes a {name} only as a polynomial in T")
    powers = fitted.trim(1e-13 * abs(values).max()).convert().coef
    return np.pad(powers, (0, POWERS - len(powers)))


def _in_brackets(powers: Array) -> str:
    return f"({' '.join(map(repr, powers.tolist()))})"


def _polynomial(formula: str, name: str) -> str:
    return _in_brackets(_powers(formula, name, TRIED, 1e-10))


def is_gas(terms: Terms) -> bool:
    return "viscosity" in terms and "T" in variables_of(terms["density"])


def gas_law(terms: Terms, key: str, given: Array) -> Array:
    """As powers of T, over the range of the temperatures that are given on the gas's boundaries."""
    return _powers(terms[key], key, np.linspace(given.min(), given.max(), len(TRIED)), GAS_MISFIT)


def _gas(terms: Terms, given: Array) -> Dictionary:
    keys = ("heat_capacity", "density", "viscosity", "conductivity")
    cp, rho, mu, kappa = (_in_brackets(gas_law(terms, key, given)) for key in keys)
    found = _thermo("heRhoThermo", "polynomial", 0.0, {"CpCoeffs<8>": cp}, {"muCoeffs<8>": mu, "kappaCoeffs<8>": kappa})
    found["thermoType"]["equationOfState"] = "icoPolynomial"
    found["mixture"]["equationOfState"] = {"rhoCoeffs<8>": rho}
    return found | {"dpdt": "off"}


def rarefaction(terms: Terms, speed: float) -> float:
    """OpenFOAM's energy equation carries the kinetic energy, which ours leaves out.

    Dividing ρ and μ by this and multiplying c_p by it keeps ν, ρc_p and k, and so velocity, temperature and heat flux.
    """
    kinetic = speed**2 / constant(terms["heat_capacity"], "heat capacity of a fluid")
    return 10.0 ** math.ceil(math.log10(max(kinetic / KINETIC, 1)))


def _thermo(kind: str, transport: str, density: float, heat: Dictionary, coefficients: Dictionary) -> Dictionary:
    law = "hConst" if "Cp" in heat else "hPolynomial"
    models = {"type": kind, "mixture": "pureMixture", "transport": transport, "thermo": law}
    return {
        "thermoType": models | {"equationOfState": "rhoConst", "specie": "specie", "energy": "sensibleEnthalpy"},
        "mixture": {
            "specie": {"molWeight": 28.9},
            "equationOfState": {"rho": density},
            "thermodynamics": heat | {"Hf": 0, "Sf": 0},
            "transport": coefficients,
        },
    }


def _properties(terms: Terms, thinner: float) -> Dictionary:
    k, capacity = terms["conductivity"], terms.get("heat_capacity", "1000.0")  # a steady solid's has no effect
    density = constant(terms.get("density", "1000.0"), "density") / thinner
    if not is_fluid(terms) and not isinstance(k, list) and variables_of([k, capacity]):
        heat = {"CpCoeffs<8>": _polynomial(capacity, "heat capacity")}
        return _thermo("heSolidThermo", "polynomial", density, heat, {"kappaCoeffs<8>": _polynomial(k, "conductivity")})
    cp = constant(capacity, "heat capacity of a fluid") * thinner
    if is_fluid(terms):
        conductivity = constant(k, "conductivity of a fluid")
        mu = constant(terms["viscosity"], "viscosity") / thinner if "viscosity" in terms else conductivity / cp
        transport = {"mu": mu, "Pr": mu * cp / conductivity}
        found = _thermo("heRhoThermo", "const", density, {"Cp": cp}, transport)
        if "expansion" in terms:
            beta, level = (constant(terms[key], key) for key in ("expansion", "reference_temperature"))
            found["thermoType"]["equationOfState"] = "Boussinesq"
            found["mixture"]["equationOfState"] = {"rho0": density, "T0": level, "beta": beta}
        return found | {"dpdt": "off"}
    if not isinstance(k, list):
        return _thermo("heSolidThermo", "constIso", density, {"Cp": cp}, {"kappa": constant(k, "conductivity")})
    kappa = f"({' '.join(repr(constant(each, 'conductivity')) for each in [*k, k[-1]][:3])})"
    axes = {"type": "cartesian", "origin": "(0 0 0)", "rotation": {"type": "axes", "e1": "(1 0 0)", "e3": "(0 0 1)"}}
    return _thermo("heSolidThermo", "constAnIso", density, {"Cp": cp}, {"kappa": kappa}) | {"coordinateSystem": axes}


def material_dictionaries(terms: Terms, thinner: float, temperatures: Array) -> dict[str, Dictionary]:
    """By their names in the region's folder under constant. `temperatures` are those on its boundaries."""
    source = {"type": "scalarSemiImplicitSource", "selectionMode": "all", "volumeMode": "specific"}
    source_rate = {"injectionRateSuSp": {"h": f"({constant(terms.get('source', '0.0'), 'source')!r} 0)"}}
    return {
        "thermophysicalProperties": _gas(terms, temperatures) if is_gas(terms) else _properties(terms, thinner),
        "turbulenceProperties": {"simulationType": "laminar"},
        "radiationProperties": {"radiation": "off", "radiationModel": "none"},
        "fvOptions": {"generation": source | source_rate} if "source" in terms else {},
    }
