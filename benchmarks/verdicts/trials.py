"""Random cases, meshes and faults, and what `check` says of each."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import chtverify
from benchmarks.verdicts import elements, solver
from benchmarks.verdicts.solver import Array, Faults

SMOOTH = ("sound", "property", "leak", "upwind", "arithmetic", "cell as wall")
ELEMENTS = ("sound", "property", "upwind")
PLACES = {"upwind": "bulk", "arithmetic": "interface", "cell as wall": "interface"}
SERIES = ((64, 128, 256), (48, 96, 192), (32, 64, 128), (64, 96, 144), (56, 100, 180), (112, 168, 252))
COARSE_SERIES = ((16, 32, 64), (24, 48, 96), (32, 48, 72), (20, 40, 80))


@dataclass(frozen=True)
class Trial:
    truth: str
    case: dict[str, Any]
    wrong: dict[str, float]  # the parameter that the solver had wrong, with its value
    kind: str
    result: chtverify.Verification

    @property
    def named(self) -> bool:
        """Whether the wrong parameter is among the causes, within 0.3 % of its value."""
        causes = {found.parameter: found.value for found in self.result.diagnoses if isinstance(found.value, float)}
        return all(abs(causes.get(name, np.inf) / value - 1) <= 0.003 for name, value in self.wrong.items())


def _between(random: Any, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _smooth_case(random: Any) -> tuple[str, dict[str, Any]]:
    p: dict[str, Any] = {"peclet": _between(random, 3, 50), "thickness": _between(random, 0.2, 0.6)}
    p["k_ratio"] = _between(random, *((0.1, 0.5), (2, 4))[random.random() < 0.25])
    optional = {"resistance": (0.05, 0.5), "brinkman": (0.05, 0.3), "generation": (0.2, 2)}
    p |= {name: _between(random, *span) for name, span in optional.items() if random.random() < 0.25}
    if random.random() < 0.25:
        p |= {"frequency": _between(random, 1, 8), "capacity_ratio": _between(random, 0.3, 2), "time": random.random()}
    if random.random() < 0.4:
        return "annulus", p | {"inner": random.uniform(0.3, 0.7), "waves": int(random.integers(1, 4))}
    profile = str(random.choice(["poiseuille", "couette", "plug"]))
    return "periodic-channel", p | {"wavelength": _between(random, 2, 6), "profile": profile}


def _singular_case(random: Any) -> tuple[str, dict[str, Any]]:
    if random.random() < 0.5:
        film = {"cole": _between(random, 0.5, 5), "depth": _between(random, 0.3, 1.5)}
        return "hot-film", film | {"peclet": _between(random, 30, 3000)}
    plate = {"reynolds": _between(random, 2e3, 3e4), "prandtl": _between(random, 0.7, 3), "bottom": "temperature"}
    return "thick-plate", plate | {"k_ratio": _between(random, 0.03, 0.2), "aspect": _between(random, 0.15, 0.4)}


def _rounded(values: Array, digits: int) -> Array:
    return np.array([float(f"{value:.{digits}g}") for value in values.ravel().tolist()]).reshape(values.shape)


def on_triangles(seed: int, truth: str, degree: int, digits: int) -> Trial:
    """Finite elements on three unrelated meshes. A property is 1 % off."""
    random = np.random.default_rng(seed)
    p: dict[str, Any] = {"peclet": _between(random, 3, 30), "thickness": _between(random, 0.2, 0.6)}
    p |= {
        "k_ratio": _between(random, *((0.1, 0.5), (2, 4))[random.random() < 0.25]),
        "wavelength": _between(random, 2, 5),
    }
    p["profile"], parameter = (
        str(random.choice(["poiseuille", "couette", "plug"])),
        str(random.choice(["k_ratio", "peclet"])),
    )
    wrong = {parameter: p[parameter] * random.choice([0.99, 1.01])} if truth == "property" else {}
    first, ratio = random.uniform(24, 40) / degree, random.choice([1.5, 1.7, 2, 2])
    series = [round(first * ratio**level) for level in range(3)]
    found = (elements.channel(p | wrong, along, degree, Faults(truth == "upwind"), seed) for along in series)
    case = {"problem": "periodic-channel", "parameters": p}
    result = chtverify.check(
        case, *((_rounded(points, max(digits, 8)), _rounded(values, digits)) for points, values in found)
    )
    return Trial(truth, case, wrong, f"P{degree} {series}, {digits} digits", result)


def run(seed: int, truth: str, smooth: bool, digits: int | None = None) -> Trial:
    """A property is 1 % off on a smooth problem and 2 % on a singular one; a leak is 3 %."""
    random = np.random.default_rng(seed)
    name, p = (_smooth_case if smooth else _singular_case)(random)
    solvers: dict[str, Callable[..., solver.Result]] = {"hot-film": solver.hot_film, "thick-plate": solver.thick_plate}
    series = (SERIES if smooth else COARSE_SERIES)[random.integers(len(SERIES if smooth else COARSE_SERIES))]
    grading = random.choice([0, 1, 2]) if smooth else random.uniform(1.5, 4)
    drawn, kind = int(random.choice([6, 8, 12, 17])), str(random.choice(["wall", "field" if smooth else "flux"]))
    digits = digits or drawn
    kind = "wall" if truth == "cell as wall" else kind
    parameter = str(random.choice({"hot-film": ["cole"], "thick-plate": ["k_ratio"]}.get(name, ["k_ratio", "peclet"])))
    wrong = (
        {parameter: p[parameter] * (1 + random.choice([-1, 1]) * (0.01 if smooth else 0.02))}
        if truth == "property"
        else {}
    )
    faults = Faults(truth == "upwind", truth == "arithmetic", truth == "cell as wall", 0.03 * (truth == "leak"))
    meshes = []
    for cells in series:
        found = solvers.get(name, solver.periodic)(p | wrong, cells, grading, faults)
        pair = {
            "wall": (found.along, found.wall),
            "flux": (found.along, found.flux),
            "field": (found.points, found.values),
        }
        meshes.append((_rounded(pair[kind][0], max(digits, 6)), _rounded(pair[kind][1], digits)))
    case = {"problem": name, "parameters": p}
    options: dict[str, Any] = {"method": "elliptic"} if name == "thick-plate" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", chtverify.RangeWarning)
        result = chtverify.check(case, *meshes, quantity="heat-flux" if kind == "flux" else "temperature", **options)
    return Trial(truth, case, wrong, f"{kind} {series} grading {grading:.2g}, {digits} digits", result)


def outcome(kind: str, truth: str, digits: int | None, seed: int) -> tuple[str, bool]:
    """The verdict, and whether the cause is named. `kind` is smooth, singular, P1 or P2."""
    trial = (
        on_triangles(seed, truth, int(kind[1]), digits or 8)
        if kind[0] == "P"
        else run(seed, truth, kind == "smooth", digits)
    )
    found = trial.result.diagnoses
    named = {"property": trial.named, "leak": any(cause.code == "interface-leak" for cause in found)}
    return trial.result.verdict, named.get(truth, any(cause.where == PLACES.get(truth, "") for cause in found))
