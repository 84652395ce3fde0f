"""Finds case files, and builds the plan of checks and range scans that each specifies."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from chtverify.cases.case_file import CaseFile, case_from_dict, read_case
from chtverify.cases.check_entries import Entry, default_check
from chtverify.cases.formula_entries import build_formulas
from chtverify.cases.opening import CaseLike
from chtverify.cases.rungs import LADDER, RUNGS
from chtverify.cases.shipped import case_path, named_cases, shipped_cases
from chtverify.cases.si_evaluator import CaseSource
from compare.plan import Check, Scan
from problems.catalogue import PROBLEMS
from problems.errors import InputError, naming, require


@dataclass(frozen=True)
class Plan:
    name: str
    title: str
    problem: str
    checks: tuple[Check, ...]
    scans: tuple[Scan, ...]
    source: CaseSource  # the case as stated; if it leaves a parameter to its entries, with the first entry's
    heating: Mapping[str, Any] | None  # as its file states it
    unused_formulas: tuple[str, ...]
    own_file: str = ""  # what opens the case, unless it is one of the suite


def load_plans(cases: Sequence[CaseLike], quick: bool = False) -> list[Plan]:
    """Return the plans of `cases`, or with none those of the whole suite, in the order of their problems."""
    files = [case for case in cases if not isinstance(case, Mapping)]
    paths = [path for case in files for path in _find_case_files(case)] if cases else shipped_cases().values()
    # A case of the suite is known as one under any path. A rung goes by its name.
    own_files = {path.resolve(): name for name, path in named_cases().items()}
    own_files |= {path.resolve(): "" for path in shipped_cases().values()}
    plans = []
    for path in dict.fromkeys(paths):
        plan = build_plan(read_case(path), path, quick)
        plans.append(replace(plan, own_file=own_files.get(path.resolve(), str(path))))
    for number, contents in enumerate((case for case in cases if isinstance(case, Mapping)), 1):
        name = "case" if number == 1 else f"case-{number}"
        plans.append(replace(build_plan(case_from_dict(contents), Path(name), quick), own_file=f"({name})"))
    return sorted(plans, key=lambda plan: list(PROBLEMS).index(plan.problem))


def _find_case_files(case: str | os.PathLike[str]) -> list[Path]:
    require(isinstance(case, str | os.PathLike), f"a case must be a name, a path or a dict, not {type(case).__name__}")
    if case in PROBLEMS:
        return [path for path in shipped_cases().values() if read_case(path).problem == case]
    if case == LADDER:
        return [shipped_cases()[rung.case] for rung in RUNGS]
    if not os.path.isdir(case):
        return [case_path(case)]
    paths = sorted(Path(case).glob("*.toml"))
    require(paths, f"the folder {case} holds no .toml case file")
    return paths


def build_plan(document: CaseFile, path: Path, quick: bool) -> Plan:
    """Validate every check, range and formula of `document`. Nothing is solved."""
    source = _find_stated_case(document, path)
    with naming(path):
        formulas = build_formulas(document.problem, document.formulas)
    checks, scans, used_formulas = [], [], set[str]()
    for check_entry in document.checks or [default_check(source.case.problem)]:
        for variant in _open_variants(document, path, check_entry):
            with naming(path):
                check = check_entry.build_check(variant, formulas)
            used_formulas.update(check.formulas)
            if check_entry.quick or not quick:
                checks.append(check)
    for range_entry in document.ranges:
        for variant in _open_variants(document, path, range_entry):
            with naming(path):
                scans.append(range_entry.build_scan(variant, formulas))
            used_formulas.update(scans[-1].formulas)
    unused = tuple(name for name in formulas if name not in used_formulas)
    return Plan(
        path.stem, document.title, document.problem, tuple(checks), tuple(scans), source, document.heating, unused
    )


def _open_variants(document: CaseFile, path: Path, entry: Entry) -> list[CaseSource]:
    with naming(path):
        variants = list(entry.variants())
    return [CaseSource(document, path, variant).validate() for variant in variants]


def _find_stated_case(document: CaseFile, path: Path) -> CaseSource:
    try:
        return CaseSource(document, path, {}).validate()
    except InputError:
        if not document.checks:
            raise
        return _open_variants(document, path, document.checks[0])[0]
