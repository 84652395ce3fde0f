"""Explores each library that is installed, and prints a table. requirements.txt has the versions.

python -m benchmarks.libraries [--cases 100] [--seed 0] [--out DIR] [LIBRARY ...]
"""

import argparse
import tempfile
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import chtverify
from compare.tables import Table


@dataclass(frozen=True)
class Run:
    library: str  # as pip knows it
    time_order: int | None = None  # where the library's steps are not of second order
    keywords: dict[str, Any] = field(default_factory=dict)  # for the adapter

    @property
    def name(self) -> str:
        return " ".join([self.library, *(f"{key}={value}" for key, value in self.keywords.items())])


RUNS = (
    Run("heatrapy", keywords={"solver": "implicit_general"}),
    Run("heatrapy", keywords={"solver": "implicit_k(x)"}),
    Run("py-pde"),
    Run("pyfvtool", time_order=1),
    Run("pygimli", time_order=1, keywords={"dynamic": False}),
    Run("pygimli", time_order=1, keywords={"dynamic": True}),
    Run("findiff", time_order=1),
    Run("pdepy", time_order=1),
    Run("climlab", time_order=1),
    Run("landlab"),
    Run("pybamm"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Explores each library that is installed.")
    parser.add_argument("libraries", nargs="*", help="only the runs whose names start with one of these")
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="the folder for the case files")
    arguments = parser.parse_args()
    out = arguments.out or Path(tempfile.mkdtemp(prefix="chtverify-libraries-"))

    rows = []
    for number, run in enumerate(RUNS, 1):
        if arguments.libraries and not run.name.startswith(tuple(arguments.libraries)):
            continue
        try:
            version = metadata.version(run.library)
        except metadata.PackageNotFoundError:
            rows.append([run.name, "not installed", "–", "–", "–"])
            continue
        adapter = import_module(f"benchmarks.libraries.with_{run.library.replace('-', '_')}")
        found = chtverify.explore(
            partial(adapter.solve, **run.keywords),
            arguments.seed,
            cases=arguments.cases,
            out=out / f"{number}-{run.library}",
            time_order=run.time_order,
        )
        print(f"{run.name} {version}\n\n{found}\n", flush=True)
        rows.append([run.name, version, str(len(found.cases)), found.verdict, str(len(found.findings))])
    print(Table("", ["Library", "Version", "Cases", "Verdict", "Findings"], rows).text())


if __name__ == "__main__":
    main()
