"""chtverify list"""

import textwrap
from dataclasses import asdict, fields
from typing import Any

from chtverify.cases.rungs import LADDER, RUNGS, TRACKS, TreeRung
from chtverify.cases.shipped import shipped_cases, shipped_sweeps
from chtverify.output.files import to_json
from chtverify.output.table_formats import as_csv
from compare.methods import METHODS
from compare.tables import Table
from problems.catalogue import PROBLEMS, problem_type
from problems.protocols import Tabled


def describe(name: str) -> dict[str, Any]:
    statement = problem_type(name)
    defaults = statement.defaults()
    return {
        "name": name,
        "title": statement.title,
        "coordinate": statement.coordinate,
        "parameters": [
            {
                "name": key,
                "default": defaults.get(key, "required"),
                "allowed": spec.allowed,
                "meaning": spec.meaning,
            }
            for key, spec in statement.specs().items()
        ]
        + [{"name": f.name, "default": "required", **f.metadata} for f in fields(statement) if "meaning" in f.metadata]
        + [
            {
                "name": key,
                "default": defaults.get(key, None if "." in key else "required"),
                "allowed": "a table",
                "meaning": ", ".join(keys),
            }
            for key, keys in (statement.table_keys() if issubclass(statement, Tabled) else {}).items()
        ],
        "quantities": [{"name": key, "meaning": meaning} for key, meaning in statement.quantities.items()],
        "methods": [
            {
                "name": method.name,
                "equations": method.equations,
                "source": method.source,
                "range": method.range,
            }
            for method in METHODS[name].values()
        ],
        "settings": [
            {"method": method.name, "name": key, "allowed": spec.allowed, "meaning": spec.meaning}
            for method in METHODS[name].values()
            for key, spec in method.settings.items()
        ],
    }


def _described(rung: TreeRung) -> dict[str, Any]:
    from chtverify.cases.opening import open_case

    needs = open_case(rung.case, {})[0].require_set_up().needs(rung.mesh or "uniform")
    return {"case": rung.case, "term": rung.term, "parent": rung.parent, "needs": needs}


def _table(entries: list[dict[str, Any]]) -> Table:
    def shown(value: Any) -> str:
        return "–" if value in (None, []) else ", ".join(value) if isinstance(value, list) else str(value)

    rows = [list(map(shown, entry.values())) for entry in entries]
    return Table("", [key.capitalize() for key in entries[0]], rows)


def show(name: str | None, form: str) -> None:
    if name == LADDER or name in TRACKS:
        rungs = [_described(rung) for rung in TRACKS[name]] if name in TRACKS else [asdict(rung) for rung in RUNGS]
        print(
            {"json": to_json({"rungs": rungs}), "csv": as_csv(_table(rungs))}.get(form, _table(rungs).text() + "\n"),
            end="",
        )
        return
    problems = [describe(problem) for problem in ([name] if name else PROBLEMS)]
    if form == "json":
        print(to_json({"problems": problems}), end="")
    elif form == "csv":
        print(
            as_csv(_table([{"problem": p["name"], **method} for p in problems for method in p["methods"]])),
            end="",
        )
    elif name:
        print(f"{name}: {problems[0]['title']}\nCoordinate: {problems[0]['coordinate']}")
        for part in ("parameters", "quantities", "methods", "settings"):
            if entries := problems[0][part]:
                print(f"\n{part.upper()}\n{_table(entries).text()}")
    else:
        for problem in problems:
            print(f"{problem['name']}: {problem['title']}")
            for part in ("parameters", "methods"):
                print(f"  {part + ':':<12}{', '.join(entry['name'] for entry in problem[part])}")
        for kind, shipped in (("Named cases", shipped_cases()), ("Sweeps", shipped_sweeps())):
            names = ", ".join(shipped)
            print("\n" + textwrap.fill(f"{kind}: {names}", 110, subsequent_indent="  ", break_on_hyphens=False))
        print("\n`chtverify list PROBLEM` shows meanings, sources and ranges.")
        print("`chtverify list all` and `chtverify list ladder` show the rungs of a study.")
