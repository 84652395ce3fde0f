"""Cases whose solutions are known in closed form, for the tests of comparisons."""

import math

LENGTH, HEAT_FLUX, AMBIENT = 0.2, 300.0, 290.0
AIR = {"velocity": 3.0, "density": 1.2, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1005.0}
PRANDTL = AIR["viscosity"] * AIR["heat_capacity"] / AIR["conductivity"]

# Lighthill's integral gives Nu_x = c Re_x^(1/2) Pr^(1/3)/θ₀ at a uniform heat flux, where θ = θ₀ √χ for α = 0.
# c follows from Lehtinen & Karvinen's constant 1.605.
ISOTHERMAL_NUSSELT = 1.605 * 3 / 4 * math.sin(math.pi / 3) / math.pi
STEADY_FACTOR = math.gamma(4 / 3) / (math.gamma(2 / 3) * math.gamma(5 / 3))

# The foil conducts so little that α is 4e-12, and away from its edges it is at the solution for α = 0.
FOIL = {
    "problem": "thin-plate",
    "plate": {"length": LENGTH, "thickness": 1e-8, "conductivity": 1e-4, "heat_flux": HEAT_FLUX},
    "fluid": AIR | {"temperature": AMBIENT},
}
NUSSELT_EXPRESSION = f"{ISOTHERMAL_NUSSELT / STEADY_FACTOR!r} * Re_x^0.5 * Pr^(1/3)"

# T = 310 + 2500 (0.04 − x) K, which rises 100 K above the lowest stated temperature.
SLAB = {
    "problem": "layers",
    "first": {"heat_flux": 5000},
    "last": {"temperature": 310},
    "layer": [{"thickness": 0.04, "conductivity": 2}],
}
SLAB_TOML = """problem = "layers"
first = { heat_flux = 5000 }
last = { temperature = 310 }
layer = [{ thickness = 0.04, conductivity = 2 }]

[formulas]
correct = "310 + first_heat_flux * (thickness - x) / conductivity"
too-warm = "313 + 2500 * (0.04 - x)"
"""


def compute_slab_temperature(x):
    return 310 + 2500 * (0.04 - x)


def compute_foil_nusselt(x):
    reynolds = AIR["density"] * AIR["velocity"] * x / AIR["viscosity"]
    return ISOTHERMAL_NUSSELT / STEADY_FACTOR * reynolds**0.5 * PRANDTL ** (1 / 3)


def compute_scaled_temperature(x, *, gain=1.03):
    """Return `gain` times θ of the thin plate with α = 0."""
    return gain * STEADY_FACTOR * x**0.5
