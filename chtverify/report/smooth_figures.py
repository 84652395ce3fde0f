"""The figures of the bounded problems that solve the full equations, and the ladder."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import cumulative_trapezoid

from chtverify.cases.opening import open_case
from chtverify.cases.rungs import RUNGS, Rung
from chtverify.report.curves import curve, values
from chtverify.report.drawing import Contours, Curve, Figure, Panel
from chtverify.report.field_figures import field_panel, temperature_panel
from chtverify.report.parameters import by_case, parameters_of
from compare.tables import Table
from problems.common.tables import flattened
from problems.manufactured.two_regions import Manufactured
from problems.solution import Array

MODEST = 64  # cells in each layer, or along one wave
DE_VAHL_DAVIS = {1e3: 1.118, 1e4: 2.243, 1e5: 4.519}  # the mean Nusselt number at each Rayleigh number
DEGREE = 24  # of the cavity's polynomials, as in the checks of cavity-de-vahl-davis


def _both_methods(caption: str, *names: str) -> Figure:
    panels, parameters = [], {}
    for name in names:
        case = open_case(name, {})[0]
        parameters[name] = parameters_of(case.problem)
        marks, panel = case.grid("temperature", 14), field_panel(case, "exact", {})
        numeric = Curve("numeric", marks, case.solve("numeric", marks, "temperature", {}).values, "points")
        panels.append(replace(panel, title=name, curves=[replace(panel.curves[0], label="exact"), numeric]))
    return Figure(
        f"{caption} The parameters are in SI units.", panels, parameters=by_case(parameters), shared_legend=True
    )


def layered_cases() -> Figure:
    caption = "Four named cases. The temperature jumps at a contact resistance."
    return _both_methods(caption, "tmap8-copper-iron", "nekrs-conj-ht", "malamute-blocks", "coated-rod")


def nonlinear_cases() -> Figure:
    caption = "Four cases with radiation, k(T) or a face that varies in time. A gap has no temperature of its own."
    return _both_methods(caption, "nafems-t2", "nafems-t3", "fuel-rod", "pulsed-shield")


def signal_and_noise(rung: Rung) -> tuple[float, float]:
    """What 1 % more of the rung's parameter does to the field, and a modest mesh's error: L2, over its range."""
    case = open_case(rung.case, {})[0]
    changed = open_case(rung.case, {rung.parameter: 1.01 * flattened(case.problem.parameters)[rung.parameter]})[0]
    points = (grid := case.field_grid()).reshape(-1, grid.shape[-1])
    points = points[changed.locate(points) >= 0]
    exact = case.field("exact", points, {}).values
    others = changed.field("exact", points, {}), case.field("numeric", points, {"cells": MODEST})
    signal, noise = (float(np.sqrt(np.mean((other.values - exact) ** 2)) / np.ptp(exact)) for other in others)
    return signal, noise


def rungs() -> Table:
    rows = [[rung.case, rung.term, rung.parameter, *(f"{v:.1e}" for v in signal_and_noise(rung))] for rung in RUNGS]
    return Table(
        "The ladder is a series of cases that each add one term. Raising the term's parameter by 1 % changes the field "
        f"by more than the error of a mesh with {MODEST} cells in each layer or along one wave. Both are L2 norms, as "
        "fractions of the field's range.",
        ["Case", "Adds", "Parameter", "1 % more", f"{MODEST} cells"],
        rows,
    )


def _field_and_wall(name: str, caption: str) -> Figure:
    case = open_case(name, {})[0]
    problem, at = case.problem, case.grid("temperature", 121)
    wall = [
        curve(problem, method, at, label * (method == "exact"), quantity)
        for quantity, label in (
            ("temperature", "θ, fluid side"),
            ("solid-temperature", "θ, solid side"),
            ("heat-flux", "q"),
        )
        if quantity in problem.quantities
        for method in ("exact", "numeric")
    ]
    panels = [replace(field_panel(case, "exact", {}), title=name), Panel("wall", problem.coordinate, "", wall)]
    caption = f"{caption} Lines show the exact solution, and marks the finite volumes."
    return Figure(caption, panels, legends_below=True, parameters=by_case({name: parameters_of(problem)}))


def channel_field() -> Figure:
    return _field_and_wall("ladder-5-advection", "The flow carries the wave downstream, and θ jumps at the contact.")


def annulus_field() -> Figure:
    return _field_and_wall("ladder-7-curved", "The inner cylinder turns anticlockwise and drags the wave with it.")


def pipe_field() -> Figure:
    return _field_and_wall("heated-pipe-wall", "The developed state, where the heating rises along the pipe.")


def draw_pipe_entrance() -> Figure:
    caption = "The fluid enters at one temperature. The wall conducts heat upstream, so the flux peaks at the inlet."
    return _field_and_wall("heated-pipe-entrance", caption)


def _with_streamlines(name: str, caption: str) -> Figure:
    """Of a plane flow of constant density, whose stream function is the integral of u from y = 0."""
    figure, case = _field_and_wall(name, caption), open_case(name, {})[0]
    grid = (grid := case.field_grid())[grid[:, 0, 0] >= 0]
    u = case.field(None, grid.reshape(-1, 2), {}).velocity[:, 0].reshape(grid.shape[:2])
    psi, (field, wall) = cumulative_trapezoid(u, grid[..., 1], initial=0), figure.panels
    levels = list(np.linspace(psi.min(), psi.max(), 10)[1:-1])
    lines = Contours("", grid[..., 0], grid[..., 1], psi, levels, form="", quantity="stream function")
    return replace(figure, panels=[replace(field, contours=[*field.contours, lines]), wall])


def cavity_field() -> Figure:
    return _with_streamlines("cavity-wall", "Isotherms and streamlines. The fluid rises along the heated slab.")


def de_vahl_davis() -> Table:
    nodes, weights = np.polynomial.legendre.leggauss(40)
    rows = []
    for rayleigh, published in DE_VAHL_DAVIS.items():
        cavity = open_case("cavity-de-vahl-davis", {"rayleigh": rayleigh})[0].problem
        nusselt = weights @ values(cavity, "exact", (nodes + 1) / 2, "heat-flux", degree=DEGREE) / 2
        rows.append([f"{rayleigh:g}", f"{published:.3f}", f"{nusselt:.4f}", f"{100 * (nusselt / published - 1):+.2f}"])
    return Table(
        "The mean Nusselt number of the square cavity at Pr = 0.71, beside a wall with next to no resistance "
        "(cavity-de-vahl-davis). Its checks compare his largest and least local values.",
        ["Rayleigh number", "de Vahl Davis", f"exact, degree {DEGREE}", "Difference, %"],
        rows,
    )


def stagnation_field() -> Figure:
    return _with_streamlines("stagnation-slab", "Isotherms and streamlines. The fluid enters from the right.")


def _stated_temperature(problem: Manufactured, points: Array) -> Array:
    """From the case's formulas. `Case.field` would also search the interface for jumps, which takes seconds."""
    region, found = problem.locate(points), np.empty(len(points))
    for index, part in enumerate(problem.both):
        found[region == index] = problem.values(part.temperature, points[region == index])
    return found


def manufactured_fields() -> Figure:
    panels, parameters = [], {}
    for name in ("manufactured-poiseuille", "manufactured-rose"):
        case = open_case(name, {})[0]
        temperature = partial(_stated_temperature, case.problem.require(Manufactured))
        panels.append(replace(temperature_panel(case, temperature), title=name))
        parameters[name] = parameters_of(case.problem)
    return Figure("Two named cases, each with its interface.", panels, parameters=by_case(parameters))
