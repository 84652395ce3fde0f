"""Figures as data, and the one place that draws them. Dashes and markers tell curves apart in greyscale."""

import io
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

import numpy as np

from chtverify.report.axis_marks import mark_axes
from problems.solution import Array

DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.2)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 1)),
    (0, (8, 1.5, 1, 1.5, 1, 1.5)),
)
COLOURS = ("#000000", "#b03a2e", "#1f5fa8", "#1e7d4f", "#7a4a9e", "#96690a", "#555555")
SIGNATURE = "drawn by chtverify"
MARKERS = "os^Dv<>px"
LEGEND: Any = {"framealpha": 0.85, "edgecolor": "none", "handlelength": 3, "labelspacing": 0.25}
STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "legend.fontsize": 6.8,
    "lines.linewidth": 1.1,
    "axes.formatter.limits": (-4, 6),
    "axes.linewidth": 0.6,
    "svg.hashsalt": "chtverify",
    "text.parse_math": False,  # labels may hold users' text
}


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Array | Sequence[float]
    y: Array | Sequence[float]
    style: str = "line"  # or "points", "marked" (both), "guide" or "outline"


@dataclass(frozen=True, eq=False)
class Contours:
    """Isolines of z[y, x], filled if `fill` names the colour bar."""

    label: str
    x: Array
    y: Array
    z: Array
    levels: Sequence[float]
    fill: str = ""
    form: str = "%.3g"
    names: Sequence[str] = ()  # of the levels, in place of their values
    quantity: str = ""  # what z is, if neither the label nor the colour bar says so
    source: Dots | None = None  # the values that z is interpolated from

    @property
    def series(self) -> str:
        return self.quantity or self.label or self.fill


@dataclass(frozen=True, eq=False)
class Dots:
    """Scattered values of either sign."""

    x: Array
    y: Array
    z: Array
    label: str


@dataclass(frozen=True, eq=False)
class Matrix:
    """A square table of states. Each row of `states` has the index of a colour of the `legend` for each column."""

    states: Array
    names: Sequence[str]
    legend: Mapping[str, str]  # the colour of each state


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    upright: bool = False
    bold: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    xlabel: str
    ylabel: str
    curves: Sequence[Curve] = ()
    log: str = ""  # the logarithmic axes: "x", "y" or "xy"
    ylim: tuple[float, float] | None = None
    contours: Sequence[Contours] = field(default_factory=tuple)
    dots: Dots | None = None
    true_shape: bool = False  # whether both axes have one scale
    labels: Sequence[Label] = ()


@dataclass(frozen=True, eq=False)
class Figure:
    caption: str
    panels: Sequence[Panel]
    columns: int = 2
    legends_below: bool = False
    parameters: str = ""  # of the problems that it shows
    shared_legend: bool = False  # one row beneath all panels, which have the same curves


