"""A manufactured solution's own formulas, and the source that SymPy derives from them."""

from typing import Any

import numpy as np

from problems.manufactured.stack import Stack
from problems.manufactured.terms import Region, normal_flux, source
from problems.manufactured.two_regions import Manufactured
from problems.solution import Array, FieldProfile

NUDGE = 1e-14  # of the coordinates; what it does to a value shows how well conditioned its formula is


def _formula(problem: Manufactured, part: Region, quantity: str) -> Any:
    if quantity == "heat-flux":  # along the interface's normal, from the solid into the fluid
        return -normal_flux(part, problem.level_set, problem.axes)
    return part.temperature if quantity == "temperature" else source(part, problem.axes)


def field(problem: Manufactured | Stack, points: Array, region: Array, quantity: str = "temperature") -> FieldProfile:
    if isinstance(problem, Stack):
        return _field_of_stack(problem, points, region, quantity)
    values, error, velocity = np.empty(len(points)), np.empty(len(points)), np.zeros((len(points), len(problem.axes)))
    for index, (name, part) in enumerate(zip(problem.regions, problem.both, strict=True)):
        here = region == index
        formula = _formula(problem, part, quantity)
        values[here] = problem.values(formula, points[here], f"the {name}'s {quantity}")
        nudged = np.nan_to_num(abs(problem.values(formula, points[here] * (1 - NUDGE)) - values[here]))
        error[here] = nudged + NUDGE * abs(values[here]).max(initial=0)
        velocity[here] = np.transpose([problem.values(u, points[here], f"{name}.velocity") for u in part.velocity])
    return FieldProfile(values - problem.datum * (quantity == "temperature"), error, velocity=velocity)


def _field_of_stack(problem: Stack, points: Array, region: Array, quantity: str) -> FieldProfile:
    values = np.empty(len(points))
    error = np.empty(len(points))
    velocity = np.zeros((len(points), len(problem.axes)))
    for index in np.unique(region):
        here = region == index
        layer = problem.stack[index].layer
        formula = problem.solved.heat_flux(index) if quantity == "heat-flux" else problem.solved.temperatures[index]
        values[here] = problem.values(formula, points[here])
        nudged = abs(problem.values(formula, points[here] * (1 - NUDGE)) - values[here])
        error[here] = nudged + NUDGE * abs(values[here]).max()
        if layer.velocity:
            velocity[here] = np.transpose([problem.values(speed, points[here]) for speed in layer.velocity])
    if quantity == "temperature":
        values -= problem.datum
    return FieldProfile(values, error, velocity=problem.shape.turned(velocity, problem.shape.angle))


def exact(problem: Manufactured | Stack, at: Array, quantity: str) -> FieldProfile:
    points = problem.on_middle_line(at)
    return field(problem, points, problem.locate(points), quantity)
