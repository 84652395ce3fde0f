"""python -m benchmarks.solvers prints the order of OpenFOAM, CalculiX, scikit-fem and FiPy on each rung of `all`."""

import shutil
import sys
from pathlib import Path

from chtverify.cases.rungs import ALL, TREE
from chtverify.output.table_formats import as_markdown
from chtverify.studying.record import Trial
from chtverify.studying.study import study
from compare.tables import Table

ADAPTERS = Path(__file__).parents[2] / "examples" / "adapters"


def adapter(name: str, *more: str) -> list[str]:
    return [sys.executable, str(ADAPTERS / name), "{case}", "{mesh}", "{out}", *more]


def entry(trial: Trial) -> str:
    if trial.result is None:
        return trial.verdict
    order = f"{trial.result.order:.2f}" if trial.result.order else "floor"
    return order if trial.verdict == "pass" else f"{order}, {trial.verdict}"


def main() -> None:
    """Names on the command line choose among the solvers."""
    solvers: dict[str, str | list[str]] = {"OpenFOAM": "openfoam"} if shutil.which("chtMultiRegionFoam") else {}
    solvers |= {"CalculiX": adapter("with_calculix.py")} if shutil.which("ccx") else {}
    solvers |= {"scikit-fem": adapter("with_skfem.py"), "FiPy": adapter("with_fipy.py")}
    columns = {name: study(ALL, solver).rungs for name, solver in solvers.items() if name in (sys.argv[1:] or solvers)}
    if "scikit-fem" in columns:  # its flow has an adapter of its own
        flows = {trial.name: trial for trial in study("flow", adapter("flow_with_skfem.py")).rungs}
        columns["scikit-fem"] = [flows.get(trial.name, trial) for trial in columns["scikit-fem"]]
    rows = [[rung.case, *(entry(trials[k]) for trials in columns.values())] for k, rung in enumerate(TREE)]
    print(as_markdown(Table("", ["Rung", *columns], rows)))
    for name, trials in columns.items():
        for trial in (trial for trial in trials if trial.verdict != "pass"):
            print(f"{name}, {trial.name}: {' '.join(trial.findings().split())}")


if __name__ == "__main__":
    main()
