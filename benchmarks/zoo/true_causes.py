"""Which causes are true of each bug. These labels are model-labelled, from the bug's code.

A pattern is held against a diagnosis's code, and then its parameter, or else its place. A cause is true if it sends
the user to the term at fault. A bug with no entry has no cause that a diagnosis could name, so any is misleading.
"""

ADVECTION = ("faulty-term bulk",)
CARRIED = ("wrong-parameter fluid.velocity", "wrong-parameter fluid.density", "wrong-parameter fluid.heat_capacity")
CAPACITY = ("wrong-parameter *heat?capacity",)
CONDUCTIVITY = ("wrong-parameter *conductivity*",)
FILM = ("* last.h", "* first.h")
FLUX = ("* *heat_flux",)
GAP = ("* *emissivities", "* gap radiation")
IN_TIME = ("first-order time",)
RADIATION = ("* *.emissivity",)
RESISTANCE = ("* *resistance",)
SOURCE = ("* *generation", "* every source")
BUOYANCY = ("* fluid.expansion", "* cavity.gravity")
VISCOSITY = ("* fluid.viscosity",)

TRUE_CAUSES: dict[str, tuple[str, ...]] = {
    "the neighbour's conductivity at a jump": ("first-order interface",),
    "the arithmetic mean of conductivities at a jump": ("first-order interface",),
    "every region has the first one's conductivity": ("wrong-parameter layer.2.conductivity",),
    "wall temperatures are 0.15 K too low": ("wrong-parameter *.temperature",),
    "one region's conductivity is 2 % high": ("wrong-parameter layer.2.conductivity",),
    "the source is left out": SOURCE,
    "the source has the wrong sign": SOURCE,
    "the sources are shifted by one region": SOURCE,
    "the source is divided by the conductivity": SOURCE,
    "the heat flux never reaches the face": FLUX,
    "a heat flux is taken as watts": FLUX,
    "the heat flux counts outwards": FLUX,
    "the film's flux has the wrong sign": FILM,
    "the film's ambient is taken in Celsius": ("wrong-parameter *.ambient",),
    "the film's coefficient is 2 % low": FILM,
    "contact resistance is ignored": RESISTANCE,
    "contact resistance counts on both sides": RESISTANCE,
    "a contact loses 3 % of the heat": ("interface-leak *",),
    "a contact's heat is all released on one side": ("* *contact_heat",),
    "a contact's heat is released on both sides in full": ("* *contact_heat",),
    "the stored heat lacks its density": ("missing-term ", "wrong-parameter every density"),
    "every region has the first one's heat capacity": ("wrong-parameter layer.2.heat_capacity",),
    "implicit Euler in place of BDF2": IN_TIME,
    "BDF2 starts without a step of Euler": IN_TIME,
    "the run ends a step early": (*IN_TIME, "shifted-time *"),
    "the time step is not refined": ("unrefined-step *",),
    "every region starts as the first one does": ("wrong-parameter layer.2.initial_temperature",),
    "the wall temperature lags by a step": IN_TIME,
    "the wall temperature keeps its first value": ("* first.temperature",),
    "the heat flux lags by a step": (*IN_TIME, *FLUX),
    "the ambient temperature lags by a step": (*IN_TIME, *FILM),
    "a cylinder is solved as a plane": ("missing-radius *",),
    "a sphere is solved as a cylinder": ("wrong-parameter shape",),
    "a source gets the volumes of flat cells": SOURCE,
    "a film on a hollow cylinder lacks its radius": FILM,
    "a heat flux lacks its radius": FLUX,
    "a contact lacks its radius": RESISTANCE,
    "stored heat gets the volumes of flat cells": (*CAPACITY, "wrong-parameter *density"),
    "a table of conductivity has no effect": CONDUCTIVITY,
    "conductivity is looked up in Celsius": CONDUCTIVITY,
    "stored heat is c(T) times T": CAPACITY,
    "heat capacity lags by a step": IN_TIME,
    "heat capacity keeps its starting value": CAPACITY,
    "the solid does not conduct along the wall": ("wrong-parameter solid.conductivity*",),
    "the axes of an anisotropic conductivity are swapped": ("wrong-parameter solid.conductivity*",),
    "only the first of the conductivities is read": ("wrong-parameter solid.conductivity*",),
    "conduction along z is 3 % low": ("wrong-parameter solid.conductivity*",),
    "cells are taken to have right angles": ("* distorted",),
    "one region's tetrahedra have twice their volume": ("* simplex", "wrong-parameter *.conductivity"),
    "a non-matching interface takes the nearest node": ("* non-matching",),
    "advection has the wrong sign": (*ADVECTION, "reversed-flow *", "wrong-sign fluid.velocity"),
    "advection is right only for a density of 1": (*ADVECTION, *CARRIED, "missing-term fluid.velocity"),
    "the mean speed counts the solid too": (*ADVECTION, *CARRIED),
    "upwinding": ("first-order bulk",),
    "the outlet has zero gradient": FLUX,
    "a moving fluid does not conduct along the flow": (*ADVECTION, "wrong-parameter fluid.conductivity"),
    "an axisymmetric case is solved as a plane one": ("missing-radius *", "wrong-parameter *shape"),
    "advection lacks its radius": (*ADVECTION, *CARRIED),
    "viscous heating is left out": VISCOSITY,
    "viscous heating is doubled": VISCOSITY,
    "the velocity's second component has the wrong sign": ADVECTION,
    "the source is taken at a corner of each cell": (*VISCOSITY, "first-order bulk"),
    "the flow carries c(T) times T": (*ADVECTION, *CAPACITY),
    "a source that varies in time lags by a step": IN_TIME,
    "emissivity switches radiation on, but never multiplies it": RADIATION,
    "the radiant flux never arrives": RADIATION,
    "radiation takes Celsius": ("celsius-radiation *", "faulty-term *.emissivity"),
    "the surroundings send nothing back": ("* *.surroundings", "faulty-term *.emissivity"),
    "radiation goes to the film's ambient": ("* *.surroundings", "faulty-term *.emissivity"),
    "radiation replaces the film": (*FILM, "faulty-term *.emissivity"),
    "a heater never reaches a face that radiates": FLUX,
    "a radiating gap is insulated": (*GAP, "uncoupled *"),
    "a gap's emissivity is the product of the two": GAP,
    "a curved gap has the emissivity of parallel plates": GAP,
    "a gap's emissivities are swapped": GAP,
    "the flux, not the heat, is conserved across a gap": ("interface-leak *",),
    "a gap between spheres is taken as one between cylinders": GAP,
    "a radiating gap does not conduct": ("* *gap.conductivity",),
    "radiation to the surroundings lacks its radius": RADIATION,
    "the viscosity is 2 % high": VISCOSITY,
    "ν is taken for μ": VISCOSITY,
    "the pressure is written over the density": ("wrong-scale *",),
    "a gas has c_v for c_p": CAPACITY,
    "the viscosity keeps its inflow value": VISCOSITY,
    "the density keeps its inflow value": ("* fluid.density",),
    "gravity is 3 % high": BUOYANCY,
    "buoyancy has the wrong sign": BUOYANCY,
    "gravity acts along x": BUOYANCY,
    "buoyancy lacks its density": BUOYANCY,
    "the expansion is one over the reference temperature": BUOYANCY,
}
