"""Cases in SI units that several tests take."""

WATER = {"velocity": "2 mm/s", "temperature": 290, "density": 998, "heat_capacity": 4180, "conductivity": 0.6}
OIL = WATER | {"viscosity": 9e5, "viscous_heating": True}
STEEL = {"thickness": "1 mm", "conductivity": 15, "density": 7900, "heat_capacity": 480}
STEEL |= {"generation": 4e7, "resistance": 5e-4}
SI_CHANNEL = {
    "problem": "periodic-channel",
    "fluid": OIL,
    "solid": STEEL | {"conductivity_along": 40, "heat_flux": 2e4},
    "channel": {"height": "3 mm", "wavelength": "10 mm", "spanwise_wavelength": "8 mm", "period": 7, "time": 2},
}
SI_RING = {
    "problem": "annulus",
    "fluid": OIL,
    "solid": STEEL | {"outer_temperature": 330},
    "annulus": {"radius": "3 mm", "inner_radius": "1.2 mm", "waves": 2, "period": 7, "time": 2},
}