def draw(figure: Figure, form: str = "svg", captioned: bool = False) -> bytes:
    import warnings

    import matplotlib
    from matplotlib.figure import Figure as Canvas

    columns = min(figure.columns, len(figure.panels))
    rows = -(-len(figure.panels) // columns)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive|No contour levels")
        width = 6.9 if len(figure.panels) > 1 or figure.columns == 1 else 4.8
        # Fixed margins, in inches: automatic layout would draw everything twice.
        below = 0.45 + figure.legends_below * 0.118 * max(map(_entries, figure.panels))
        inner = 1.75 if columns < 3 else 1.4
        caption = textwrap.wrap(figure.caption, round(17 * width), max_lines=6) if captioned else []
        cell, pitch, foot = width / columns, inner + below + 0.25, 0.14 * len(caption)
        foot += 0.2 * figure.shared_legend
        height = rows * pitch + foot
        canvas = Canvas(figsize=(width, height))
        if caption:
            canvas.text(0.02, 0.05 / height, "\n".join(caption), fontsize=7, va="bottom")
        for index, panel in enumerate(figure.panels):
            row, column = divmod(index, columns)
            right = 0.5 if panel.dots or any(contours.fill for contours in panel.contours) else 0.12
            left, bottom = column * cell + 0.66, (rows - 1 - row) * pitch + below + foot
            axes = canvas.add_axes((left / width, bottom / height, (cell - 0.66 - right) / width, inner / height))
            _draw_panel(axes, panel)
            handles, labels = axes.get_legend_handles_labels()
            if figure.shared_legend and index == 0:
                place = (0.5, (foot - 0.2) / height)
                canvas.legend(handles, labels, loc="lower center", bbox_to_anchor=place, ncols=len(labels), **LEGEND)
            elif labels and figure.legends_below:
                axes.legend(loc="upper left", bbox_to_anchor=(-0.15, -0.37 / inner), **LEGEND)
            elif labels and not figure.shared_legend:
                axes.legend(**LEGEND)
        buffer = io.BytesIO()
        metadata: dict[str, Any] = {"Creator": SIGNATURE, **({"Date": None} if form == "svg" else {})}
        canvas.savefig(buffer, format=form, dpi=170, metadata=metadata)
    return buffer.getvalue()


def draw_matrix(matrix: Matrix) -> bytes:
    """As SVG, a page wide."""
    from matplotlib import rc_context
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure as Canvas
    from matplotlib.patches import Patch

    colours = list(matrix.legend.values())
    with rc_context(STYLE):
        canvas = Canvas(figsize=(7.0, 7.2), layout="constrained")
        axes = canvas.subplots()
        axes.imshow(matrix.states, cmap=ListedColormap(colours), vmin=0, vmax=len(colours) - 1, interpolation="nearest")
        size = min(7.0, 440 / len(matrix.names))
        axes.set_xticks(range(len(matrix.names)), matrix.names, rotation=90, fontsize=size)
        axes.set_yticks(range(len(matrix.names)), matrix.names, fontsize=size)
        axes.tick_params(length=1, pad=1)
        patches = [Patch(facecolor=colour, edgecolor="black", label=name) for name, colour in matrix.legend.items()]
        canvas.legend(handles=patches, loc="outside upper center", ncols=len(patches), frameon=False, fontsize=8)
        picture = io.BytesIO()
        canvas.savefig(picture, format="svg", dpi=300, metadata={"Date": None})
    return picture.getvalue()


def _entries(panel: Panel) -> int:
    """Of its legend."""
    labels = [curve.label for curve in panel.curves] + [contours.label for contours in panel.contours]
    return sum(map(bool, labels))


def _draw_panel(axes: Any, panel: Panel) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    axes.set_title(panel.title, y=1.0)
    for name in panel.log:
        axes.set(**{f"{name}scale": "log"})
    dashes, markers = cycle(DASHES), cycle(MARKERS)
    for contours in panel.contours:
        _draw_contours(axes, contours, None if contours.fill else next(dashes))
    if dots := panel.dots:
        reach, area = float(np.nan_to_num(abs(dots.z)).max()) or 1.0, np.clip(5e4 / dots.z.size, 1.5, 40)
        shown = axes.scatter(
            dots.x, dots.y, area, dots.z, marker="s", cmap="RdBu_r", vmin=-reach, vmax=reach, lw=0, rasterized=True
        )
        axes.figure.colorbar(shown, label=dots.label, format="%.2g")
    for curve, colour in zip(panel.curves, cycle(COLOURS)):
        y = np.asarray(curve.y, dtype=float)
        shown = np.isfinite(y) & (y > 0 if "y" in panel.log else True) & (abs(y) < 1e100)
        style = {"color": colour, "linestyle": "none" if curve.style == "points" else next(dashes)}
        if curve.style in ("points", "marked"):
            style |= {
                "marker": next(markers),
                "markersize": 3.5,
                "markerfacecolor": "none",
                "markeredgewidth": 0.7,
            }
        if curve.style == "guide":
            style = {"color": "#aaaaaa", "linewidth": 2.2, "zorder": 1}
        if curve.style == "outline":
            style = {"color": "#555555", "linewidth": 0.9}
        axes.plot(curve.x, np.where(shown, y, np.nan), label=curve.label or None, **style)
    for text in panel.labels:
        font = {"fontsize": 6.5, "weight": "bold" if text.bold else "normal", "rotation": 90 * text.upright}
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
        axes.text(text.x, text.y, text.text, ha="center", va="center", bbox=backing, **font)
    if panel.true_shape:
        axes.set_aspect("equal", adjustable="datalim")
    if panel.ylim:
        axes.set_ylim(panel.ylim)
    for name in panel.log:
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        narrow = high < (60 if name == "x" else 100) * low
        most = 6 if name == "x" and high > 1e6 * low else 8
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=most))
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_locator(NullLocator())
    grid = not (panel.contours or panel.dots or panel.labels)
    mark_axes(axes, _with_scripts(panel.xlabel), _with_scripts(panel.ylabel), grid)


def _with_scripts(label: str) -> str:
    """Sets x_a and x^b of an axis label, which is never a user's text, as sub- and superscripts, unless escaped."""
    return re.sub(r"(?<!\\)([_^])([\w.]+)", r"$\1\\mathdefault{\2}$", label).replace("\\_", "_")


def _draw_contours(axes: Any, contours: Contours, dashes: Any) -> None:
    grid = contours.x, contours.y, np.ma.masked_invalid(contours.z)
    if contours.fill:
        from matplotlib import colormaps

        shades = colormaps["Oranges"](np.linspace(0.02, 0.75, len(contours.levels) + 1))
        filled = axes.contourf(*grid, levels=contours.levels, colors=shades, extend="both")
        bar = axes.figure.colorbar(filled, label=contours.fill, format=contours.form)
        if contours.names:
            bar.set_ticks(contours.levels, labels=contours.names)
        return
    colour = COLOURS[0 if contours.names else DASHES.index(dashes)]
    lines = axes.contour(*grid, levels=contours.levels, colors=colour, linestyles=[dashes], linewidths=0.9)
    if contours.form:
        names = dict(zip(contours.levels, contours.names, strict=False))
        axes.clabel(lines, fmt=names or contours.form, fontsize=8 if names else 6)
    axes.plot([], [], color=colour, linestyle=dashes, label=contours.label or None)


def _tick(value: float, _: int) -> str:
    return (
        f"{value:g}"
        if 1e-3 < value < 1e4
        else f"{value:.0e}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")
    )
