"""Error against time for each problem's methods, and their ratios at an equal error."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from benchmarks.speed.timing import cpu_time, time_at
from chtverify.cases.opening import open_case
from chtverify.report.channel_figures import PRECICE
from chtverify.report.drawing import Curve, Figure, Panel
from chtverify.report.plate_figures import LADDER_PLATES
from compare.evaluate import run_method
from compare.methods import METHODS
from compare.norms import richardson
from compare.tables import Table
from problems.errors import InputError
from problems.hot_film.film import HotFilm
from problems.solution import Array, Profile
from problems.statement import Problem
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thin_plate import Cooling, Display, Luikov, StepHeating, ThinPlate

TARGET = 1e-4
INNER = (0.05, 0.95)
LADDER = (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
SIMILAR = (Luikov(), Display(), StepHeating(), Cooling())
# Of these plates, FiPy's mesh suits the last best.
PLATES = LADDER_PLATES | {"D": ThickPlate(reynolds=5e5, prandtl=7, k_ratio=0.01, aspect=1 / 24, bottom="temperature")}
# Without conduction along the stream FiPy solves the equations of `exact`, so its error is discretisation alone.
SETTINGS: Mapping[str, Mapping[str, Any]] = {"elliptic": {"streamwise": "off"}}


@dataclass(frozen=True)
class Trial:
    problem: Problem
    span: tuple[float, float] | None = None
    finest: int = 512
    reference: tuple[tuple[str, Any], ...] = ()

    @property
    def at(self) -> Array:
        return self.problem.grid(41, self.span)


TRIALS = (
    *map(Trial, SIMILAR, ((1, 3), (2, 5), (0.5, 2.5), (1, 10)), strict=False),  # where their series meet
    Trial(ThinPlate(alpha=1)),
    Trial(LADDER_PLATES["A"], INNER, 256),
    Trial(HotFilm(cole=1, depth=1), (1, 20), 96),
    Trial(PRECICE, INNER, 192, (("rtol", 1e-5),)),
    *(
        Trial(open_case(name, {})[0].problem, finest=128)
        for name in ("coated-rod", "channel-wave", "annulus-wave", "heated-pipe-wall", "cavity-wall", "stagnation-slab")
    ),
)


@cache
def _reference(trial: Trial) -> Array:
    method = METHODS[trial.problem.name][trial.problem.default_method]
    return run_method(trial.problem, method, trial.at, "temperature", dict(trial.reference)).values


def _solve(trial: Trial, name: str, cells: int | None) -> Profile:
    settings = {**SETTINGS.get(name, {}), **({"cells": cells} if cells else {})}
    return run_method(trial.problem, METHODS[trial.problem.name][name], trial.at, "temperature", settings)


@cache
def _timed(trial: Trial, name: str, cells: int | None) -> tuple[float, Profile]:
    return cpu_time(lambda: _solve(trial, name, cells))


def measure(trial: Trial, name: str, cells: int | None = None, extrapolated: bool = False) -> tuple[float, float]:
    """CPU time, and the largest error over the peak. That of `exact` is its own estimate."""
    seconds, found = _timed(trial, name, cells)
    # The time already includes the mesh half as fine, which the solver needs for its estimate.
    values = (
        richardson(_solve(trial, name, cells // 2).values, found.values, 2, 2)
        if cells and extrapolated
        else found.values
    )
    error = found.error if name == "exact" else abs(values - _reference(trial))
    return seconds, float(error.max() / abs(_reference(trial)).max())


def ladder(trial: Trial, name: str, extrapolated: bool = False) -> list[tuple[float, float]]:
    coarsest = METHODS[trial.problem.name][name].settings["cells"].low
    return [measure(trial, name, cells, extrapolated) for cells in LADDER if coarsest <= cells <= trial.finest]


def _panel(trial: Trial) -> Panel:
    curves = []
    for name, method in METHODS[trial.problem.name].items():
        if name == "navier-stokes":
            continue  # it has the panel of channel-plate
        try:
            seconds, error = measure(trial, name)
        except InputError:
            continue  # it does not cover this case
        if method.kind == "numeric":
            times, errors = np.transpose(ladder(trial, name))
            curves.append(Curve(f"{name}, by cells", times, errors))
        if error < 10:
            curves.append(Curve(name, [seconds], [error], "points"))
    return Panel(trial.problem.name, "CPU time (s)", "error over the peak", curves, "xy")


def figure() -> Figure:
    caption = (
        "Error against time at 41 positions. Points are default settings. A formula off by over tenfold is left out."
    )
    return Figure(caption, [_panel(trial) for trial in TRIALS], legends_below=True)


def _row(case: str, slow: str, fast: str, times: tuple[float, float]) -> list[str]:
    return [case, f"{slow}: {1e3 * times[0]:.3g}", f"{fast}: {1e3 * times[1]:.3g}", f"{times[0] / times[1]:.3g}"]


def ratios() -> Table:
    rows = []
    for problem in SIMILAR:
        trial = Trial(problem)
        times = time_at(TARGET, ladder(trial, "numeric")), measure(trial, "exact")[0]
        rows.append(_row(problem.name, "numeric", "exact", times))
    for key, plate in PLATES.items():
        trial = Trial(plate, INNER, 256)
        for label, extrapolated in (("", False), (", extrapolated", True)):
            fipy, marching = (time_at(TARGET, ladder(trial, name, extrapolated)) for name in ("elliptic", "numeric"))
            rows.append(_row(f"thick-plate {key}{label}", "FiPy", "marching", (fipy, marching)))
    return Table(f"CPU time to reach an error of {TARGET:g}.", ["Case", "Slower (ms)", "Faster (ms)", "Ratio"], rows)
