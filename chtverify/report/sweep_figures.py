"""Validity maps: each method's error over two parameters, with its 1 % and 5 % lines."""

import textwrap
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from chtverify.report.drawing import Contours, Curve, Dots, Figure, Panel
from chtverify.report.parameters import stated
from compare.sweep.measure import measure_point
from compare.sweep.plan import POSITION, Sweep, axis_specs
from compare.sweep.results import error_grids
from compare.tables import assignments, printable
from problems.catalogue import problem_type
from problems.errors import SolverError
from problems.solution import Array

SHADES = {1e-4: "0.01 %", 1e-3: "0.1 %", 1e-2: "1 %", 5e-2: "5 %", 0.2: "20 %", 1.0: "100 %"}
LINES = (1e-2, 5e-2)
MAX_PANELS = 12
SMOOTH = 100
MAX_EXPRESSION_LENGTH = 200


def validity_map(sweep: Sweep, grids: dict[str, Array]) -> Figure | None:
    """The two longest numeric axes span each panel. The others get a panel for each value, if there is room."""
    names = list(sweep.axes)
    varied = [name for name in names if len(sweep.axes[name]) > 1]
    numeric = [name for name in varied if not isinstance(sweep.axes[name][0], str)]
    shown = sorted(sorted(numeric, key=lambda name: -len(sweep.axes[name]))[:2], key=names.index)
    if not shown:
        return None
    others = [name for name in varied if name not in shown]
    apart = others if prod(len(sweep.axes[name]) for name in others) * len(grids) <= MAX_PANELS else []
    panels = []
    for method, places in product(grids, product(*(range(len(sweep.axes[name])) for name in apart))):
        order = [names.index(name) for name in (*apart, *shown)]
        errors = np.moveaxis(grids[method], order, range(len(order)))[places]
        errors = errors.reshape(*errors.shape[: len(shown)], -1).max(axis=-1)
        title = f"{method} {assignments({name: sweep.axes[name][i] for name, i in zip(apart, places, strict=True)})}"
        panels.append((_curve if len(shown) == 1 else _contours)(sweep, title.strip(), shown, errors))
    worst = f" Each value is the worst over {', '.join(others)}." if others and not apart else ""
    return Figure(_caption(sweep) + worst, panels)


def coarse_map(sweep: Sweep) -> Figure:
    """The map for the report, solved on the spot."""
    coarse = sweep.coarse(4)
    finished = [(index, measure_point(coarse.study, coarse.point(index))) for index in range(coarse.size)]
    failed = [m.message for _, found in finished for m in found if m.status != "ok"]
    figure = validity_map(coarse, error_grids(coarse, finished))
    if failed or figure is None:
        raise SolverError(f"the map {sweep.name} is incomplete: {' '.join(failed[:1])}")
    caption = f"{figure.caption} For a finer map, run “chtverify sweep {sweep.name}”."
    return Figure(caption, figure.panels, parameters="; ".join(_spanned(*axis) for axis in coarse.axes.items()))


def _spanned(name: str, values: Sequence[Any]) -> str:
    if len(values) > 2 and not isinstance(values[0], str):
        return f"{name} = {values[0]:g} to {values[-1]:g} in {len(values)} values"
    return stated({name: value} for value in values)


def _caption(sweep: Sweep) -> str:
    study = sweep.study
    fixed = assignments({name: values[0] for name, values in sweep.axes.items() if len(values) == 1})
    where = f" from {study.span[0]:g} to {study.span[1]:g}" if study.span else ""
    size = "rise" if study.si_evaluator and study.si_evaluator.get_datum(study.quantity) else "value"
    reference = f"{study.reference or 'the default method'} {assignments(study.reference_settings)}".strip()
    formulas = "".join(
        f" {name}: {textwrap.shorten(formula.source, MAX_EXPRESSION_LENGTH, placeholder=' …')}."
        for name, formula in study.formulas.items()
    )
    return (
        f"{printable(sweep.title or sweep.name)}. The map shows the largest error in {study.quantity}{where}, as a "
        f"fraction of the {study.relative_to} {size} of {reference}"
        f"{'; ' * bool(fixed)}{fixed}.{formulas}"
    )


def _label(sweep: Sweep, name: str) -> str:
    study = sweep.study
    if name == POSITION and study.si_evaluator:
        return study.si_evaluator.coordinate
    is_alternative = name in problem_type(study.problem).alternatives and not study.si_evaluator
    return axis_specs(study.problem)[name].meaning if is_alternative or name == POSITION else name.replace("_", r"\_")


def _is_logarithmic(values: Array) -> bool:
    """Whether the values are spaced more evenly in their logarithms."""
    if values.min() <= 0 or values.max() < 5 * values.min():
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() <= steps.std() / steps.mean())


def _curve(sweep: Sweep, title: str, shown: list[str], errors: Array) -> Panel:
    x = np.array(sweep.axes[shown[0]])
    curves = [Curve("", x, errors, "marked" if x.size <= 40 else "line")]
    curves += [Curve(SHADES[level], x[[0, -1]], [level, level]) for level in LINES]
    return Panel(title, _label(sweep, shown[0]), "relative error", curves, "x" * _is_logarithmic(x) + "y")


def _contours(sweep: Sweep, title: str, shown: list[str], errors: Array) -> Panel:
    axes = [np.array(sweep.axes[name], float) for name in shown]
    logs = [_is_logarithmic(values) for values in axes]
    # Errors go as powers of the parameters, so a coarse grid is filled in by logarithms.
    known = [np.log(values) if log else values for values, log in zip(axes, logs, strict=True)]
    dense = [np.union1d(values, np.linspace(values[0], values[-1], SMOOTH)) for values in known]
    z = RegularGridInterpolator(known, np.log10(np.maximum(errors, 1e-16)))(tuple(np.meshgrid(*dense)))
    x, y = (np.exp(values) if log else values for values, log in zip(dense, logs, strict=True))
    grid_x, grid_y = np.meshgrid(*axes, indexing="ij")
    measured = Dots(grid_x, grid_y, errors, "error")

    def contours(levels: Any, label: str = "", fill: str = "") -> Contours:
        names = [SHADES[level] for level in levels]
        return Contours(label, x, y, z, list(np.log10(list(levels))), fill, names=names, source=measured)

    failed = [values[places] for values, places in zip(axes, np.nonzero(np.isnan(errors)), strict=True)]
    return Panel(
        title,
        _label(sweep, shown[0]),
        _label(sweep, shown[1]),
        [Curve("failed", failed[0], failed[1], "points")] if failed[0].size else [],
        "x" * logs[0] + "y" * logs[1],
        contours=[contours(SHADES, fill="error"), *(contours([level]) for level in LINES)],
    )
