"""chtverify check"""

import re
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.cases.opening import open_case
from chtverify.commands.terminal import name_values, warn
from chtverify.output.earlier import JUNIT, VTU, claim
from chtverify.output.files import to_json, write_files
from chtverify.output.junit import Outcome, junit_xml
from chtverify.output.manifest import record_outputs
from chtverify.output.reports import delete_archived_files, list_verdict_files
from chtverify.output.table_formats import as_csv
from chtverify.output.vtu import vtu_file
from chtverify.readers.cells import VERTEX
from chtverify.verdict_files.checking import check
from chtverify.verdict_files.meshes import paths_of
from compare.measuring.mesh import Mesh
from compare.tables import printable
from compare.wording.record import as_data, error_table


def check_files(
    case: str, words: list[Path], out: Path | None, junit: Path | None, form: str, options: dict[str, Any]
) -> int:
    """Of the words, those of the form name=value that are no file are parameters."""
    assigned = [word for word in words if re.match(r"[\w.]+=", str(word)) and not word.exists()]
    files, parameters = [word for word in words if word not in assigned], name_values(map(str, assigned))
    start_time = time.monotonic()
    outputs = [*list_verdict_files("check", out).items(), (out / "check.vtu", VTU)] if out else []
    claim(
        [*outputs, (junit, JUNIT)] if junit else outputs, [case, *(path for file in files for path in paths_of(file))]
    )
    result, opened = check(case, *files, parameters=parameters, **options), open_case(case, parameters)[0]
    warn(result.warnings)
    written: dict[Path, bytes | Iterable[str | bytes]] = {}
    if out:
        from chtverify.report.check_report import check_pdf

        written[out / "check.pdf"] = check_pdf(result, opened)
        written[out / "check.json"] = to_json(as_data(result))
        if result._meshes and result._meshes[-1].at.chart is not None:
            written[out / "check.vtu"] = _error_field(result._meshes[-1])
    if junit:
        # A CI server keeps only one of the tests that have the same name, and one case may have many results.
        name = " ".join([opened.name, *map(str, words)])
        seconds = time.monotonic() - start_time
        written[junit] = junit_xml([Outcome(name, result.verdict, result.explanation, str(result), seconds)])
    write_files(written)
    if out:
        record_outputs(written.keys() - {junit})
        delete_archived_files("check", out)
    if out and out / "check.vtu" not in written:
        (out / "check.vtu").unlink(missing_ok=True)  # an earlier check's, which would pass for this one's
    print({"json": to_json(as_data(result)), "csv": as_csv(error_table(result))}.get(form, f"{result}\n"), end="")
    if out:
        print(printable(f"Report: {out / 'check.pdf'}"), file=sys.stderr)
    return 0 if result.verdict == "pass" else 1


def _error_field(mesh: Mesh) -> Iterator[bytes]:
    """A vertex for each value of the finest mesh."""
    assert mesh.at.places.region is not None
    arrays = {"error": mesh.data.values - mesh.data.reference, "relative_error": mesh.error, "judged": mesh.at.judged}
    return vtu_file(
        mesh.at.places.points,
        np.arange(mesh.at.x.size)[:, None],
        VERTEX,
        arrays | {"region": mesh.at.places.region},
        {},
    )
