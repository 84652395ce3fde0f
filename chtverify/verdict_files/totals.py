"""The heat flows and the stored heat that a solver reports in totals.json."""

import json
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from chtverify.text_files import read_text
from chtverify.verdict_files.exact_totals import STORED, ExactTotal, exact_totals
from compare.measuring.measurement import Number
from compare.measuring.notes import Note, NoteCode
from compare.methods import find_method
from problems.errors import InputError, naming, require, unknown
from problems.set_up.record import SetUp
from problems.specs import Spec

FILE = "totals.json"
MOST_BYTES = 1_000_000
MAX_EXACT_ERROR = 1e-3  # of its scale; a singular corner can spoil the quadrature of a total beyond use
NEARLY_ZERO = 1e-4  # of its scale


def read_totals(path: Path, set_up: SetUp) -> dict[str, float]:
    """Heat flows by boundary, and the stored heat."""
    with naming(path):
        data = _json_in(path)
        is_table = isinstance(data, dict) and data and isinstance(data.get("boundaries", {}), dict)
        require(is_table, 'it must be like {"boundaries": {"top": -41.7}, "stored": 930.2}')
        totals = dict(data.get("boundaries", {}))
        _require_known("key", data, ("boundaries", STORED))
        _require_known("boundary", totals, set_up.boundaries)
        if STORED in data:
            require(set_up.time is not None, "a steady case stores no heat: leave stored out")
            totals[STORED] = data[STORED]
        return {name: Spec("").parse(name, value) for name, value in totals.items()}


def _json_in(path: Path) -> Any:
    text = read_text(path, MOST_BYTES)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as fault:
        raise InputError(f"it is not JSON: {fault}") from None


def _require_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def totals_of(case: Case, paths: Sequence[Path], finest: int) -> tuple[list[Number], list[Note]]:
    """From each mesh's file. The sum over the boundaries tests them against each other."""
    case = case.in_si()
    set_up = case.set_up()
    not_compared = [Note(NoteCode.NO_EXACT_TOTALS, {"file": FILE})]
    if set_up is None or not _has_exact_field(case):
        return [], not_compared
    reported = [read_totals(path, set_up) for path in paths]
    names = list(reported[0])
    for path, found in zip(paths, reported, strict=True):
        require(set(found) == set(names), f"{path} names other totals than {paths[0]}")
    require(names, f"{paths[0]}: it holds no total: give one, or leave the file out")
    exact = exact_totals(case, set_up, names)
    if not case.problem.smooth and any(total.error > MAX_EXACT_ERROR * total.scale for total in exact.values()):
        return [], not_compared
    divisor, notes = _strip_divisor(case, set_up, exact, reported[finest])

    numbers = {}
    for name in names:
        numbers[name] = Number(
            name="the stored heat" if name == STORED else f"the heat flow into {name}",
            values=np.array([found[name] for found in reported]),
            exact=exact[name].value / divisor,
            scale=exact[name].scale / divisor,
            error=exact[name].error / divisor,
            conductance=exact[name].conductance / divisor,
            capacity=exact[name].capacity / divisor,
        )
    flows = [number for name, number in numbers.items() if name != STORED]
    balance = [_balance(flows)] if len(flows) > 1 else []
    return [number for number in (*numbers.values(), *balance) if number.scale > 0], notes


def _has_exact_field(case: Case) -> bool:
    """Whether the field that the totals are integrated from is accurate, and solves the solver's own equations."""
    problem = case.problem
    method = find_method(problem.name, problem.default_method)
    return problem.smooth or (method.name == "exact" and not problem.model_allowance(method.equations))


def _balance(flows: list[Number]) -> Number:
    return Number(
        name="the sum of the heat flows",
        values=np.sum([flow.values for flow in flows], axis=0),
        exact=math.fsum(flow.exact for flow in flows),
        scale=max(flow.scale for flow in flows),
        error=sum(flow.error for flow in flows),
        is_balance=True,
    )


def _strip_divisor(
    case: Case, set_up: SetUp, exact: Mapping[str, ExactTotal], given: Mapping[str, float]
) -> tuple[float, list[Note]]:
    """Plane layers are meshed as a strip, so their totals may be the strip's, or those of a square metre."""
    spans = set_up.geometry.blocks[0].spans
    if len(case.problem.axes) == len(spans):
        return 1.0, []
    height = spans[1].stop - spans[1].start
    telling = max(exact, key=lambda name: abs(exact[name].value) / (exact[name].scale or 1.0))
    if abs(exact[telling].value) <= NEARLY_ZERO * exact[telling].scale:
        return min(height, 1.0), []  # zero says nothing of its unit, so it gets the one that cannot fail a sound code
    ratio = abs(given[telling] / exact[telling].value)
    is_per_area = ratio > 0 and abs(math.log(ratio * height)) < abs(math.log(ratio))
    if is_per_area:
        return height, [Note(NoteCode.TOTALS_PER_AREA, {"file": FILE})]
    return 1.0, [Note(NoteCode.TOTALS_PER_STRIP, {"file": FILE, "height": height})]
