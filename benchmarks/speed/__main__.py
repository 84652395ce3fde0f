"""python -m benchmarks.speed [PART ...] prints the tables, and writes them and the figure to reports/speed."""

import argparse
from pathlib import Path

import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
from threadpoolctl import threadpool_limits

from benchmarks.speed import (
    against_openfoam,
    cavity,
    checking,
    error_and_time,
    fields,
    growth,
    reading,
    studies,
    suite,
    transient_plate,
)
from chtverify.output.files import write_files
from chtverify.output.table_formats import as_markdown
from chtverify.report.drawing import draw

TABLES = {
    "ratios": error_and_time.ratios,
    "openfoam": against_openfoam.comparison,
    "cavity": cavity.comparison,
    "transient-plate": transient_plate.compare_with_fipy,
    "start-up": growth.start_up,
    "meshes": growth.meshes,
    "fields": fields.exact_fields,
    "defaults": fields.default_solves,
    "reading": reading.ratios,
    "checking": checking.fields,
    "studies": studies.own_share,
    "exploring": studies.exploring,
    "suite": suite.against_release,
    "sweeps": growth.sweeps,
}
PARTS = (*TABLES, "figure")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    parser.add_argument("--out", type=Path, default=Path("reports/speed"))
    options = parser.parse_args()
    for part in set(options.parts) - set(PARTS):
        parser.error(f"unknown part {part!r}")
    with threadpool_limits(1):
        for part in options.parts or PARTS:
            if part == "figure":
                path = options.out / "error-and-time.png"
                write_files({path: draw(error_and_time.figure(), "png", captioned=True)})
                print(path)
            else:
                table = TABLES[part]()
                write_files({options.out / f"{part}.md": f"{table.caption}\n\n{as_markdown(table)}"})
                print(table.caption, table.text(), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
